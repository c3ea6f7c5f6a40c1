//! A note's pitch, as a speed: its key, the glide to that, and whatever bends it.

use resinc_engine::limits::MAX_SPEED;

use crate::dsp::smooth::Smoother;

/// A change of speed any quicker would tick.
const LEAST_GLIDE_SECONDS: f64 = 0.002;

#[derive(Clone, Copy)]
pub struct Pitch {
    rate_hz: f64,
    /// The key's speed.
    key: f64,
    /// The speed over the key's, which the glide multiplies by `glide_step` on each frame until it is 1.
    glide: f64,
    glide_step: f64,
    glide_frames: usize,
    bend: Smoother,
    /// It has not been asked for a frame yet.
    is_new: bool,
}

impl Pitch {
    pub fn new(rate_hz: f64) -> Self {
        let bend = Smoother::control(rate_hz);
        Self { rate_hz, key: 1.0, glide: 1.0, glide_step: 1.0, glide_frames: 0, bend, is_new: true }
    }

    /// Starts `semitones` above the sound's own pitch, at which its head runs at `root_speed`.
    pub fn start(&mut self, semitones: i32, root_speed: f64) {
        *self = Self { key: key_speed(semitones, root_speed), ..Self::new(self.rate_hz) };
    }

    /// Goes evenly through the semitones, from wherever it is.
    pub fn glide_to(&mut self, semitones: i32, root_speed: f64, seconds: f64) {
        let from = std::mem::replace(&mut self.key, key_speed(semitones, root_speed));
        self.glide *= from / self.key;
        self.glide_frames = (seconds.max(LEAST_GLIDE_SECONDS) * self.rate_hz) as usize;
        self.glide_step = self.glide.powf(-1.0 / self.glide_frames as f64);
    }

    /// Where it is heading, with `bend` as a factor.
    pub fn target(&self, bend: f64) -> f64 {
        self.key * bend
    }

    pub fn next(&mut self, bend: f64) -> f64 {
        if std::mem::take(&mut self.is_new) {
            self.bend.jump(bend);
        }
        if self.glide_frames > 0 {
            self.glide_frames -= 1;
            self.glide = if self.glide_frames == 0 { 1.0 } else { self.glide * self.glide_step };
        }
        self.key * self.glide * self.bend.next(bend)
    }
}

/// A note too high for the head drops by octaves, and so stays in tune.
fn key_speed(semitones: i32, root_speed: f64) -> f64 {
    let mut speed = (f64::from(semitones) / 12.0).exp2();
    while speed * root_speed > MAX_SPEED {
        speed /= 2.0;
    }
    speed
}
