//! Getting from one value, or one signal, to another without a click.

/// How long a control takes to cover 99 % of a jump.
const CONTROL_SECONDS: f64 = 0.015;
/// The time constants in which two equal poles cover 99 % of a jump.
const TIME_CONSTANTS: f64 = 6.64;

/// Rises from 0 to 1 as `progress` does, and is level at both ends.
pub fn ease(progress: f64) -> f64 {
    let progress = progress.clamp(0.0, 1.0);
    progress * progress * (3.0 - 2.0 * progress)
}

/// Two one-pole filters in series, which set off gently, and in the end land exactly on their target.
#[derive(Clone, Copy)]
pub struct Smoother {
    middle: f64,
    value: f64,
    coefficient: f64,
    tolerance: f64,
}

impl Smoother {
    /// For gains and blends.
    pub fn control(rate_hz: f64) -> Self {
        Self::new(CONTROL_SECONDS * rate_hz, 1e-6)
    }

    /// Covers 99 % of a jump in `frames`, and lands once within `tolerance`.
    pub fn new(frames: f64, tolerance: f64) -> Self {
        let mut smoother = Self { middle: 0.0, value: 0.0, coefficient: 1.0, tolerance };
        smoother.set_frames(frames);
        smoother
    }

    pub fn set_frames(&mut self, frames: f64) {
        self.coefficient = 1.0 - (-TIME_CONSTANTS / frames).exp();
    }

    pub fn jump(&mut self, value: f64) {
        (self.middle, self.value) = (value, value);
    }

    pub fn value(&self) -> f64 {
        self.value
    }

    pub fn rests_at(&self, value: f64) -> bool {
        (self.middle, self.value) == (value, value)
    }

    pub fn next(&mut self, target: f64) -> f64 {
        // Most controls are at rest, where the filters would only cost time.
        if self.rests_at(target) {
            return target;
        }
        self.middle += self.coefficient * (target - self.middle);
        self.value += self.coefficient * (self.middle - self.value);
        if (self.middle - target).abs().max((self.value - target).abs()) < self.tolerance {
            self.jump(target);
        }
        self.value
    }
}

/// The share of a new source, which rises from 0 to 1.
#[derive(Clone, Copy)]
pub struct FadeIn {
    frames: usize,
    frames_left: usize,
}

impl FadeIn {
    pub const DONE: Self = Self { frames: 1, frames_left: 0 };

    /// Stays at 0 for `wait_frames`, and then rises over `frames`.
    pub fn new(wait_frames: usize, frames: usize) -> Self {
        let frames = frames.max(1);
        Self { frames, frames_left: wait_frames + frames }
    }

    pub fn is_done(&self) -> bool {
        self.frames_left == 0
    }

    /// The frames for which the old source must still run.
    pub fn frames_left(&self) -> usize {
        self.frames_left
    }

    pub fn next(&mut self) -> f32 {
        if self.is_done() {
            return 1.0;
        }
        self.frames_left -= 1;
        ease(1.0 - self.frames_left as f64 / self.frames as f64) as f32
    }
}
