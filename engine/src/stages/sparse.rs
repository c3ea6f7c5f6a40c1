//! Any L/M, computing only the terms that it is given. Lth-band filters skip their zeros here.
//!
//! A block is M frames in and L frames out, and each output of a block is a row of terms.

use fearless_simd::Level;

use super::{CHUNK, Place, Shape, Stage};
use crate::float::{Aligned, Float};
use crate::kernels::terms::{Sum, Term, join, split};
use crate::queue::Queue;

/// Where a block's inputs and taps lie. A column is an input frame, counted from the oldest needed.
pub(super) struct Layout<'a> {
    pub(super) up: usize,
    pub(super) down: usize,
    pub(super) taps: &'a [f64],
    advance: usize,
    history: usize,
    /// The most blocks that are computed at once.
    blocks: usize,
    input_stride: usize,
}

/// One or two outputs of each block, and the newest column that they read.
pub(super) struct Rows<T> {
    pub(super) rows: [usize; 2],
    pub(super) newest: usize,
    pub(super) sum: Sum<T>,
}

pub(super) struct Sparse<T> {
    simd: Level,
    up: usize,
    down: usize,
    history: usize,
    blocks: usize,
    rows: Vec<Rows<T>>,
    /// The frames of its block that each output waits for.
    waits: Vec<usize>,
    /// The next output, counted from the block at the head of the queue.
    next: usize,
    input_strands: Aligned<T>,
    input_stride: usize,
    output_strands: Aligned<T>,
    output_stride: usize,
}

impl<'a> Layout<'a> {
    pub(super) fn new<T: Float>(up: usize, down: usize, taps: &'a [f64], advance: u64) -> Self {
        let (history, blocks) = ((taps.len() - 1) / up, CHUNK / up.max(down) + 2);
        let input_stride = stride::<T>(history.div_ceil(down) + blocks);
        Self { up, down, taps, advance: advance as usize, history, blocks, input_stride }
    }

    /// The index of the tap that meets column 0 in `row`, were the filter that long.
    pub(super) fn tick(&self, row: usize) -> u64 {
        row as u64 * self.down as u64 + (self.advance + self.history * self.up) as u64
    }

    pub(super) fn newest(&self, row: usize) -> usize {
        (self.tick(row) / self.up as u64) as usize
    }

    /// The columns that may have a tap in `row`.
    pub(super) fn columns(&self, row: usize) -> std::ops::RangeInclusive<usize> {
        self.newest(row) - self.history..=self.newest(row)
    }

    /// The weight of `column` in `row`, with the stage's gain.
    pub(super) fn weight(&self, row: usize, column: usize) -> f64 {
        let index = self.tick(row).checked_sub(column as u64 * self.up as u64);
        index
            .and_then(|index| self.taps.get(usize::try_from(index).ok()?))
            .map_or(0.0, |tap| tap * self.up as f64)
    }

    pub(super) fn term<T: Float>(&self, column: usize, weight: f64) -> Term<T> {
        Term { offset: column % self.down * self.input_stride + column / self.down, weight: T::of(weight) }
    }
}

/// Drops the terms that weigh nothing, and puts the lightest first, which rounds least.
pub(super) fn lightest_first<T: Float, const READS: usize>(
    terms: impl Iterator<Item = [Term<T>; READS]>,
) -> Vec<[Term<T>; READS]> {
    let weight = |reads: &[Term<T>; READS]| reads.iter().map(|term| term.weight.widen().abs()).sum::<f64>();
    let mut terms: Vec<_> = terms.filter(|reads| weight(reads) != 0.0).collect();
    terms.sort_by(|left, right| weight(left).total_cmp(&weight(right)));
    terms
}

/// Room for `samples` and a vector of slack, in an odd number of cache lines.
fn stride<T: Float>(samples: usize) -> usize {
    ((samples.div_ceil(T::MAX_LANES) + 1) | 1) * T::MAX_LANES
}

impl<T: Float> Sparse<T> {
    pub(super) fn new(up: usize, down: usize, taps: &[f64], advance: u64) -> Self {
        let layout = Layout::new::<T>(up, down, taps, advance);
        let plain = |row: usize| {
            let terms = layout.columns(row).map(|column| [layout.term(column, layout.weight(row, column))]);
            Rows { rows: [row; 2], newest: layout.newest(row), sum: Sum::Plain(lightest_first(terms)) }
        };
        Self::of_rows(&layout, (0..up).map(plain).collect())
    }

    pub(super) fn of_rows(layout: &Layout<'_>, rows: Vec<Rows<T>>) -> Self {
        let Layout { up, down, history, blocks, input_stride, .. } = *layout;
        let mut waits = vec![0; up];
        for Rows { rows, newest, .. } in &rows {
            rows.iter().for_each(|&row| waits[row] = newest + 1 - history);
        }
        // Outputs leave in order, so each also waits for those before it.
        (1..up).for_each(|row| waits[row] = waits[row].max(waits[row - 1]));
        let output_stride = stride::<T>(blocks);
        Self {
            simd: Level::new(),
            up,
            down,
            history,
            blocks,
            rows,
            waits,
            next: 0,
            input_strands: Aligned::zeros(if down == 1 { 0 } else { down * input_stride }),
            input_stride,
            output_strands: Aligned::zeros(up * output_stride),
            output_stride,
        }
    }

    /// Writes `count` outputs from `next` on. `waiting` frames of `input` have arrived.
    fn write(&mut self, input: &[T], waiting: usize, output: &mut [T], count: usize) {
        let wanted = self.next..self.next + count;
        let blocks = wanted.end.div_ceil(self.up);
        let strands = if self.down == 1 {
            input
        } else {
            let frames = waiting.min(self.history + blocks * self.down);
            split(self.simd, input, frames, &mut self.input_strands, self.down, self.input_stride);
            &self.input_strands
        };
        let is_wanted = |row: &usize| wanted.contains(row) || wanted.contains(&(row + self.up));
        for Rows { rows, sum, .. } in self.rows.iter().filter(|rows| rows.rows.iter().any(is_wanted)) {
            sum.apply(
                self.simd,
                strands,
                &mut self.output_strands,
                rows.map(|row| row * self.output_stride),
                blocks,
            );
        }
        join(self.simd, &self.output_strands, self.up, self.output_stride, wanted, output);
    }
}

impl<T: Float> Stage<T> for Sparse<T> {
    fn shape(&self) -> Shape {
        Shape { backlog: self.down, batch_in: self.down, ..Shape::direct(self.history) }
    }

    fn run(&mut self, input: &mut Queue<T>, output: &mut Queue<T>) {
        loop {
            let passed = (self.next / self.up).min((input.len() - self.history) / self.down);
            input.consume(passed * self.down);
            self.next -= passed * self.up;

            let arrived = (input.len() - self.history).min(self.blocks * self.down);
            let in_last_block = self.waits.partition_point(|&frames| frames <= arrived % self.down);
            let count = (arrived / self.down * self.up + in_last_block - self.next).min(output.room());
            if count == 0 {
                return;
            }
            for (channel, plane) in output.append(count).enumerate() {
                self.write(input.plane(channel), input.len(), plane, count);
            }
            self.next += count;
        }
    }

    fn reset(&mut self) {
        self.next = 0;
    }

    fn inputs_for(&self, outputs: u64) -> u64 {
        let (block, row) = ((outputs - 1) / self.up as u64, (outputs - 1) % self.up as u64);
        block * self.down as u64 + self.waits[row as usize].min(self.down) as u64
    }

    fn resume(&mut self, frame: u64) -> Place {
        Place::of_block(frame, self.up, self.down)
    }
}
