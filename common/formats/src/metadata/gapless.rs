//! iTunes' record of an encoder's delay and padding.

use super::{Metadata, Tag};

#[derive(Clone, Copy)]
pub(crate) struct Gapless {
    pub delay: i64,
    padding: i64,
    /// The length of what was encoded.
    pub frames: i64,
}

impl Gapless {
    /// Whether it belongs to a stream of `frames`, give or take two packets. Converters copy it to other audio.
    pub fn describes(&self, frames: i64) -> bool {
        (self.delay + self.frames + self.padding).abs_diff(frames) <= 2304
    }
}

impl Metadata {
    /// Removes the `iTunSMPB` tag, which is false once it has been applied.
    pub(crate) fn take_gapless(&mut self) -> Option<Gapless> {
        let is_record = |tag: &Tag| tag.is("iTunSMPB") || tag.is("COMMENT:iTunSMPB");
        let text = self.tags.iter().find(|tag| is_record(tag))?.value.decoded();
        let mut numbers = text.split_whitespace().skip(1).map(|word| u64::from_str_radix(word, 16).ok());
        let mut next =
            |limit: u64| numbers.next()?.filter(|&number| number < limit).map(|number| number as i64);
        let gapless = Gapless { delay: next(1 << 14)?, padding: next(1 << 14)?, frames: next(1 << 48)? };
        self.tags.retain(|tag| !is_record(tag));
        Some(gapless).filter(|gapless| gapless.frames > 0)
    }
}
