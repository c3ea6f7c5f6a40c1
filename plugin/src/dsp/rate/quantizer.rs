//! Bits and dither.

use crate::dsp::{Frame, RateSettings};

/// Rounds to a word length. It does not clip: a host's tracks may run above full scale.
#[derive(Default)]
pub struct Quantizer {
    /// The state of Knuth's MMIX generator. It starts alike in every render.
    noise: u64,
}

impl Quantizer {
    pub fn next(&mut self, frame: Frame, settings: &RateSettings) -> Frame {
        let Some(bits) = settings.bits else {
            return frame;
        };
        let steps = f64::from(1_u32 << (bits - 1));
        frame.map(|sample| {
            let dither = if settings.dither { self.uniform() - self.uniform() } else { 0.0 };
            ((f64::from(sample) * steps + dither).round() / steps) as f32
        })
    }

    fn uniform(&mut self) -> f64 {
        self.noise =
            self.noise.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        f64::from((self.noise >> 32) as u32) / f64::from(u32::MAX)
    }
}
