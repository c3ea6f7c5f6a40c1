//! The shape of a file that is to be written.

use super::{OutputContainer, SampleFormat};

/// What to write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutputSpec {
    /// The kind of file.
    pub container: OutputContainer,
    /// The type of a sample.
    pub format: SampleFormat,
    /// Frames a second.
    pub rate_hz: u32,
    /// Samples in a frame.
    pub channels: usize,
    /// The expected length. A pipe's header states it; a file's header is corrected at the end.
    pub frames: Option<u64>,
}

impl OutputSpec {
    pub(super) fn audio_bytes(&self, frames: u64) -> u64 {
        frames.saturating_mul((self.channels * self.format.bytes()) as u64)
    }
}

impl OutputContainer {
    /// Whether it can hold samples of `format`.
    pub fn holds(self, format: SampleFormat) -> bool {
        !(self == Self::Flac && format.is_float())
    }
}
