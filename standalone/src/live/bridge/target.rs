//! How much latency the bridge aims for.

use std::ops::RangeInclusive;

use crate::live::buffering::Recurrence;

/// The latencies that may be asked for.
pub const LATENCIES_MS: RangeInclusive<f64> = 1.0..=5000.0;
/// The most slack that rising adds up to. A longer gap is an outage, which no latency should cover.
const MAX_SLACK_S: f64 = 0.5;
/// Room for the controller's own error.
const MARGIN_S: f64 = 0.0002;

/// What the user asked of the latency, in seconds.
#[derive(Clone, Copy, Debug)]
pub enum Latency {
    /// This much, if the devices' buffers allow it.
    Fixed(f64),
    /// At least this much, and more until dropouts stop.
    RisingFrom(f64),
}

/// The latency to aim for: a part that nothing can shorten, and slack in which input may arrive.
pub struct Target {
    wish: Latency,
    unavoidable_s: f64,
    slack_s: f64,
    dropouts: Recurrence,
}

impl Target {
    pub fn new(wish: Latency, unavoidable_s: f64) -> Self {
        let (Latency::Fixed(least_s) | Latency::RisingFrom(least_s)) = wish;
        let slack_s = (least_s - unavoidable_s).max(0.0);
        Self { wish, unavoidable_s, slack_s, dropouts: Recurrence::default() }
    }

    pub fn latency_s(&self) -> f64 {
        self.unavoidable_s + self.slack_s
    }

    /// Before the sound starts: input comes in blocks of `block_s`, and a frame has waited `wait_s`.
    pub fn allow_for(&mut self, block_s: f64, wait_s: f64) {
        let needed_s = match self.wish {
            Latency::Fixed(_) => block_s,
            Latency::RisingFrom(_) => 1.25 * wait_s.min(MAX_SLACK_S).max(block_s),
        };
        self.slack_s = self.slack_s.max(needed_s + MARGIN_S);
    }

    /// The output ran dry, because a frame waited `wait_s` to be delivered.
    pub fn note_dropout(&mut self, now_s: f64, wait_s: f64) {
        if matches!(self.wish, Latency::RisingFrom(_)) && wait_s <= MAX_SLACK_S && self.dropouts.recurs(now_s)
        {
            let raised_s = (1.25 * wait_s).clamp(1.5 * self.slack_s, 4.0 * self.slack_s);
            self.slack_s = self.slack_s.max(raised_s.min(MAX_SLACK_S));
        }
    }
}
