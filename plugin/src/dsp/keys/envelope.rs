//! A note's level: its attack, its release, and the quick fades that end it or move it.

use crate::dsp::ease;

pub const QUICK_FADE_SECONDS: f64 = 0.005;

#[derive(Clone, Copy)]
pub struct Envelope {
    rate_hz: f64,
    /// Every slope starts late by the head's delay, as the sound does.
    delay_frames: usize,
    attack: Slope,
    release: Option<Slope>,
    fade_in: Option<Slope>,
    fade_out: Option<Slope>,
}

/// Progress from 0 to 1.
#[derive(Clone, Copy, Default)]
struct Slope {
    progress: f64,
    step: f64,
}

impl Slope {
    fn next(&mut self) -> f64 {
        self.progress += self.step;
        self.progress.clamp(0.0, 1.0)
    }
}

impl Envelope {
    pub fn new(rate_hz: f64, delay_frames: usize) -> Self {
        Self { rate_hz, delay_frames, attack: Slope::default(), release: None, fade_in: None, fade_out: None }
    }

    pub fn start(&mut self, attack_seconds: f64) {
        *self = Self { attack: self.slope(attack_seconds), ..Self::new(self.rate_hz, self.delay_frames) };
    }

    pub fn release(&mut self, seconds: f64) {
        self.release = self.release.or(Some(self.slope(seconds)));
    }

    pub fn fade_in(&mut self) {
        self.fade_in = Some(self.slope(QUICK_FADE_SECONDS));
    }

    pub fn fade_out(&mut self) {
        self.fade_out = Some(self.slope(QUICK_FADE_SECONDS));
    }

    /// The most frames that a note sounds for after [`Self::fade_out`].
    pub fn fade_out_frames(&self) -> usize {
        self.delay_frames + (QUICK_FADE_SECONDS * self.rate_hz) as usize + 2
    }

    pub fn has_been_heard(&self) -> bool {
        self.attack.progress > 0.0
    }

    /// The next frame's gain, or none once the note has ended.
    pub fn next(&mut self) -> Option<f64> {
        let falling = self.release.as_mut().map_or(1.0, |release| (1.0 - release.next()).powi(2))
            * self.fade_out.as_mut().map_or(1.0, |fade| 1.0 - ease(fade.next()));
        let rising = ease(self.attack.next()) * self.fade_in.as_mut().map_or(1.0, |fade| ease(fade.next()));
        (falling > 0.0).then_some(falling * rising)
    }

    fn slope(&self, seconds: f64) -> Slope {
        let step = 1.0 / (seconds * self.rate_hz).max(1.0);
        Slope { progress: -step * self.delay_frames as f64, step }
    }
}
