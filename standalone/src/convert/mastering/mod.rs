//! What happens between the resampler and the file: gain, metering, dither and rounding.

mod oversampling;
mod quantize;
mod shaping;
mod true_peak;

use self::quantize::Quantizer;
pub use self::true_peak::{Ends, TruePeak};
use super::Dither;
use crate::formats::{OutputSpec, SampleFormat};

/// Finishes the tracks of one stream. Its state runs on from track to track.
pub struct Master {
    gain_db: f64,
    meter: TruePeak,
    quantizer: Quantizer,
    format: SampleFormat,
    dither: Dither,
    integers: Vec<i32>,
    clipped_samples: u64,
}

impl Master {
    pub fn new(channels: usize, rate_hz: u32, gain_db: f64, ends: Ends) -> Self {
        Self {
            gain_db,
            meter: TruePeak::new(channels, ends),
            quantizer: Quantizer::new(channels, rate_hz),
            format: SampleFormat::F64,
            dither: Dither::None,
            integers: Vec::new(),
            clipped_samples: 0,
        }
    }

    pub fn gain_db(&self) -> f64 {
        self.gain_db
    }

    pub fn start_track(&mut self, format: SampleFormat, dither: Dither) {
        (self.format, self.dither, self.clipped_samples) = (format, dither, 0);
    }

    /// Applies the gain to `samples`, and for an integer format makes [`integers`](Self::integers) of them.
    pub fn process(&mut self, samples: &mut [f64]) {
        if self.gain_db != 0.0 {
            let gain = 10_f64.powf(self.gain_db / 20.0);
            samples.iter_mut().for_each(|sample| *sample *= gain);
        }
        self.meter.measure(samples);
        if !self.format.is_float() {
            self.integers.resize(samples.len(), 0);
            self.clipped_samples +=
                self.quantizer.run(samples, self.format.bits(), self.dither, &mut self.integers);
        }
    }

    pub fn integers(&self) -> &[i32] {
        &self.integers
    }

    pub fn clipped_samples(&self) -> u64 {
        self.clipped_samples
    }

    /// The track's true peak, full scale being 1.
    pub fn finish_track(&mut self) -> f64 {
        self.meter.finish()
    }
}

/// The room to leave under a ceiling for dither and rounding, full scale being 1.
pub fn headroom(output: &OutputSpec, dither: Option<Dither>) -> f64 {
    if output.format.is_float() {
        return 0.0;
    }
    // Dither and rounding err by 1.5 steps at most, and the waveform between such errors by about twice that.
    let shaping = (dither == Some(Dither::Shaped)).then(|| shaping::filter(output.rate_hz));
    let steps = 1.5 * (2.0 + shaping.iter().flatten().map(|tap| tap.abs()).sum::<f64>());
    steps / 2_f64.powi(output.format.bits() as i32 - 1)
}
