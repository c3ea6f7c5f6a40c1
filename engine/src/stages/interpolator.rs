//! Smith and Gossett's interpolator at a fixed ratio whose L is too large for a row per phase.

use fearless_simd::{Level, dispatch};

use super::clock::Clock;
use super::{CHUNK, Place, Shape, Stage};
use crate::bank::Table;
use crate::float::Float;
use crate::kernels::rows::Reads;
use crate::queue::Queue;
use crate::register::Lookup;

/// Leaves the register room for the frames of one period.
const FRACTION_BITS: u32 = 50;

/// The register is set from the exact clock this often, so its rounded step never adds up.
const PERIOD: usize = CHUNK;

pub(super) struct Interpolator<T> {
    simd: Level,
    /// Stands at the start of the current period.
    clock: Clock,
    /// The outputs written in this period.
    done: usize,
    step: i64,
    lookup: Lookup<T>,
    reads: Reads<T>,
}

impl<T: Float> Interpolator<T> {
    pub(super) fn new(up: u64, down: u64, table: &Table, advance: u64) -> Self {
        let clock = Clock::new(up, down, advance);
        let (step, lookup) = (fixed_point(down, up), Lookup::new(table));
        Self { simd: Level::new(), clock, done: 0, step, lookup, reads: Reads::new(PERIOD) }
    }

    #[inline(always)]
    fn aim(&mut self, count: usize) {
        let start =
            ((self.clock.frame as i64) << FRACTION_BITS) + fixed_point(self.clock.phase, self.clock.up);
        let (first, step) = (start + self.done as i64 * self.step, self.step);
        let times = (0..count as i64).map(|output| first + output * step);
        self.lookup.aim(&mut self.reads, times, FRACTION_BITS, |frame| frame as u32);
    }
}

impl<T: Float> Stage<T> for Interpolator<T> {
    fn shape(&self) -> Shape {
        let period = (PERIOD as u128 * u128::from(self.clock.down)).div_ceil(self.clock.up.into());
        Shape { backlog: period as usize + 1, ..Shape::direct(self.lookup.rows.width() - 1) }
    }

    fn run(&mut self, input: &mut Queue<T>, output: &mut Queue<T>) {
        loop {
            let ready = self.clock.ready(input.len(), self.lookup.rows.width()).min(PERIOD);
            let count = (ready - self.done).min(output.room());
            dispatch!(self.simd, _ => self.aim(count));
            self.lookup.rows.apply(
                self.simd,
                self.reads.first(count),
                input.planes().zip(output.append(count)),
            );
            self.done += count;
            if self.done < PERIOD {
                return;
            }
            self.clock.pass(PERIOD, input);
            self.done = 0;
        }
    }

    fn reset(&mut self) {
        self.clock.reset();
        self.done = 0;
    }

    fn inputs_for(&self, outputs: u64) -> u64 {
        self.clock.inputs_for(outputs)
    }

    fn resume(&mut self, frame: u64) -> Place {
        self.clock.resume(frame, PERIOD)
    }
}

/// Rounds down, so that the register never asks for a frame before the exact clock does.
fn fixed_point(ticks: u64, per_frame: u64) -> i64 {
    ((u128::from(ticks) << FRACTION_BITS) / u128::from(per_frame)) as i64
}
