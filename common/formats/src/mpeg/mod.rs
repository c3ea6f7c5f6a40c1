//! Bare streams of MPEG audio: MP1, MP2 and MP3, and AAC in ADTS. They have no magic number.

mod demuxer;
mod gapless;
mod sync;

use self::demuxer::MpegDemuxer;
use crate::decoder::Opened;
use crate::error::{Error, Result, Warnings};
use crate::packets::{self, Length};
use crate::source::Source;
use crate::{Container, Metadata, ape, id3};

/// A stream may open with padding, or with the end of a packet that was cut.
const SEARCH_BYTES: usize = 64 << 10;

/// The last guess at a file's format. `is_likely` says that a tag or a header has announced such audio.
pub(crate) fn open(
    mut source: Source,
    is_likely: bool,
    mut metadata: Metadata,
    warnings: &mut Warnings,
) -> Result<Opened> {
    let most_offset = if is_likely { 16 * SEARCH_BYTES } else { SEARCH_BYTES };
    let start = source.peek(most_offset + sync::LOOK_BYTES)?;
    let first = (0..start.len().min(most_offset))
        .find_map(|offset| {
            // Quiet PCM is full of bytes that look like headers, so a start that nothing announces needs a long run.
            let is_expected = is_likely || offset == 0;
            sync::confirmed(&start[offset..], is_expected)
                .filter(|_| is_expected || sync::is_long_run(&start[offset..]))
        })
        .ok_or(Error::UnknownFormat)?;
    let end = source.position() + source.remaining().unwrap_or(0);
    if let Some(mut last) = source.fork(end.saturating_sub(128)) {
        let version_1 =
            last.take_bytes(128)?.try_into().ok().filter(|last: &[u8; 128]| last.starts_with(b"TAG"));
        ape::read(&source, end - if version_1.is_some() { 128 } else { 0 }, &mut metadata, warnings)?;
        version_1.iter().for_each(|tag| id3::parse_version_1(tag, &mut metadata));
    }
    let container = if first.is_aac() { Container::Adts } else { Container::Mp3 };
    let length = Length::measured_unless(source.is_pipe());
    packets::open(MpegDemuxer::new(source, metadata.take_gapless()), container, length, metadata, warnings)
}
