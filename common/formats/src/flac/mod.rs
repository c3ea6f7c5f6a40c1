//! FLAC (RFC 9639). Its unit of audio, which it calls a frame, is called a block here.
//!
//! | module | job |
//! |---|---|
//! | `read`, `write` | a whole file |
//! | `blocks`, `seek_table` | the metadata |
//! | `decode`, `ahead` | the blocks in order, through damage and seeks; their decoding on other threads |
//! | `block`, `subframe`, `bit_reader` | one block to samples; one channel of it |
//! | `encode` | samples to blocks |
//! | `header`, `checksum` | what reading and writing share |

mod ahead;
mod bit_reader;
mod block;
mod blocks;
mod checksum;
mod decode;
mod encode;
mod header;
mod read;
mod seek_table;
mod subframe;
mod write;

pub(super) use block::BlockDecoder;
pub(super) use blocks::{StreamInfo, parse_comments};
pub(super) use read::{open, read_blocks};
pub(super) use write::{FlacEncoder, check};

const MAGIC: &[u8; 4] = b"fLaC";
const MASK_TAG: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";

/// The weights of the fixed predictors of orders 0 to 4, from the newest sample back.
const FIXED_WEIGHTS: [&[i32]; 5] = [&[], &[1], &[2, -1], &[3, -3, 1], &[4, -6, 4, -1]];
