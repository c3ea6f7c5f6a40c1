//! What a bridge reports.

use serde::{Serialize, Serializer};

use crate::live::{Endpoint, State};

/// A bridge at one moment. A measurement is `None` until the sound starts, and then keeps its last value. Those
/// of the whole bridge are of the first source and the first destination between which sound is passing.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BridgeStatus {
    /// What it is doing. It is running while any source is heard anywhere.
    #[serde(serialize_with = "by_name")]
    pub state: State,
    /// Every source.
    pub inputs: Vec<SourceStatus>,
    /// Every destination.
    pub outputs: Vec<DestinationStatus>,
    /// Positive when the input runs fast.
    pub drift_ppm: Option<f64>,
    /// The bridge's own part of the latency, counting one buffer on each side.
    pub latency_ms: Option<f64>,
    /// The value that it steers that to.
    pub target_latency_ms: Option<f64>,
    /// From capture to hearing, with all that the hosts say they hold.
    pub total_latency_ms: Option<f64>,
    /// Times that an output had nothing to play.
    pub underruns: u64,
    /// Times that input was lost.
    pub overruns: u64,
}

/// One source at one moment.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SourceStatus {
    /// Its id, or until it is found what the user called it.
    pub name: String,
    /// What it is doing.
    #[serde(serialize_with = "by_name")]
    pub state: State,
    /// As it was last opened.
    #[serde(flatten)]
    pub endpoint: Option<Endpoint>,
    /// The rate at which it really runs, drift aside.
    pub true_rate_hz: Option<u32>,
    /// Against the first destination that hears it.
    pub drift_ppm: Option<f64>,
    /// The gaps in its sound.
    pub dropouts: u64,
}

/// One destination at one moment.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DestinationStatus {
    /// Its id or path, or until it is found what the user called it.
    pub name: String,
    /// What it is doing.
    #[serde(serialize_with = "by_name")]
    pub state: State,
    /// As it was last opened.
    #[serde(flatten)]
    pub endpoint: Option<Endpoint>,
    /// Of the source that takes longest to reach it.
    pub total_latency_ms: Option<f64>,
    /// How much a file or the pipe has been given.
    pub recorded_seconds: Option<f64>,
    /// The gaps that it made itself.
    pub dropouts: u64,
}

fn by_name<S: Serializer>(state: &State, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(state.name())
}

impl BridgeStatus {
    /// The first source, once it has been open.
    pub fn input(&self) -> Option<&Endpoint> {
        self.inputs.first()?.endpoint.as_ref()
    }

    /// The first destination, once it has been open.
    pub fn output(&self) -> Option<&Endpoint> {
        self.outputs.first()?.endpoint.as_ref()
    }

    /// Every gap.
    pub fn dropouts(&self) -> u64 {
        self.underruns + self.overruns
    }
}
