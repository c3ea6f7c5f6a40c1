//! The bridge's own thread, which looks after its ends every few milliseconds.
//!
//! | module | job |
//! |---|---|
//! | `parts` | the ends and the links |
//! | `opening` | opens whichever end is found, if it fits and closes no loop |
//! | `linking` | links each open source to each open destination |
//! | `reporting` | counts dropouts, and fills in the status |

mod linking;
mod opening;
mod parts;
mod reporting;

use std::thread;

use self::parts::Route;
use super::options::BridgeOptions;
use super::status::BridgeStatus;
use crate::live::board::{Board, TICK};
use crate::live::device::now_s;
use crate::live::error::Error;

/// After a pipe's end, time for its last sound to leave the filters.
const RING_OUT_S: f64 = 0.05;

/// Runs until it is told to stop, every source has ended, or every destination has.
pub fn run(options: &BridgeOptions, board: &Board<BridgeStatus>) -> Result<(), Error> {
    options.check()?;
    let mut route = Route::new(options, board)?;
    let outcome = route.keep_going();
    route.finish(outcome.is_err());
    outcome.and(route.failure.map_or(Ok(()), Err))
}

impl Route<'_> {
    fn keep_going(&mut self) -> Result<(), Error> {
        while !self.board.must_stop() && !self.has_ended() {
            self.open_sources()?;
            self.open_destinations()?;
            self.tend_destinations();
            self.link()?;
            self.report();
            thread::sleep(TICK);
        }
        Ok(())
    }

    /// When the last sound came, if all sources are pipes that have ended.
    fn sources_ended_s(&self) -> Option<f64> {
        let mut ends_s = self.sources.iter().map(|source| source.pipe()?.ended_s());
        ends_s.try_fold(0.0, |latest_s: f64, ended_s| Some(latest_s.max(ended_s? + RING_OUT_S)))
    }

    fn has_ended(&self) -> bool {
        let devices = self.status.outputs.iter().filter(|output| output.recorded_seconds.is_none());
        let latency_s = devices.filter_map(|output| output.total_latency_ms).fold(0.0, f64::max) / 1e3;
        self.sources_ended_s().is_some_and(|ended_s| now_s() > ended_s + latency_s)
            || self.destinations.iter().all(|destination| destination.is_over())
    }

    /// A file that fails stops nothing else, and is the bridge's error at the end.
    fn tend_destinations(&mut self) {
        for number in 0..self.destinations.len() {
            let outcome = self.destinations[number].poll_recorder();
            self.destinations[number].tell_clipping(&self.board.notices);
            if let Some(Err(error)) = outcome {
                if !self.destinations.iter().all(|destination| destination.is_over()) {
                    self.board.notices.say(format!("{error}; the other destinations go on"));
                }
                self.failure.get_or_insert(error);
            }
        }
    }

    /// The sources stay open until the recordings have all that was captured so far. A route that has failed begins none.
    fn finish(&mut self, has_failed: bool) {
        let end_s = self.sources_ended_s().unwrap_or_else(now_s);
        for recorder in self.destinations.iter().flat_map(|destination| &destination.recorder) {
            recorder.end_at(if has_failed && recorder.recorded_s() == 0.0 {
                f64::NEG_INFINITY
            } else {
                end_s
            });
        }
        thread::scope(|scope| {
            for port in self.destinations.iter_mut().flat_map(|destination| &mut destination.port) {
                scope.spawn(|| port.close());
            }
        });
        while self.destinations.iter().any(|destination| destination.endpoint().is_some()) {
            thread::sleep(TICK);
            self.tend_destinations();
            self.report_recordings();
        }
        self.sources.iter_mut().for_each(|source| source.close());
    }
}
