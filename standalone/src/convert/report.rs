//! What a conversion tells its caller. All text here is safe to show on a terminal.

use std::fmt::Display;

use resinc_signal::dither::Dither;

use crate::formats::{Info, OutputSpec};
use crate::text::printable;

/// News of one of [`Batch::jobs`](super::Batch::jobs) or [`Batch::copies`](super::Batch::copies).
#[derive(Clone, Debug)]
pub enum Event {
    /// More of the job is done.
    Progress {
        /// The job's index.
        job: usize,
        /// From 0 to 1, unless the input's length is unknown.
        fraction: Option<f64>,
    },
    /// The job is over. Every job gets exactly one of these.
    Finished {
        /// The job's index.
        job: usize,
        /// How it went.
        outcome: Outcome,
    },
    /// The copy is over. Every copy gets exactly one of these.
    Copied {
        /// The copy's index.
        copy: usize,
        /// False if it was there already, and was left alone.
        result: Result<bool>,
    },
}

/// How a job ended.
#[derive(Clone, Debug)]
pub enum Outcome {
    /// The output is whole and has its name.
    Converted(Summary),
    /// The output was there already, and was left alone.
    Skipped,
    /// No file was written or changed.
    Failed(Error),
}

/// What was done to one file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// What was read, with its real length.
    pub input: Info,
    /// What was written, with its real length.
    pub output: OutputSpec,
    /// The dither that was added.
    pub dither: Dither,
    /// The gain that was applied, any lowering included.
    pub gain_db: f64,
    /// The loudness after the gain, if one was asked for. A split file's is that of all its channels.
    pub loudness_lufs: Option<f64>,
    /// The frames that were put before an impulse response.
    pub lead_in_frames: Option<f64>,
    /// The true peak after the gain, before rounding and clipping. Silence has minus infinity.
    pub true_peak_db: f64,
    /// Samples that were beyond full scale and were held at it.
    pub clipped_samples: u64,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// Why one file was not converted. The message leaves out the input's name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The cancel flag was set.
    #[error("cancelled")]
    Cancelled,
    /// Anything else, in plain words.
    #[error("{0}")]
    Failed(String),
}

impl Error {
    pub(super) fn new(cause: impl Display) -> Self {
        Self::Failed(printable(&cause.to_string()))
    }

    /// The same error, saying where it happened.
    pub(super) fn within(self, place: impl Display) -> Self {
        match self {
            Self::Cancelled => self,
            Self::Failed(cause) => Self::new(format!("{place}: {cause}")),
        }
    }
}

pub(super) type Result<T, E = Error> = std::result::Result<T, E>;

/// Why no work can start: the options or the inputs, taken together, are wrong.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct PlanError(String);

impl PlanError {
    pub(super) fn new(cause: impl Display) -> Self {
        Self(printable(&cause.to_string()))
    }
}
