//! Packets that lie end to end in the audio chunk of a WAV, AIFF or CAF file.

use std::ops::Range;

use super::timeline::{Demuxer, Timeline};
use crate::codecs::Coding;
use crate::error::{Result, Warnings};
use crate::joined::check_rest_of_pipe;
use crate::source::Source;

pub(crate) enum Sizes {
    Equal(u64),
    Listed(Vec<u32>),
}

pub(crate) struct Blocks {
    source: Source,
    start: u64,
    /// The size of the chunk, as its header claims it.
    bytes: Option<u64>,
    coding: Coding,
    sizes: Sizes,
    /// The frames that the header asks for.
    window: Range<i64>,
    next: usize,
}

impl Blocks {
    /// `source` stands at the first packet.
    pub fn new(
        mut source: Source,
        bytes: Option<u64>,
        coding: Coding,
        sizes: Sizes,
        window: Range<i64>,
    ) -> Self {
        source.end_after(bytes.unwrap_or(u64::MAX));
        Self { start: source.position(), source, bytes, coding, sizes, window, next: 0 }
    }

    /// A stated length trims the last packet. One that would take more away is wrong.
    fn finish(&mut self, timeline: &mut Timeline, is_cut: bool, warnings: &mut Warnings) {
        let packet_frames = timeline.position / self.next.max(1) as i64;
        let excess = timeline.position.saturating_sub(self.window.end);
        if is_cut || self.bytes.is_some_and(|bytes| self.source.position() - self.start + 1 < bytes) {
            timeline.break_off();
        } else if excess <= 2 * packet_frames.max(1024) {
            timeline.end_at(self.window.end);
        } else {
            warnings.add(format!("its header states {excess} frames fewer than it holds: all are read"));
        }
    }
}

impl Demuxer for Blocks {
    fn advance(&mut self, timeline: &mut Timeline, warnings: &mut Warnings) -> Result<bool> {
        if self.next == 0 {
            timeline.start(&self.coding, self.window.start..i64::MAX);
        }
        let (packet, is_cut) = match &self.sizes {
            Sizes::Equal(size) => {
                (Some(self.source.take_bytes(*size)?).filter(|bytes| !bytes.is_empty()), false)
            }
            Sizes::Listed(sizes) => match sizes.get(self.next) {
                Some(&size) => (self.source.take_whole(size.into())?, true),
                // A table that ends early leaves bytes over.
                None => (None, self.bytes.is_some() && self.source.peek(8)?.len() == 8),
            },
        };
        let Some(packet) = packet else {
            self.finish(timeline, is_cut, warnings);
            check_rest_of_pipe(&mut self.source, warnings)?;
            return Ok(false);
        };
        timeline.push(packet);
        self.next += 1;
        Ok(true)
    }

    fn rewind(&mut self) -> Result<()> {
        self.next = 0;
        Ok(self.source.seek_to(self.start)?)
    }
}
