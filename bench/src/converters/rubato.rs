//! rubato, with the constructors and defaults that it recommends.

use anyhow::Result;
use rubato::audioadapter_buffers::direct::{InterleavedSlice, SequentialSliceOfVecs};
use rubato::{Async, Fft, FixedAsync, FixedSync, SincInterpolationParameters, WindowFunction};

use crate::job::{Job, Way};
use crate::resampler::{Float, Resampler};

pub struct Rubato<R> {
    resampler: R,
    channels: usize,
}

pub fn fft<S: Float>(job: Job, way: Way) -> Result<Rubato<Fft<S>>> {
    let (from_hz, to_hz) = (job.pair.from_hz as usize, job.pair.to_hz as usize);
    let resampler = Fft::new(from_hz, to_hz, way.block_frames, job.channels, FixedSync::Input)?;
    Ok(Rubato { resampler, channels: job.channels })
}

/// With one FFT for each block, which is its most accurate.
pub fn long_fft(job: Job, way: Way) -> Result<Rubato<Fft<f64>>> {
    let (from_hz, to_hz, window) =
        (job.pair.from_hz as usize, job.pair.to_hz as usize, WindowFunction::BlackmanHarris2);
    let resampler =
        Fft::new_custom(from_hz, to_hz, way.block_frames, 1, job.channels, window, FixedSync::Input)?;
    Ok(Rubato { resampler, channels: job.channels })
}

pub fn sinc(job: Job, way: Way) -> Result<Rubato<Async<f32>>> {
    let resampler = Async::new_sinc(
        1.0 / job.pair.step(),
        *job.motion.speeds().end(),
        &SincInterpolationParameters::default(),
        way.block_frames,
        job.channels,
        FixedAsync::Input,
    )?;
    Ok(Rubato { resampler, channels: job.channels })
}

impl<S: Float, R: rubato::Resampler<S>> Resampler<S> for Rubato<R> {
    fn process(&mut self, input: &[Vec<S>], output: &mut [Vec<S>]) -> usize {
        let (channels, input_len, output_len) = (self.channels, input[0].len(), output[0].len());
        let progress = if input.len() == channels {
            let input = SequentialSliceOfVecs::new(input, channels, input_len).expect("a block");
            let mut output = SequentialSliceOfVecs::new_mut(output, channels, output_len).expect("room");
            self.resampler.process_into_buffer(&input, &mut output, None)
        } else {
            let input = InterleavedSlice::new(&input[0], channels, input_len / channels).expect("a block");
            let mut output =
                InterleavedSlice::new_mut(&mut output[0], channels, output_len / channels).expect("room");
            self.resampler.process_into_buffer(&input, &mut output, None)
        };
        progress.expect("the buffers have the agreed sizes").1
    }

    fn set_speed(&mut self, speed: f64) {
        let adjustable = self.resampler.as_adjustable().expect("only the sinc resampler is given speeds");
        adjustable.set_resample_ratio_relative(1.0 / speed, false).expect("the speed is within the range");
    }
}
