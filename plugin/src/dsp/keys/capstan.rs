//! Stop, Wow and Flutter, as they act on the voices: one factor on every speed.

use crate::dsp::smooth::Smoother;
use crate::dsp::tape::{Motor, Wobble, audibility};
use crate::dsp::timeline::Timeline;
use crate::dsp::{Frame, TapeSettings, scale};

/// Quick, so that a note on an instant start keeps its attack.
const FADE_SECONDS: f64 = 0.003;

pub struct Capstan {
    motor: Motor,
    wobble: Wobble,
    timeline: Timeline,
    audibility: Smoother,
    is_stopping: bool,
}

impl Capstan {
    pub fn new(rate_hz: f64) -> Self {
        let (wobble, timeline) = (Wobble::new(rate_hz), Timeline::new(rate_hz));
        let audibility = Smoother::new(FADE_SECONDS * rate_hz, 1e-6);
        Self { motor: Motor::new(), wobble, timeline, audibility, is_stopping: false }
    }

    /// Unless it `acts`, it runs steadily.
    pub fn set(&mut self, tape: &TapeSettings, acts: bool, timeline: Timeline) {
        let [wow, flutter] = if acts { [tape.wow, tape.flutter] } else { [0.0; 2] };
        let settings = TapeSettings { speed: 1.0, stop: tape.stop && acts, wow, flutter, ..*tape };
        self.motor.set(&settings, &timeline);
        self.wobble.set(&settings);
        self.timeline = timeline;
        if std::mem::replace(&mut self.is_stopping, settings.stop) && !settings.stop && settings.instant_start
        {
            self.motor.settle();
        }
    }

    /// Goes straight to where the settings lead, at `frame`.
    pub fn settle(&mut self, frame: i64) {
        self.motor.settle();
        self.wobble.settle(self.timeline.song_frame(frame));
        self.audibility.jump(audibility(self.motor.speed()));
    }

    pub fn speed(&self) -> f64 {
        self.motor.speed()
    }

    /// Fills in the factor for each frame after `frame`.
    pub fn turn(&mut self, frame: i64, factors: &mut [f64]) {
        for (factor, frame) in factors.iter_mut().zip(frame + 1..) {
            *factor = self.motor.next() * (1.0 - self.wobble.next(self.timeline.song_frame(frame)));
        }
    }

    /// Fades the voices away as they come to rest.
    pub fn soften(&mut self, voices: &mut [Frame], factors: &[f64]) {
        for (frame, factor) in voices.iter_mut().zip(factors) {
            *frame = scale(*frame, self.audibility.next(audibility(*factor)) as f32);
        }
    }
}
