//! Joins two devices that do not share a clock.
//!
//! | module | job |
//! |---|---|
//! | `clock` | a device's clock, from the times of its callbacks |
//! | `target` | the latency to aim for |
//! | `controller` | where in the input to play, and how fast |
//! | `link` | the two callbacks, the ring between them, and the resampler |
//! | `job` | opens the devices and reads the gauges |
//! | `simulation` | tests on simulated clocks |

mod clock;
mod controller;
mod job;
mod link;
#[cfg(test)]
mod simulation;
mod target;

use std::ops::RangeInclusive;
use std::sync::Arc;

use resinc_engine::{Phase, Quality};

use self::job::BridgeJob;
use super::session::{self, Board};
use super::{ChannelMap, Direction, Endpoint, State};

/// The latencies that may be asked for.
pub const LATENCIES_MS: RangeInclusive<f64> = 1.0..=5000.0;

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

/// A running bridge. Dropping it stops it.
pub struct Bridge(Arc<Board<BridgeStatus>>);

impl Bridge {
    /// Returns at once. A mistake in the options shows as [`State::Failed`].
    pub fn start(options: BridgeOptions) -> Self {
        let wanted = vec![(options.from.clone(), Direction::Input), (options.to.clone(), Direction::Output)];
        Self(session::spawn(wanted, || BridgeJob::new(options)))
    }

    /// A copy of the latest status, cheap enough for every frame of a window.
    pub fn status(&self) -> BridgeStatus {
        let state = self.0.state().clone();
        let status = self.0.status().clone();
        let [input, output] = [status.input, status.output].map(|end| end.map(|end| end.during(&state)));
        BridgeStatus { state, input, output, ..status }
    }

    /// What has happened since the last call, in words. They are not yet safe for a terminal.
    pub fn take_notices(&self) -> Vec<String> {
        self.0.take_notices()
    }

    /// Begins to fade out and close the devices. The state is [`State::Stopped`] when that is done.
    pub fn stop(&self) {
        self.0.stop();
    }
}

impl Drop for Bridge {
    fn drop(&mut self) {
        self.stop();
    }
}
