//! Stages that double or halve the rate.

use fearless_simd::Level;

use super::{CHUNK, Place, Shape, Stage};
use crate::float::{Aligned, Float};
use crate::kernels::paired::Pairs;
use crate::queue::{Queue, SLACK};

/// Writes two frames for each that it reads.
pub(super) struct Doubler<T> {
    simd: Level,
    pairs: Pairs<T>,
    scratch: Aligned<T>,
}

impl<T: Float> Doubler<T> {
    pub(super) fn new(taps: &[f64]) -> Self {
        let to_odd_length = taps.len().is_multiple_of(2).then_some(0.0);
        let pairs = Pairs::new(taps.iter().map(|tap| 2.0 * tap).chain(to_odd_length).rev().collect());
        let scratch = Aligned::zeros(2 * CHUNK + pairs.length() + SLACK);
        Self { simd: Level::new(), pairs, scratch }
    }
}

impl<T: Float> Stage<T> for Doubler<T> {
    fn shape(&self) -> Shape {
        Shape { batch_out: 2, ..Shape::direct(self.pairs.length() / 2) }
    }

    fn run(&mut self, input: &mut Queue<T>, output: &mut Queue<T>) {
        while let frames @ 1.. = (input.len() - self.pairs.length() / 2).min(output.room() / 2).min(CHUNK) {
            for (from, to) in input.planes().zip(output.append(2 * frames)) {
                self.pairs.interpolate(self.simd, from, &mut self.scratch, to, frames);
            }
            input.consume(frames);
        }
    }

    fn reset(&mut self) {}

    fn inputs_for(&self, outputs: u64) -> u64 {
        outputs.div_ceil(2)
    }

    fn resume(&mut self, frame: u64) -> Place {
        Place::of_block(frame, 2, 1)
    }
}

/// Writes one frame for every two that it reads.
pub(super) struct Halver<T> {
    simd: Level,
    pairs: Pairs<T>,
    advance: usize,
}

impl<T: Float> Halver<T> {
    pub(super) fn new(taps: &[f64], advance: u64) -> Self {
        // Two taps at least, so that no output passes input that has not arrived.
        let to_two_taps = (taps.len() < 2).then_some(0.0);
        let pairs = Pairs::new(taps.iter().copied().chain(to_two_taps).rev().collect());
        Self { simd: Level::new(), pairs, advance: advance as usize }
    }
}

impl<T: Float> Stage<T> for Halver<T> {
    fn shape(&self) -> Shape {
        Shape { batch_in: 2, ..Shape::direct(self.pairs.length() - 1 - self.advance) }
    }

    fn run(&mut self, input: &mut Queue<T>, output: &mut Queue<T>) {
        let frames = ((input.len() + 2 - self.pairs.length()) / 2).min(output.room());
        for (from, to) in input.planes().zip(output.append(frames)) {
            self.pairs.decimate(self.simd, from, to, frames);
        }
        input.consume(2 * frames);
    }

    fn reset(&mut self) {}

    fn inputs_for(&self, outputs: u64) -> u64 {
        2 * outputs - 1 + self.advance as u64
    }

    fn resume(&mut self, frame: u64) -> Place {
        Place::of_block(frame, 1, 2)
    }
}
