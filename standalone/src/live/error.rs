//! Why a bridge or a player could not go on.

use resinc_engine::SetupError;

use super::bridge::LATENCIES_MS;
use super::{Device, Direction};

/// Why a bridge or a player could not go on. The text is not yet safe for a terminal.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the fields")]
pub enum Error {
    #[error("no sound {0} device was found")]
    NoDevices(Direction),
    #[error("no {direction} device matches \"{wanted}\"")]
    NoMatch { direction: Direction, wanted: String, choices: Vec<Device> },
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

    pub(super) fn device(id: &str, reason: impl ToString) -> Self {
        Self::Device { id: id.to_owned(), reason: reason.to_string() }
    }
}
