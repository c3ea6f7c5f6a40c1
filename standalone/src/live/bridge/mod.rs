//! Joins two devices that do not share a clock.
//!
//! | module | job |
//! |---|---|
//! | `interface` | the options and the status |
//! | `clock` | a device's clock, from the times of its callbacks |
//! | `target` | the latency to aim for |
//! | `controller` | where in the input to play, and how fast |
//! | `link` | the two callbacks, the ring between them, and the resampler |
//! | `job` | opens the devices and reads the gauges |
//! | `simulation` | tests on simulated clocks |

mod clock;
mod controller;
mod interface;
mod job;
mod link;
#[cfg(test)]
mod simulation;
mod target;

use std::sync::Arc;

pub use self::interface::{BridgeOptions, BridgeStatus};
use self::job::BridgeJob;
pub use self::target::LATENCIES_MS;
use super::Direction;
use super::session::{self, Board};

/// A running bridge. Dropping it stops it.
pub struct Bridge(Arc<Board<BridgeStatus>>);

impl Bridge {
    /// Returns at once. A mistake in the options shows as [`State::Failed`](super::State::Failed).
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

    /// Begins to fade out and close the devices. The state is [`State::Stopped`](super::State::Stopped) when that is done.
    pub fn stop(&self) {
        self.0.stop();
    }
}

impl Drop for Bridge {
    fn drop(&mut self) {
        self.stop();
    }
}
