//! Recognises MP3, which has no magic number.

use crate::decoder::Opened;
use crate::error::{Error, Result, Warnings};
use crate::source::Source;
use crate::{Container, Metadata, id3};

/// A stream may open with padding, or with the end of a frame that was cut.
const SEARCH_BYTES: usize = 16 << 10;

/// The last guess at a file's format.
pub(crate) fn open_mp3(
    mut source: Source,
    mut metadata: Metadata,
    warnings: &mut Warnings,
) -> Result<Opened> {
    let start = source.peek(SEARCH_BYTES)?;
    let offset = (0..start.len())
        .find(|&offset| opens_frames(&start[offset..], offset == 0))
        .ok_or(Error::UnknownFormat)?;
    source.skip(offset as u64)?;
    if let Some(remaining @ 128..) = source.remaining() {
        let (first_frame, mut last) = (source.position(), [0; 128]);
        source.seek_to(first_frame + remaining - 128)?;
        source.fill(&mut last)?;
        id3::parse_version_1(&last, &mut metadata);
        source.seek_to(first_frame)?;
    }
    super::open(source, Container::Mp3, metadata, warnings)
}

/// Whether `bytes` open with four frames of one rate in a row, or with fewer that are the whole file.
fn opens_frames(bytes: &[u8], may_be_whole: bool) -> bool {
    let Some((_, first_rate_hz)) = frame_shape(bytes) else { return false };
    let mut rest = bytes;
    for count in 0..4 {
        match frame_shape(rest) {
            Some((size, rate_hz)) if rate_hz == first_rate_hz => rest = rest.get(size..).unwrap_or_default(),
            _ => return may_be_whole && count > 1 && (rest.is_empty() || rest.starts_with(b"TAG")),
        }
    }
    true
}

/// The size and rate of the layer III frame that `bytes` open (ISO/IEC 11172-3 and 13818-3).
fn frame_shape(bytes: &[u8]) -> Option<(usize, usize)> {
    let &[0xFF, kind, rates, ..] = bytes else { return None };
    let halvings = match kind & 0xFE {
        0xFA => 0,
        0xF2 => 1,
        0xE2 => 2,
        _ => return None,
    };
    let (frames, kilobits) = match halvings {
        0 => (1152, [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320]),
        _ => (576, [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160]),
    };
    let bytes_per_second = kilobits.get(usize::from(rates >> 4).checked_sub(1)?)? * 125;
    let rate_hz = [44_100, 48_000, 32_000].get(usize::from(rates >> 2 & 3))? >> halvings;
    Some((frames * bytes_per_second / rate_hz + usize::from(rates >> 1 & 1), rate_hz))
}
