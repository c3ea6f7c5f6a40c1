//! FLAC. The metadata blocks are ours, and the audio frames are `flac_codec`'s.

mod block;
mod blocks;
mod decode;
mod read;
mod seek_table;
mod write;

pub(super) use block::BlockDecoder;
pub(super) use blocks::{StreamInfo, parse_comments};
pub(super) use read::{open, read_blocks};
pub(super) use write::{FlacEncoder, check};

const MAGIC: &[u8; 4] = b"fLaC";
const MASK_TAG: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";
