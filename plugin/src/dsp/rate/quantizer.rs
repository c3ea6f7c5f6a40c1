//! Bits, dither and mu-law.

use resinc_signal::dither::Tpdf;

use crate::dsp::{Frame, RateSettings};

/// As in ITU-T G.711.
const MU: f64 = 255.0;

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
        let mut round = |sample: f64| {
            let noisy = if settings.dither { self.dither.dithered(sample * steps) } else { sample * steps };
            noisy.round() / steps
        };
        frame.map(|sample| if settings.mu_law { expand(round(compress(sample.into()))) } else { round(sample.into()) } as f32)
    }

    pub fn process(&mut self, frames: &mut [Frame], settings: &RateSettings) {
        frames.iter_mut().for_each(|frame| *frame = self.next(*frame, settings));
    }
}

fn compress(sample: f64) -> f64 {
    ((MU * sample.abs()).ln_1p() / MU.ln_1p()).copysign(sample)
}

fn expand(sample: f64) -> f64 {
    ((sample.abs() * MU.ln_1p()).exp_m1() / MU).copysign(sample)
}
