//! ID3 tags, which MP3, WAV and AIFF files carry. Frames other than text and pictures are kept as they are.

mod dates;
mod genres;
mod pairs;
mod read;
mod write;

pub(super) use genres::numbered as numbered_genre;
pub(super) use read::{parse, parse_version_1, tag_bytes};
pub(super) use write::tag;

const HEADER_BYTES: usize = 10;
const UNKNOWN_LANGUAGE: [u8; 3] = *b"XXX";

/// The byte that opens a frame's text.
const LATIN_1: u8 = 0;
const UTF_16: u8 = 1;
const UTF_16_BIG: u8 = 2;
const UTF_8: u8 = 3;
