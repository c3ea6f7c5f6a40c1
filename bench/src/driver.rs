//! Feeds a converter blocks of its own sample type and layout, all made beforehand.

use std::hint::black_box;
use std::iter;

use crate::job::{Job, Motion, Way};
use crate::resampler::{Float, Resampler};

/// The size of the looped input: small enough to stay in the cache, so that memory is not what is timed.
const LOOP_SAMPLES: usize = 32_768;

/// What is fed while timing.
#[derive(Clone, Copy)]
pub enum Signal {
    Noise,
    Silence,
    /// Noise below the smallest normal number.
    Denormals,
    /// Normal numbers so small that their products with coefficients are not.
    NearDenormals,
}

/// White noise from -0.5 to 0.5, by Marsaglia's xorshift.
pub fn noise() -> impl Iterator<Item = f64> {
    let mut state = 0x9E37_79B9_7F4A_7C15_u64;
    iter::repeat_with(move || {
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        state as f64 / u64::MAX as f64 - 0.5
    })
}

/// A converter with its buffers.
pub trait Driver {
    /// Fills the loop of input, and returns its length in blocks.
    fn load(&mut self, signal: Signal) -> usize;
    /// Converts one block of the loop at its speed, and returns the frames written.
    fn block(&mut self, index: usize) -> usize;
    /// Converts the whole loop, which is one cycle of the speed, and returns the frames written.
    fn pass(&mut self) -> usize;
    /// Sets the speed for [`Self::listen`].
    fn hold_speed(&mut self, speed: f64);
    /// Converts one block of a mono job, and adds what comes out to `heard`.
    fn listen(&mut self, block: &[f64], heard: &mut Vec<f64>);
}

pub struct Feeder<S, R> {
    resampler: R,
    job: Job,
    way: Way,
    /// Each block's speed and buffer.
    blocks: Vec<(f64, Vec<Vec<S>>)>,
    output: Vec<Vec<S>>,
}

impl<S: Float, R: Resampler<S>> Feeder<S, R> {
    pub fn new(resampler: R, job: Job, way: Way) -> Self {
        let mut feeder = Self { resampler, job, way, blocks: Vec::new(), output: Vec::new() };
        feeder.output = feeder.buffer(job.ample_output_frames(way), &mut iter::repeat(0.0));
        feeder
    }

    fn buffer(&self, frames: usize, samples: &mut impl Iterator<Item = f64>) -> Vec<Vec<S>> {
        let planes = if self.way.planar { self.job.channels } else { 1 };
        let length = frames * self.job.channels / planes;
        (0..planes).map(|_| samples.take(length).map(S::nearest).collect()).collect()
    }
}

impl<S: Float, R: Resampler<S>> Driver for Feeder<S, R> {
    fn load(&mut self, signal: Signal) -> usize {
        let level = match signal {
            Signal::Noise => 1.0,
            Signal::Silence => 0.0,
            Signal::Denormals => S::SMALLEST_NORMAL,
            Signal::NearDenormals => 1e3 * S::SMALLEST_NORMAL,
        };
        let mut samples = noise().map(|sample| level * sample);
        let fewest = if self.job.motion == Motion::Fixed { 1 } else { 16 };
        let count = (LOOP_SAMPLES / (self.job.channels * self.way.block_frames)).max(fewest);
        let speeds = (0..count).map(|index| self.job.motion.speed_at(index as f64 / count as f64));
        self.blocks = speeds.map(|speed| (speed, self.buffer(self.way.block_frames, &mut samples))).collect();
        count
    }

    fn block(&mut self, index: usize) -> usize {
        let (speed, input) = &self.blocks[index];
        if self.job.motion != Motion::Fixed {
            self.resampler.set_speed(*speed);
        }
        self.resampler.process(input, black_box(&mut self.output))
    }

    fn pass(&mut self) -> usize {
        (0..self.blocks.len()).map(|index| self.block(index)).sum()
    }

    fn hold_speed(&mut self, speed: f64) {
        self.resampler.set_speed(speed);
    }

    fn listen(&mut self, block: &[f64], heard: &mut Vec<f64>) {
        let input = self.buffer(block.len(), &mut block.iter().copied());
        let frames = self.resampler.process(&input, &mut self.output);
        heard.extend(self.output[0][..frames].iter().map(|&sample| sample.into()));
    }
}
