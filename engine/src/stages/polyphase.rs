//! Any L/M, with one row of taps for each of the L phases.

use fearless_simd::Level;

use super::clock::Clock;
use super::{CHUNK, Place, Shape, Stage};
use crate::float::Float;
use crate::kernels::rows::{ReadRun, Reads, Rows};
use crate::queue::Queue;

pub(super) struct Polyphase<T> {
    simd: Level,
    clock: Clock,
    rows: Rows<T>,
    /// The reads repeat every L outputs, so one period and a chunk serve for ever.
    reads: Reads<T>,
    next_read: usize,
}

impl<T: Float> Polyphase<T> {
    pub(super) fn new(up: usize, down: usize, taps: &[f64], advance: u64) -> Self {
        let tick = |output: usize| output as u64 * down as u64 + advance;
        // Rows lie in the order of their use, which the processor can prefetch.
        let phases: Vec<usize> = (0..up).map(|output| (tick(output) % up as u64) as usize).collect();
        let tap =
            |row: usize, age: usize| taps.get(phases[row] + age * up).map_or(0.0, |tap| tap * up as f64);
        let rows = Rows::new(up, 1, taps.len().div_ceil(up), tap);

        let mut reads = Reads::new(up + CHUNK);
        for output in 0..up + CHUNK {
            reads.starts[output] = (tick(output) / up as u64) as u32;
            reads.pieces[output] = (output % up * rows.piece_size()) as u32;
        }
        Self {
            simd: Level::new(),
            clock: Clock::new(up as u64, down as u64, advance),
            rows,
            reads,
            next_read: 0,
        }
    }
}

impl<T: Float> Stage<T> for Polyphase<T> {
    fn shape(&self) -> Shape {
        Shape::direct(self.rows.width() - 1)
    }

    fn run(&mut self, input: &mut Queue<T>, output: &mut Queue<T>) {
        let mut left = self.clock.ready(input.len(), self.rows.width()).min(output.room());
        loop {
            let (first, count) = (self.next_read, left.min(CHUNK));
            let origin = self.reads.starts[first].wrapping_sub(self.clock.frame as u32);
            let run = ReadRun { reads: &self.reads, first, count, origin };
            self.rows.apply(self.simd, run, input.planes().zip(output.append(count)));
            self.clock.pass(count, input);
            self.next_read = (first + count) % self.clock.up as usize;
            left -= count;
            if left == 0 {
                return;
            }
        }
    }

    fn reset(&mut self) {
        self.clock.reset();
        self.next_read = 0;
    }

    fn inputs_for(&self, outputs: u64) -> u64 {
        self.clock.inputs_for(outputs)
    }

    fn resume(&mut self, frame: u64) -> Place {
        let place = self.clock.resume(frame, 1);
        self.next_read = (place.output % self.clock.up) as usize;
        place
    }
}
