//! Joins sources and destinations that do not share a clock.
//!
//! | module | job |
//! |---|---|
//! | `options`, `status` | what is asked for, and what is reported |
//! | `route` | the thread that opens the ends, and links each source to each destination |
//! | `ends` | sources and destinations: devices, pipes and files |
//! | `tally`, `news` | dropouts counted from the gauges; changes of latency, in words |
//! | `sound` | the callbacks, and the rings and resamplers between them |
//! | `timing` | the clocks, and the controllers that follow them |
//! | `simulation` | tests on simulated clocks |

mod ends;
mod news;
mod options;
mod route;
#[cfg(test)]
mod simulation;
mod sound;
mod status;
mod tally;
mod timing;

use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

pub use self::options::{BridgeOptions, DestinationOptions, Place, SourceOptions};
pub use self::status::{BridgeStatus, DestinationStatus, SourceStatus};
use super::board::{Board, TICK};
use super::status::Notice;

/// Longer than every fade and a recording's last second. After this, a device or a disk that hangs is left behind.
const STOP_WITHIN: Duration = Duration::from_secs(10);

/// A running bridge. Dropping it stops it.
pub struct Bridge(Arc<Board<BridgeStatus>>);

impl Bridge {
    /// Returns at once. A mistake in the options shows as [`State::Failed`](super::State::Failed).
    pub fn start(options: BridgeOptions) -> Self {
        Self(Board::spawn(move |board| route::run(&options, board)))
    }

    /// A copy of the latest status, cheap enough for every frame of a window.
    pub fn status(&self) -> BridgeStatus {
        let state = self.0.state().clone();
        BridgeStatus { state, ..self.0.status().clone() }
    }

    /// What has happened since the last call, oldest first.
    pub fn take_notices(&self) -> Vec<Notice> {
        self.0.notices.take()
    }

    /// Begins to fade out, close the devices and complete the files. The state is over when that is done.
    pub fn stop(&self) {
        self.0.stop();
    }

    /// Stops, and waits until that is done. A program that ends sooner leaves its recordings short.
    pub fn stop_and_wait(&self) {
        self.stop();
        let began = Instant::now();
        while !self.0.state().is_over() && began.elapsed() < STOP_WITHIN {
            thread::sleep(TICK / 2);
        }
    }
}

impl Drop for Bridge {
    fn drop(&mut self) {
        self.stop();
    }
}
