//! The signal path: a chain of streams, each of which pulls blocks from the one before.
//!
//! ```text
//! Decoded -> Resampled                    a fixed ratio
//! Decoded -> Played                       a speed curve
//! Repeated -> Resampled -> OnePeriod      a loop
//! ```
//!
//! `ahead` moves a link onto its own thread. Blocks are cut alike either way, so the bytes are the same.

mod ahead;
mod album;
mod decoded;
mod looped;
mod played;
mod resampled;
mod track;

pub use album::Album;
pub use resampled::Converters;
pub use track::Track;

use super::report::Result;

/// About how many samples a block holds: many for each system call, and few enough to stay in the cache.
const BLOCK_SAMPLES: usize = 1 << 15;

/// Interleaved frames of one track.
#[derive(Default)]
pub struct Block {
    samples: Vec<f64>,
    /// Set on a track's last block.
    end: Option<TrackEnd>,
}

/// What is known of a track once it has all been read.
#[derive(Clone, Default)]
pub struct TrackEnd {
    pub input_frames: u64,
    pub warnings: Vec<String>,
    is_last: bool,
}

pub trait Stream: Send {
    /// Replaces `block` with the next one, which may be empty. Not called after the last track's end.
    fn read(&mut self, block: &mut Block) -> Result<()>;

    /// Hands each remaining block of the current track to `take`.
    fn read_track(&mut self, take: &mut dyn FnMut(&mut [f64]) -> Result<()>) -> Result<TrackEnd> {
        let mut block = Block::default();
        loop {
            self.read(&mut block)?;
            take(&mut block.samples)?;
            if let Some(end) = block.end.take() {
                return Ok(end);
            }
        }
    }
}

type Link<'a> = Box<dyn Stream + 'a>;

/// The frames in a full block. With many channels it grows, to give the filters runs worth vectorising.
fn block_frames(channels: usize) -> usize {
    (BLOCK_SAMPLES / channels).max(1024)
}
