//! Drive: a gain into a converter that clips softly at full scale.
//!
//! At 24 dB a sine becomes nearly square, and its harmonics are still at -90 dB by the 65th. So the clipping is
//! done at a rate that has room for those of 20 kHz.

use fearless_simd::{Level, dispatch};
use resinc_engine::{Oversampler, Quality, Setup, SetupError};
use resinc_signal::level::amplitude;

use crate::dsp::delay::DelayLine;
use crate::dsp::smooth::Smoother;
use crate::dsp::{CHUNK_FRAMES, Frame, scale};

const LEAST_OVERSAMPLED_HZ: u32 = 1_400_000;
const MAX_OVERSAMPLING: u32 = 32;
/// Over Drive's first decibels the ceiling comes down from far above, so that there is no step from 0 dB.
const ONSET_DB: f64 = 3.0;
const HIGHEST_CEILING: f64 = 8.0;
/// The curve's slope is (1 - t²)⁶ for t from -1 to 1. This is its integral over t, as a polynomial in t².
const CURVE: [f32; 7] = [1.0, -2.0, 3.0, -20.0 / 7.0, 5.0 / 3.0, -6.0 / 11.0, 1.0 / 13.0];
/// The input at which t is 1, and the output reaches full scale.
const KNEE_END: f32 = 3003.0 / 1024.0;

pub struct Drive {
    simd: Level,
    oversampler: Oversampler,
    /// The gain before the curve, and the ceiling, which is the gain after it.
    gains: [Smoother; 2],
    heard_ceiling: DelayLine<f32>,
}

impl Drive {
    pub fn new(rate_hz: u32) -> Result<Self, SetupError> {
        let factor = LEAST_OVERSAMPLED_HZ.div_ceil(rate_hz).next_power_of_two().min(MAX_OVERSAMPLING);
        // The conversion must fit in what this leaves of the latency.
        let oversampler =
            Setup::new(rate_hz, factor * rate_hz).channels(2).quality(Quality::Fast).oversampler()?;
        let heard_ceiling = DelayLine::new(oversampler.latency_frames());
        Ok(Self {
            simd: Level::new(),
            oversampler,
            gains: [Smoother::control(rate_hz.into()); 2],
            heard_ceiling,
        })
    }

    pub fn latency_frames(&self) -> usize {
        self.oversampler.latency_frames()
    }

    pub fn reset(&mut self, drive_db: f64) {
        self.oversampler.reset();
        self.gains.iter_mut().zip(targets(drive_db)).for_each(|(gain, target)| gain.jump(target));
        self.heard_ceiling.fill(self.gains[1].value() as f32);
    }

    pub fn process(&mut self, frames: &mut [Frame], drive_db: f64) {
        let ([gain, ceiling], ceilings) = (targets(drive_db), &mut [0.0; CHUNK_FRAMES]);
        for (frame, heard) in frames.iter_mut().zip(&mut *ceilings) {
            let ceiling = self.gains[1].next(ceiling);
            *frame = scale(*frame, (self.gains[0].next(gain) / ceiling) as f32);
            *heard = self.heard_ceiling.next(ceiling as f32);
        }
        self.oversampler
            .process_in_place(frames.as_flattened_mut(), |high| dispatch!(self.simd, _ => clip(high)));
        frames.iter_mut().zip(ceilings).for_each(|(frame, ceiling)| *frame = scale(*frame, *ceiling));
    }
}

fn targets(drive_db: f64) -> [f64; 2] {
    [amplitude(drive_db), HIGHEST_CEILING.powf((1.0 - drive_db / ONSET_DB).max(0.0))]
}

#[inline(always)]
fn clip(samples: &mut [f32]) {
    for sample in samples {
        let along = (*sample * (1.0 / KNEE_END)).clamp(-1.0, 1.0);
        *sample = KNEE_END * along * CURVE.iter().rev().fold(0.0, |sum, term| sum * (along * along) + term);
    }
}
