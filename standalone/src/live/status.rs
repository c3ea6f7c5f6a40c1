//! What the bridge and the player both report.

use super::{Error, Format};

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

/// A device as it was opened.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Endpoint {
    /// As in [`Device::id`](super::Device::id).
    pub id: String,
    /// The rate, channels and sample format in use.
    #[serde(flatten)]
    pub format: Format,
    /// The size of callback that was asked for.
    pub buffer_frames: u32,
    /// The recent peak of the loudest channel, full scale being 1. It falls by 40 dB a second.
    pub peak: f32,
}

impl Endpoint {
    /// A meter must not hold its last reading while the device is away.
    pub(super) fn during(self, state: &State) -> Self {
        Self { peak: if state.is_live() { self.peak } else { 0.0 }, ..self }
    }
}
