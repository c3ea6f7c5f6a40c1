//! What each container's parser hands to the reader.

use super::error::{Result, Warnings};
use super::{Info, Metadata};

/// A codec's side of a [`Reader`](super::Reader).
pub(super) trait Decoder: Send {
    /// Gives some frames, or 0 at the end. `samples` has room for one frame at least.
    fn read(&mut self, samples: &mut [f64], warnings: &mut Warnings) -> Result<usize>;

    fn seek(&mut self, frame: u64) -> Result<()>;
}

/// What a container's parser returns.
pub(super) struct Opened {
    pub info: Info,
    pub metadata: Metadata,
    pub decoder: Box<dyn Decoder>,
}

pub(super) fn warn_truncated(warnings: &mut Warnings, present_frames: u64, claimed_frames: u64) {
    warnings.add(format!("truncated: the audio ends after {present_frames} of its {claimed_frames} frames"));
}
