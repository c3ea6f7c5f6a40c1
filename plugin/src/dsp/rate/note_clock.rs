//! One voice's own converter, whose clock rises and falls with the note, so that its images move with the pitch.
//!
//! There is no latency for it to use. So its filters are recursive ones, as an early sampler's were.

use super::hold::Steps;
use crate::dsp::filter::Lowpass;
use crate::dsp::{Frame, RateSettings};

/// With no Grit, the filters' cutoff as a share of the clock.
const CLEAN_CUTOFF: f64 = 0.4;
/// The filters follow the clock in steps this small, which spares most of the cost of tuning them.
const RETUNE_SHARE: f64 = 0.002;

pub struct NoteClock {
    /// Before and after the steps.
    lowpasses: [Lowpass<4>; 2],
    /// The clock, over the host's rate, and the Grit that they are tuned for.
    tuned_for: [f64; 2],
    /// Newest last.
    recent: [Frame; 4],
    steps: Steps,
}

impl NoteClock {
    pub fn new() -> Self {
        Self {
            lowpasses: [Lowpass::new(); 2],
            tuned_for: [0.0; 2],
            recent: Default::default(),
            steps: Steps::default(),
        }
    }

    /// `ratio` is the clock over the host's rate.
    pub fn next(&mut self, input: Frame, ratio: f64, settings: &RateSettings) -> Frame {
        let (ratio, grit) = (ratio.min(1.0), settings.grit);
        if (ratio - self.tuned_for[0]).abs() > RETUNE_SHARE * ratio || grit != self.tuned_for[1] {
            self.tuned_for = [ratio, grit];
            let cutoff = (CLEAN_CUTOFF * ratio).powf(1.0 - grit) * 0.5_f64.powf(grit);
            self.lowpasses.iter_mut().for_each(|lowpass| lowpass.tune(cutoff, 1.0));
        }
        self.recent = [self.recent[1], self.recent[2], self.recent[3], self.lowpasses[0].next(input)];
        let stepped =
            self.steps.next(ratio, settings, |frames_ago| between(self.recent, 1.0 - frames_ago as f32));
        self.lowpasses[1].next(stepped)
    }
}

/// Catmull and Rom's cubic, `along` the way from the second frame to the third.
fn between(frames: [Frame; 4], along: f32) -> Frame {
    [0, 1].map(|side| {
        let [before, from, to, after] = frames.map(|frame| frame[side]);
        let bend =
            2.0 * before - 5.0 * from + 4.0 * to - after + along * (3.0 * (from - to) + after - before);
        from + 0.5 * along * (to - before + along * bend)
    })
}
