//! Bits and dither.

use resinc_signal::dither::Tpdf;

use crate::dsp::{Frame, RateSettings};

/// Rounds to a word length. It does not clip: a host's tracks may run above full scale.
#[derive(Default)]
pub struct Quantizer {
    dither: Tpdf,
}

impl Quantizer {
    pub fn next(&mut self, frame: Frame, settings: &RateSettings) -> Frame {
        let Some(bits) = settings.bits else {
            return frame;
        };
        let steps = f64::from(1_u32 << (bits - 1));
        frame.map(|sample| {
            let exact = f64::from(sample) * steps;
            let noisy = if settings.dither { self.dither.dithered(exact) } else { exact };
            (noisy.round() / steps) as f32
        })
    }
}
