//! Gives blocks of any size to a converter that takes only interleaved chunks of one size.

use crate::job::{Job, Way};
use crate::resampler::{Float, Resampler};

/// A converter with a fixed chunk.
pub trait TakesChunks<S> {
    /// The samples in a chunk, over all channels.
    fn chunk_samples(&self) -> usize;
    /// Returns the samples written.
    fn convert(&mut self, chunk: &[S], output: &mut [S]) -> usize;
}

/// One converter for each buffer of a block, with the samples that wait for its chunk to fill.
pub struct Chunked<S, C> {
    converters: Vec<(C, Vec<S>)>,
    channels_each: usize,
}

impl<S, C> Chunked<S, C> {
    /// `build` takes the number of channels.
    pub fn new(job: Job, way: Way, build: impl Fn(usize) -> anyhow::Result<C>) -> anyhow::Result<Self> {
        let channels_each = if way.planar { 1 } else { job.channels };
        let converters = (0..job.channels / channels_each).map(|_| Ok((build(channels_each)?, Vec::new())));
        Ok(Self { converters: converters.collect::<anyhow::Result<_>>()?, channels_each })
    }
}

impl<S: Float, C: TakesChunks<S>> Resampler<S> for Chunked<S, C> {
    fn process(&mut self, input: &[Vec<S>], output: &mut [Vec<S>]) -> usize {
        let mut written = 0;
        for (((converter, waiting), input), output) in self.converters.iter_mut().zip(input).zip(output) {
            let size = converter.chunk_samples();
            // Whole chunks are read where they lie, so that only what is left over is copied.
            let (filling, rest) = input.split_at(((size - waiting.len()) % size).min(input.len()));
            waiting.extend_from_slice(filling);
            let chunks = waiting.chunks_exact(size).chain(rest.chunks_exact(size));
            written =
                chunks.fold(0, |written, chunk| written + converter.convert(chunk, &mut output[written..]));
            waiting.truncate(waiting.len() % size);
            waiting.extend_from_slice(rest.chunks_exact(size).remainder());
        }
        written / self.channels_each
    }
}
