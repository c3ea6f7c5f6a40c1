//! The FFT converter of the crate `resampler`, which knows only the common rates.

use anyhow::{Context, Result};
use resampler::{ResamplerFft, SampleRate};

use super::chunked::TakesChunks;
use crate::job::Pair;

pub fn rates(pair: Pair) -> Option<(SampleRate, SampleRate)> {
    pair.from_hz.try_into().ok().zip(pair.to_hz.try_into().ok())
}

pub fn build(pair: Pair, channels: usize) -> Result<ResamplerFft> {
    let (from, to) = rates(pair).context("it has no such rate")?;
    Ok(ResamplerFft::new(channels, from, to))
}

impl TakesChunks<f32> for ResamplerFft {
    fn chunk_samples(&self) -> usize {
        self.chunk_size_input()
    }

    fn convert(&mut self, chunk: &[f32], output: &mut [f32]) -> usize {
        self.resample(chunk, output).expect("the buffers have the agreed sizes");
        self.chunk_size_output()
    }
}
