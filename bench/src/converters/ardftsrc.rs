//! ardftsrc, with its best preset.

use anyhow::Result;
use ardftsrc::{InterleavedResampler, PRESET_HIGH};

use super::chunked::TakesChunks;
use crate::job::Pair;

pub fn build(pair: Pair, channels: usize) -> Result<InterleavedResampler<f64>> {
    let config = PRESET_HIGH.with_input_rate(pair.from_hz as usize).with_output_rate(pair.to_hz as usize);
    Ok(InterleavedResampler::new(config.with_channels(channels))?)
}

/// Converts one whole channel. The output is not delayed.
pub fn convert(pair: Pair, samples: &[f64]) -> Result<Vec<f64>> {
    Ok(build(pair, 1)?.process_all(samples)?.interleave())
}

impl TakesChunks<f64> for InterleavedResampler<f64> {
    fn chunk_samples(&self) -> usize {
        self.input_buffer_size()
    }

    fn convert(&mut self, chunk: &[f64], output: &mut [f64]) -> usize {
        self.process_chunk(chunk, output).expect("the buffers have the agreed sizes")
    }
}
