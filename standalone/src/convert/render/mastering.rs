//! What happens between the resampler and the file: gain, metering, dither and rounding.

use resinc_signal::dither::{Dither, Quantizer, SilenceGate};
use resinc_signal::level::amplitude;
use resinc_signal::true_peak::{Ends, TruePeak};

use crate::formats::SampleFormat;

/// Finishes the tracks of one stream. Its state runs on from track to track.
pub struct Master {
    gain_db: f64,
    meter: TruePeak,
    quantizer: Quantizer,
    silence_gate: Option<SilenceGate>,
    format: SampleFormat,
    dither: Dither,
    integers: Vec<i32>,
    clipped_samples: u64,
}

impl Master {
    pub fn new(channels: usize, rate_hz: u32, gain_db: f64, ends: Ends, keeps_silence: bool) -> Self {
        Self {
            gain_db,
            meter: TruePeak::new(channels, ends),
            quantizer: Quantizer::new(channels, rate_hz),
            silence_gate: keeps_silence.then(|| SilenceGate::new(channels)),
            format: SampleFormat::F64,
            dither: Dither::None,
            integers: Vec::new(),
            clipped_samples: 0,
        }
    }

    pub fn start_track(&mut self, format: SampleFormat, dither: Dither) {
        (self.format, self.dither, self.clipped_samples) = (format, dither, 0);
    }

    /// Applies the gain to `samples`, and for an integer format makes [`integers`](Self::integers) of them.
    pub fn process(&mut self, samples: &mut [f64]) {
        if self.gain_db != 0.0 {
            let gain = amplitude(self.gain_db);
            samples.iter_mut().for_each(|sample| *sample *= gain);
        }
        self.meter.measure(samples);
        if !self.format.is_float() {
            self.integers.resize(samples.len(), 0);
            self.clipped_samples +=
                self.quantizer.run(samples, self.format.bits(), self.dither, &mut self.integers);
            if let Some(gate) = &mut self.silence_gate {
                gate.run(samples, &mut self.integers);
            }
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
