//! The seek table of a FLAC file that is being written (RFC 9639, section 8.5).

use crate::bytes::Put;

const SPACING_S: u64 = 10;
/// Room for a file of unknown length. If it turns out longer, its points are further apart.
const USUAL_POINTS: u64 = 360;
const MOST_POINTS: u64 = 8640;

pub(super) struct SeekTable {
    block_frames: u64,
    /// The frames from one point to the next: whole blocks.
    pub spacing_frames: u64,
    /// The header is written before the audio, so its size is fixed.
    room: usize,
    /// Where each point's block starts, from the first block on.
    pub offsets: Vec<u64>,
}

impl SeekTable {
    pub fn new(rate_hz: u32, block_frames: u64, frames: Option<u64>) -> Self {
        let spacing_frames = (SPACING_S * u64::from(rate_hz)).next_multiple_of(block_frames);
        let room =
            frames.map_or(USUAL_POINTS, |frames| frames.div_ceil(spacing_frames).clamp(1, MOST_POINTS));
        Self { block_frames, spacing_frames, room: room as usize, offsets: Vec::new() }
    }

    /// The block's body, for a file of `frames`.
    pub fn body(&self, frames: u64) -> Vec<u8> {
        let (mut body, count) = (Vec::new(), frames.div_ceil(self.spacing_frames) as usize);
        let points = self.offsets.iter().zip((0..frames).step_by(self.spacing_frames as usize));
        for (&offset, frame) in points.step_by(count.div_ceil(self.room).max(1)) {
            body.be64(frame).be64(offset).be16(self.block_frames.min(frames - frame) as u16);
        }
        while body.len() < 18 * self.room {
            body.be64(u64::MAX).be64(0).be16(0);
        }
        body
    }
}
