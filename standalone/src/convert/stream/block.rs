//! What passes between streams, and how one is read.

use crate::convert::report::Result;

/// About how many samples a block holds: many for each system call, and few enough to stay in the cache.
pub(super) const BLOCK_SAMPLES: usize = 1 << 15;

/// Interleaved frames of one track.
#[derive(Default)]
pub struct Block {
    pub(super) samples: Vec<f64>,
    /// Set on a track's last block.
    pub(super) end: Option<TrackEnd>,
}

/// What is known of a track once it has all been read.
#[derive(Clone, Default)]
pub struct TrackEnd {
    pub input_frames: u64,
    pub warnings: Vec<String>,
    /// Its last output frames, if they went to the next track to fill a sector.
    pub carried_frames: u64,
    pub(super) is_last: bool,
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

pub(super) type Link<'a> = Box<dyn Stream + 'a>;

/// The frames in a full block. With many channels it grows, to give the filters runs worth vectorising.
pub(super) fn block_frames(channels: usize) -> usize {
    (BLOCK_SAMPLES / channels).max(1024)
}
