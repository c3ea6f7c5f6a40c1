//! Mixes frames by a table of sums.

use crate::speakers::{self, LEFT, RIGHT, Speaker};

/// One source channel's part in a sum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Term {
    /// Counted from 0.
    pub channel: usize,
    /// What its samples are multiplied by.
    pub factor: f64,
}

/// A map fitted to a source. It makes the output's first channels, and any others stay silent.
#[derive(Clone, Debug, PartialEq)]
pub struct Routing {
    source_channels: usize,
    sums: Vec<Vec<Term>>,
}

impl Routing {
    pub(super) fn new(source_channels: usize, sums: Vec<Vec<Term>>) -> Self {
        Self { source_channels, sums }
    }

    pub(super) fn picking(source_channels: usize, picked: impl IntoIterator<Item = usize>) -> Self {
        let sums = picked.into_iter().map(|channel| vec![Term { channel, factor: 1.0 }]);
        Self::new(source_channels, sums.collect())
    }

    /// Sends each channel to its speaker, or to the nearest that the output has.
    pub(super) fn between_speakers(source: &[Speaker], output: &[Speaker]) -> Self {
        if output.len() == 1 {
            return Self::between_speakers(source, &[LEFT, RIGHT]).averaged();
        }
        let mut sums = vec![Vec::new(); output.len()];
        for (channel, &speaker) in source.iter().enumerate() {
            for (place, factor) in speakers::places(speaker, output) {
                sums[place].push(Term { channel, factor });
            }
        }
        Self::new(source.len(), sums)
    }

    /// The one channel that is the mean of those that this makes.
    pub(super) fn averaged(self) -> Self {
        let count = self.sums.len() as f64;
        let terms = self.sums.into_iter().flatten().map(|term| Term { factor: term.factor / count, ..term });
        Self::new(self.source_channels, vec![terms.collect()])
    }

    /// Only these of the channels that it makes, counted from 0.
    pub fn with_outputs(&self, outputs: impl IntoIterator<Item = usize>) -> Self {
        Self::new(self.source_channels, outputs.into_iter().map(|index| self.sums[index].clone()).collect())
    }

    /// How many channels it makes.
    pub fn channels(&self) -> usize {
        self.sums.len()
    }

    /// How many channels it reads.
    pub fn source_channels(&self) -> usize {
        self.source_channels
    }

    /// For each channel that it makes, the terms whose sum that is.
    pub fn sums(&self) -> &[Vec<Term>] {
        &self.sums
    }

    /// Whether every sample that it makes is one of the source's, or silence.
    pub fn only_moves(&self) -> bool {
        self.sums.iter().all(|sum| matches!(sum[..], [] | [Term { factor: 1.0, .. }]))
    }

    /// Turns interleaved frames of the source into interleaved frames of [`channels`](Self::channels) samples.
    pub fn mix<'a, S: Copy + Into<f64>>(&'a self, source: &'a [S]) -> impl Iterator<Item = f64> + 'a {
        source.chunks_exact(self.source_channels).flat_map(|frame| {
            self.sums.iter().map(|sum| {
                let terms = sum.iter().map(|term| term.factor * frame[term.channel].into());
                terms.reduce(|total, term| total + term).unwrap_or(0.0)
            })
        })
    }

    /// As [`mix`](Self::mix), in the samples of a device.
    pub fn apply<'a, S: Copy + Into<f64>>(&'a self, source: &'a [S]) -> impl Iterator<Item = f32> + 'a {
        self.mix(source).map(|sample| sample as f32)
    }
}
