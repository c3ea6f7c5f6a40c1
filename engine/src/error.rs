//! Mistakes in set-up. Processing has no errors.

use crate::bank::BankError;
use crate::limits::{CHANNELS, MAX_RATIO, MAX_SPEED, MAX_TAPE_SAMPLES, RATES_HZ};
use crate::{Phase, Quality};

/// Why a converter, stream, tape or oversampler could not be built.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SetupError {
    /// A rate, in hertz, is out of range.
    #[error("a rate of {0} Hz is outside {min} to {max} Hz", min = RATES_HZ.start(), max = RATES_HZ.end())]
    Rate(u32),
    /// The ratio of output frames to input frames is out of range.
    #[error(
        "a ratio of {0} output frames per input frame, speed included, is outside 1/{MAX_RATIO} to {MAX_RATIO}"
    )]
    Ratio(f64),
    /// The channel count is out of range.
    #[error("{0} channels is outside {min} to {max}", min = CHANNELS.start(), max = CHANNELS.end())]
    Channels(usize),
    /// A fixed or highest speed is out of range.
    #[error("a speed of {0} is out of range: it must be above 0 and at most {MAX_SPEED}")]
    Speed(f64),
    /// A stream's lowest and highest speeds are out of range or out of order.
    #[error("speeds of {0} to {1} are not a rising range within 0 to {MAX_SPEED}")]
    SpeedRange(f64, f64),
    /// A tape would hold too many samples.
    #[error("a tape of {0} samples is over the limit of {MAX_TAPE_SAMPLES}")]
    TapeLength(u64),
    /// A bank of the user's own runs at its own fixed ratio only.
    #[error("a bank has one fixed ratio, so it makes only a converter, at speed 1")]
    BankSpeed,
    /// [`Setup::speed`](crate::Setup::speed) was given for a stream or a tape.
    #[error("a fixed speed of {0}/{1} is for a converter: set the speed of the stream or head instead")]
    FixedSpeed(u32, u32),
    /// A name is none of the choices.
    #[error("{name:?} is not one of {choices}")]
    Name {
        /// What was given.
        name: String,
        /// What is accepted.
        choices: &'static str,
    },
    /// The bank cannot run.
    #[error(transparent)]
    Bank(#[from] BankError),
    /// The quality does not have the phase response.
    #[error("the quality {0} has only linear phase: for {1} phase, use ultra or a lower quality")]
    Phase(Quality, Phase),
    /// A stream or a tape was asked of a quality that has only fixed ratios.
    #[error(
        "the quality {0} is for files at a fixed ratio: for live sound or a changing speed, use ultra or a lower quality"
    )]
    FilesOnly(Quality),
    /// [`Edges::Predict`](crate::Edges::Predict) was given for a stream, a tape or a kept delay.
    #[error("predicted edges are for a converter at a fixed ratio that does not keep its delay")]
    Prediction,
    /// [`Setup::max_lag`](crate::Setup::max_lag) is less than the filters need.
    #[error("a lag of {asked} frames is under the {least} that this quality, phase and edges need")]
    Lag {
        /// What was given, in output frames.
        asked: usize,
        /// The least that is accepted.
        least: usize,
    },
    /// [`Setup::max_lag`](crate::Setup::max_lag) was given for something other than a converter.
    #[error("a lag of {0} frames is for a converter: everything else lags only by its filters")]
    FixedLag(usize),
    /// An oversampler's second rate is not a whole multiple of its first.
    #[error("an oversampler goes from {0} Hz to a whole multiple of that, which {1} Hz is not")]
    Oversampling(u32, u32),
}
