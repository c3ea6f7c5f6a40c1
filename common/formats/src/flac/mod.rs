//! FLAC. The metadata blocks are ours, and the audio frames are `flac_codec`'s.

mod blocks;
mod decode;
mod read;
mod write;

pub(super) use read::open;
pub(super) use write::{FlacEncoder, check};

const MAGIC: &[u8; 4] = b"fLaC";
const MASK_TAG: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";

/// The speakers that RFC 9639 gives to 3 channels or more, unless a tag says otherwise.
fn implied_mask(channels: usize) -> Option<u32> {
    [0x7, 0x33, 0x607, 0x60F, 0x70F, 0x63F].get(channels.checked_sub(3)?).copied()
}
