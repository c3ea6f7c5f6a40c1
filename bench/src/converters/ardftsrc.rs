//! ardftsrc, on whole buffers.

use anyhow::Result;
use ardftsrc::{InterleavedResampler, PRESET_HIGH};

use crate::job::Pair;

/// Converts one channel with its best preset. The output is not delayed.
pub fn convert(pair: Pair, samples: &[f64]) -> Result<Vec<f64>> {
    let config = PRESET_HIGH
        .with_input_rate(pair.from_hz as usize)
        .with_output_rate(pair.to_hz as usize)
        .with_channels(1);
    Ok(InterleavedResampler::<f64>::new(config)?.process_all(samples)?.interleave())
}
