//! Wow and flutter, as a small lag that is a function of the place in the song.
//!
//! Being a lag and not a speed, it never adds up to a drift, and every render gets the same.

use crate::dsp::smooth::Smoother;
use crate::dsp::{TapeSettings, ease};

/// Each part's frequency in hertz, and the most that it changes the speed at full depth.
const WOW: [(f64, f64); 3] = [(0.55, 0.012), (0.87, 0.005), (1.93, 0.003)];
const FLUTTER: [(f64, f64); 3] = [(6.7, 0.003), (11.3, 0.002), (23.9, 0.001)];
/// The change of speed with which the lag catches up after a seek. The parts together stay under it.
const MAX_SWAY: f64 = 0.04;
const DEPTH_SECONDS: f64 = 0.4;

#[derive(Clone, Copy)]
struct Part {
    /// Turns per frame, where 2^64 is one turn.
    step: u64,
    height_frames: f64,
}

pub struct Wobble {
    parts: [[Part; 3]; 2],
    /// Wow and Flutter, as they are set and as they are now.
    targets: [f64; 2],
    depths: [Smoother; 2],
    lag_frames: f64,
}

impl Wobble {
    pub fn new(rate_hz: f64) -> Self {
        let part = |(hz, sway): (f64, f64)| Part {
            step: (hz / rate_hz * u64::MAX as f64) as u64,
            // An eased triangle's steepest slope is 3 heights a turn.
            height_frames: sway * rate_hz / (3.0 * hz),
        };
        let depth = Smoother::new(DEPTH_SECONDS * rate_hz, 1e-5);
        Self {
            parts: [WOW.map(part), FLUTTER.map(part)],
            targets: [0.0; 2],
            depths: [depth; 2],
            lag_frames: 0.0,
        }
    }

    pub fn lag_frames(&self) -> f64 {
        self.lag_frames
    }

    pub fn set(&mut self, settings: &TapeSettings) {
        self.targets = [settings.wow, settings.flutter];
    }

    pub fn is_active(&self) -> bool {
        self.targets[0] + self.targets[1] + self.lag_frames > 0.0
    }

    /// Goes straight to where the settings lead.
    pub fn settle(&mut self, song_frame: i64) {
        self.depths[0].jump(self.targets[0]);
        self.depths[1].jump(self.targets[1]);
        self.lag_frames = self.lag_at(song_frame);
    }

    /// Moves on to `song_frame`, and returns how much lag that adds.
    pub fn next(&mut self, song_frame: i64) -> f64 {
        if !self.is_active() {
            return 0.0;
        }
        self.depths[0].next(self.targets[0]);
        self.depths[1].next(self.targets[1]);
        let before = self.lag_frames;
        self.lag_frames = self.lag_at(song_frame).clamp(before - MAX_SWAY, before + MAX_SWAY);
        self.lag_frames - before
    }

    fn lag_at(&self, song_frame: i64) -> f64 {
        let wave = |part: &Part| {
            let turn = part.step.wrapping_mul(song_frame as u64) as i64;
            part.height_frames * ease((turn as f64 / i64::MAX as f64).abs())
        };
        let groups = self.parts.iter().zip(&self.depths);
        groups.map(|(parts, depth)| depth.value() * parts.iter().map(wave).sum::<f64>()).sum()
    }
}
