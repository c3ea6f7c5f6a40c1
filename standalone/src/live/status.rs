//! What the bridge and the player both report.

use super::device::Endpoint;
use super::error::Error;

/// Something that has happened.
#[derive(Clone, Debug, PartialEq)]
pub struct Notice {
    /// In words, which are not yet safe for a terminal.
    pub text: String,
    /// A dropout is also counted in the status, so only a log needs its words.
    pub is_dropout: bool,
}

/// What a bridge or a player is doing.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum State {
    /// Opening the devices and measuring their clocks.
    #[default]
    Starting,
    /// Passing sound.
    Running,
    /// Silent for a moment, after a dropout.
    Recovering,
    /// Silent until the device with this id returns.
    Waiting(String),
    /// Stopped by the user or by the end of the file. The devices are closed.
    Stopped,
    /// Stopped by an error. The devices are closed.
    Failed(Error),
}

impl State {
    /// Whether nothing more will happen.
    pub fn is_over(&self) -> bool {
        matches!(self, Self::Stopped | Self::Failed(_))
    }

    /// Whether sound is passing, or is about to again.
    pub fn is_live(&self) -> bool {
        matches!(self, Self::Running | Self::Recovering)
    }

    /// One lower-case word.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Starting => "starting",
            Self::Running => "running",
            Self::Recovering => "recovering",
            Self::Waiting(_) => "waiting",
            Self::Stopped => "stopped",
            Self::Failed(_) => "failed",
        }
    }
}

impl Endpoint {
    /// A meter must not hold its last reading while the device is away.
    pub(super) fn during(self, state: &State) -> Self {
        if state.is_live() { self } else { self.with_peak(0.0) }
    }
}
