//! What a bridge is asked for, and what it reports.

use resinc_engine::{Phase, Quality};

use crate::live::{ChannelMap, Endpoint, State};

/// What to bridge, and how.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BridgeOptions {
    /// The input device: its id, a part of its id or name, or `default`.
    pub from: String,
    /// The output device, named in the same way.
    pub to: String,
    /// `None` starts low and rises until dropouts stop.
    pub latency_ms: Option<f64>,
    /// The resampler's quality.
    pub quality: Quality,
    /// The resampler's phase response.
    pub phase: Phase,
    /// `None` is the input's own rate.
    pub from_rate_hz: Option<u32>,
    /// `None` is the output's own rate.
    pub to_rate_hz: Option<u32>,
    /// The size of both devices' callbacks. `None` follows the latency.
    pub buffer_frames: Option<u32>,
    /// Which input channel each output channel plays.
    pub map: ChannelMap,
}

/// A bridge at one moment. A measurement is `None` until the sound starts, and then keeps its last value.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct BridgeStatus {
    /// What it is doing.
    #[serde(skip)]
    pub state: State,
    /// The input device.
    pub input: Option<Endpoint>,
    /// The output device.
    pub output: Option<Endpoint>,
    /// Positive when the input runs fast.
    pub drift_ppm: Option<f64>,
    /// From a frame's capture to its playing, counting one buffer on each side.
    pub latency_ms: Option<f64>,
    /// The latency that it steers to.
    pub target_latency_ms: Option<f64>,
    /// Times that the output had nothing to play.
    pub underruns: u64,
    /// Times that input was lost.
    pub overruns: u64,
}
