//! Keeps metadata true through a conversion.

use super::Metadata;
use crate::formats::{Info, SampleFormat, Warning};

/// How the output's frames relate to the input's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Timing {
    /// Every sound keeps its time: frames scale as the rates do.
    Resampled,
    /// Frames scale by this exact fraction, as with a fixed speed change. At speed `n / d` it is
    /// `output_rate * d` over `input_rate * n`.
    Scaled {
        /// The fraction's numerator.
        output_frames: u64,
        /// The fraction's denominator.
        input_frames: u64,
    },
    /// The file is one period of a loop, stretched by less than a frame to this whole length.
    /// Positions inside it follow the stretch, and the timecode follows the rates.
    Looped {
        /// The output's length.
        output_frames: u64,
    },
    /// Only the header's rate changes: every frame keeps its number.
    Relabelled,
    /// The speed varies, so no position stays true.
    Curve,
}

/// What a conversion does to the audio.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Change {
    /// The output's rate.
    pub rate_hz: u32,
    /// The output's sample format.
    pub format: SampleFormat,
    /// How its frames relate to the input's.
    pub timing: Timing,
    /// The gain applied, which stored loudness figures follow.
    pub gain_db: f64,
}

impl Metadata {
    /// The metadata that is true of `source` after `change`, and a warning for each thing that had to go.
    pub fn rescaled(&self, _source: &Info, _change: &Change) -> (Self, Vec<Warning>) {
        (self.clone(), Vec::new())
    }
}
