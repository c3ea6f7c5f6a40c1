//! One voice's own converter, whose clock rises and falls with the note, so that its images move with the pitch.
//!
//! There is no latency for it to use. So its filters are recursive ones, as an early sampler's were.

use super::hold::Steps;
use crate::dsp::filter::Lowpass;
use crate::dsp::smooth::Smoother;
use crate::dsp::{Frame, RateSettings, blend};

/// With no Grit, the filters' cutoff as a share of the clock.
const CLEAN_CUTOFF: f64 = 0.4;
/// The filters follow the clock in steps this small, which spares most of the cost of tuning them.
const RETUNE_SHARE: f64 = 0.002;

pub struct NoteClock {
    rate_hz: f64,
    /// The last that it was given, for fading out of.
    settings: Option<RateSettings>,
    share: Smoother,
    /// Before and after the steps.
    lowpasses: [Lowpass<4>; 2],
    /// The clock, over the host's rate, and the Grit that they are tuned for.
    tuned_for: [f64; 2],
    /// Newest last.
    recent: [Frame; 4],
    steps: Steps,
}

impl NoteClock {
    /// For the start of a note.
    pub fn new(rate_hz: f64, settings: Option<RateSettings>) -> Self {
        let mut share = Smoother::control(rate_hz);
        share.jump(settings.is_some().into());
        let (lowpasses, recent, steps) = ([Lowpass::new(); 2], Default::default(), Steps::default());
        Self { rate_hz, settings, share, lowpasses, tuned_for: [0.0; 2], recent, steps }
    }

    /// `pitches` are the note's speeds, beside Root's. Without `settings` it fades out of the way.
    pub fn process(&mut self, frames: &mut [Frame], pitches: &[f64], settings: Option<RateSettings>) {
        let share = f64::from(settings.is_some());
        self.settings = settings.or(self.settings);
        let Some(settings) = self.settings else { return };
        let root_ratio = settings.rate_hz().map_or(1.0, |hz| hz / self.rate_hz);
        for (frame, pitch) in frames.iter_mut().zip(pitches) {
            let share = self.share.next(share) as f32;
            if share > 0.0 {
                *frame = blend(*frame, self.next(*frame, root_ratio * pitch, &settings), share);
            }
        }
    }

    /// `ratio` is the clock over the host's rate.
    fn next(&mut self, input: Frame, ratio: f64, settings: &RateSettings) -> Frame {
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
