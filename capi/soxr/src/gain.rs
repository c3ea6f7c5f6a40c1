//! The output's scale, and its dither if it has 16 bits.

use fearless_simd::{Level, dispatch};
use resinc_boundary::{Format, SampleType};
use resinc_signal::dither::Tpdf;

use crate::specs::{IoSpec, NO_DITHER};

/// The steps of a 16-bit sample from 0 to full scale.
const STEPS: f64 = 32_768.0;

pub struct Gain {
    scale: f64,
    dither: Option<Tpdf>,
}

impl Gain {
    /// None if the samples stay as they are.
    pub fn new(spec: &IoSpec, output_format: Format) -> Option<Self> {
        let is_dithered = output_format.sample_type == SampleType::I16 && spec.flags & NO_DITHER == 0;
        (is_dithered || spec.scale != 1.0)
            .then(|| Self { scale: spec.scale, dither: is_dithered.then(Tpdf::default) })
    }

    pub fn apply(&mut self, samples: &mut [f64]) {
        let scale = self.scale;
        match &mut self.dither {
            Some(dither) => dispatch!(Level::new(), _ => {
                for sample in samples {
                    *sample = dither.dithered(*sample * scale * STEPS) / STEPS;
                }
            }),
            None => samples.iter_mut().for_each(|sample| *sample *= scale),
        }
    }

    pub fn reset(&mut self) {
        self.dither.iter_mut().for_each(|dither| *dither = Tpdf::default());
    }
}
