//! Recognises the tags, pictures and chunks that follow audio whose end nothing states.

use super::bytes::{Fields, Order};
use super::error::Result;
use super::id3;
use super::source::Source;

/// How much of a file's end is searched.
const SEARCH_BYTES: u64 = 8 << 20;
/// As much as [`tag_bytes`] and [`is_not_audio`] need to see.
pub(super) const SIGNATURE_BYTES: usize = 32;

const CHUNK_IDS: [&[u8; 4]; 22] = [
    b"LIST", b"id3 ", b"ID3 ", b"cue ", b"smpl", b"inst", b"bext", b"iXML", b"axml", b"_PMX", b"acid",
    b"cart", b"JUNK", b"PEAK", b"MARK", b"INST", b"NAME", b"AUTH", b"ANNO", b"COMT", b"APPL", b"(c) ",
];

/// The size of the ID3 or APE tag that `start` opens.
pub(super) fn tag_bytes(start: &[u8]) -> Option<u64> {
    match start {
        [b'T', b'A', b'G', b'+', ..] => Some(227),
        [b'T', b'A', b'G', ..] => Some(128),
        _ if start.starts_with(b"APETAGEX") => {
            let is_header = start.get(23)? & 0x20 != 0;
            let size = Fields::new(&start[12..], Order::Little).u32().ok()?;
            Some(32 + if is_header { size.into() } else { 0 })
        }
        _ => id3::tag_bytes(start),
    }
}

/// Whether `start` opens a picture or lyrics, which state no size at their start.
pub(super) fn is_not_audio(start: &[u8]) -> bool {
    matches!(start, [0xFF, 0xD8, 0xFF, _, _, _, name @ ..] if name.starts_with(b"JFIF") || name.starts_with(b"Exif"))
        || start.starts_with(b"\x89PNG\r\n\x1A\n")
        || start.starts_with(b"LYRICSBEGIN")
}

/// Whether `start` opens a tag that is in no chunk.
pub(super) fn is_bare_tag(start: &[u8]) -> bool {
    tag_bytes(start).is_some() || is_not_audio(start)
}

fn chunk_bytes(start: &[u8], order: Order) -> Option<u64> {
    let mut fields = Fields::new(start, order);
    CHUNK_IDS.contains(&&fields.array().ok()?).then_some(())?;
    Some(8 + u64::from(fields.u32().ok()?).next_multiple_of(2))
}

/// Where the audio ends in `last`, a file's last bytes: at a run of tags and chunks that ends with the file.
pub(super) fn start(last: &[u8]) -> usize {
    let reaches_end = |mut at: usize, order| {
        for _ in 0..64 {
            let Some(rest @ [_, ..]) = last.get(at..) else { return at <= last.len() + 1 };
            match tag_bytes(rest).or_else(|| chunk_bytes(rest, order)) {
                Some(size) => at = at.saturating_add(size as usize),
                None => return is_not_audio(rest),
            }
        }
        false
    };
    let could_open = |at: &usize| {
        matches!(
            last[*at..],
            [b'(' | b'A'..=b'z', b'A'..=b'z', b')'..=b'z', ..] | [0xFF, 0xD8, ..] | [0x89, b'P', ..]
        )
    };
    let mut starts = (0..last.len()).filter(could_open);
    let Some(at) = starts.find(|&at| reaches_end(at, Order::Little) || reaches_end(at, Order::Big)) else {
        return last.len();
    };
    // An APE tag may have only a footer, which counts the items before it.
    match last[at..].get(..32) {
        Some(footer) if footer.starts_with(b"APETAGEX") && footer[23] & 0x20 == 0 => {
            let size = Fields::new(&footer[12..], Order::Little).u32().unwrap_or(0);
            at.saturating_sub(size.saturating_sub(32) as usize)
        }
        _ => at,
    }
}

/// How many of the bytes that are left in a file come before its trailer. A pipe cannot tell yet.
pub(super) fn audio_bytes(source: &Source) -> Result<Option<u64>> {
    let before = source.remaining().unwrap_or(0).saturating_sub(SEARCH_BYTES);
    let Some(mut last) = source.fork(source.position() + before) else { return Ok(None) };
    Ok(Some(before + start(&last.take_bytes(SEARCH_BYTES)?) as u64))
}
