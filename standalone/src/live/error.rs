//! Why a bridge or a player could not go on.

use std::ops::RangeInclusive;

use resinc_engine::SetupError;

use super::device::{Device, Direction, HostFailure};

/// The latencies that may be asked for.
pub const LATENCIES_MS: RangeInclusive<f64> = 1.0..=5000.0;

/// Why a bridge or a player could not go on. The text is not yet safe for a terminal.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the fields")]
pub enum Error {
    #[error("no sound {0} device was found{causes}", causes = HostFailure::causes(.1))]
    NoDevices(Direction, Vec<HostFailure>),
    #[error("no {direction} device matches \"{wanted}\"{}", HostFailure::causes(failures))]
    NoMatch { direction: Direction, wanted: String, choices: Vec<Device>, failures: Vec<HostFailure> },
    #[error("more than one {direction} device matches \"{wanted}\"")]
    Ambiguous { direction: Direction, wanted: String, choices: Vec<Device> },
    #[error("cannot use {id}: {reason}")]
    Device { id: String, reason: String },
    #[error("{from} records what {to} plays, so the bridge would feed its own input")]
    Feedback { from: String, to: String },
    #[error("the channel map does not fit: {0}")]
    ChannelMap(String),
    #[error("a latency of {0} ms is outside {min} to {max} ms", min = LATENCIES_MS.start(), max = LATENCIES_MS.end())]
    Latency(f64),
    #[error("{0}")]
    Route(String),
    #[error("{path}: {reason}")]
    File { path: String, reason: String },
    #[error(transparent)]
    Setup(#[from] SetupError),
    #[error("an internal error stopped the sound")]
    Panicked,
}

impl Error {
    /// The devices that the user might have meant.
    pub fn choices(&self) -> &[Device] {
        match self {
            Self::NoMatch { choices, .. } | Self::Ambiguous { choices, .. } => choices,
            _ => &[],
        }
    }

    /// Whether the options are at fault, and not a device or a file.
    pub fn is_wrong_call(&self) -> bool {
        matches!(self, Self::Latency(_) | Self::ChannelMap(_) | Self::Feedback { .. } | Self::Route(_))
    }

    /// Whether plugging in a device could mend it.
    pub(super) fn is_absence(&self) -> bool {
        matches!(self, Self::NoDevices(..) | Self::NoMatch { .. } | Self::Device { .. })
    }

    /// The message, for a sentence that has already named the device.
    pub(super) fn reason(&self) -> String {
        if let Self::Device { reason, .. } = self { reason.clone() } else { self.to_string() }
    }

    pub(super) fn file(path: &str, reason: impl ToString) -> Self {
        Self::File { path: path.to_owned(), reason: reason.to_string() }
    }

    pub(super) fn device(id: &str, reason: impl ToString) -> Self {
        Self::Device { id: id.to_owned(), reason: reason.to_string() }
    }
}
