//! The kernel of polyphase stages and of the table interpolator: one dot product per output.
//!
//! A vector's worth of outputs is summed at once, so the horizontal sums cost one step each.

use fearless_simd::{Level, Simd, SimdBase, SimdFloat, dispatch};

use super::{Vector, add_pairs, store};
use crate::bank::Table;
use crate::float::{Aligned, Float};

/// The lanes of the widest vector of any type.
const BATCH: usize = 16;

/// Where each output looks: the three fields of Smith and Gossett's time register.
pub(crate) struct Reads<T> {
    /// The oldest input sample under the row.
    pub(crate) starts: Vec<u32>,
    /// The first coefficient of the piece.
    pub(crate) pieces: Vec<u32>,
    /// η, how far past the start of the piece the output lies.
    pub(crate) fractions: Vec<T>,
}

impl<T: Float> Reads<T> {
    /// Has room for `outputs`, and for the rest of their last batch.
    pub(crate) fn new(outputs: usize) -> Self {
        let length = outputs + BATCH;
        Self { starts: vec![0; length], pieces: vec![0; length], fractions: vec![T::ZERO; length] }
    }
}

/// Pieces of `terms` rows each, with zeros before each row to fill whole vectors.
pub(crate) struct Rows<T> {
    coefficients: Aligned<T>,
    width: usize,
    terms: usize,
}

impl<T: Float> Rows<T> {
    /// `coefficient(row, age)` weighs the sample that is `age` before the newest.
    pub(crate) fn new(
        pieces: usize,
        terms: usize,
        taps: usize,
        coefficient: impl Fn(usize, usize) -> f64,
    ) -> Self {
        let width = taps.next_multiple_of(T::MAX_LANES);
        let mut coefficients = Aligned::zeros(pieces * terms * width);
        for (index, row) in coefficients.chunks_exact_mut(width).enumerate() {
            for (age, slot) in row.iter_mut().rev().take(taps).enumerate() {
                *slot = T::of(coefficient(index, age));
            }
        }
        Self { coefficients, width, terms }
    }

    pub(crate) fn from_table(table: &Table) -> Self {
        let (taps, terms) = (table.taps(), table.order() + 1);
        Self::new(table.phases(), terms, taps, |row, age| {
            table.piece(row / terms)[(row % terms + 1) * taps - 1 - age]
        })
    }

    /// The input samples under a row.
    pub(crate) fn width(&self) -> usize {
        self.width
    }

    /// The distance between pieces, for [`Reads::pieces`].
    pub(crate) fn piece_size(&self) -> usize {
        self.terms * self.width
    }

    /// Writes one output for each read.
    /// The output needs slack.
    pub(crate) fn apply(&self, level: Level, reads: Window<'_, T>, input: &[T], output: &mut [T]) {
        match self.terms {
            1 => dispatch!(level, simd => self.sum::<_, 1>(simd, reads, input, output)),
            2 => dispatch!(level, simd => self.sum::<_, 2>(simd, reads, input, output)),
            3 => dispatch!(level, simd => self.sum::<_, 3>(simd, reads, input, output)),
            _ => dispatch!(level, simd => self.sum::<_, 4>(simd, reads, input, output)),
        }
    }

    #[inline(always)]
    fn sum<S: Simd, const TERMS: usize>(
        &self,
        simd: S,
        window: Window<'_, T>,
        input: &[T],
        output: &mut [T],
    ) {
        let lanes = Vector::<T, S>::LEN;
        let (coefficients, width) = (&*self.coefficients, self.width);
        let Window { reads, first, count, origin } = window;
        let (Some(last_start), Some(last_piece)) =
            (input.len().checked_sub(width), coefficients.len().checked_sub(TERMS * width))
        else {
            return;
        };
        let limits = [last_start, last_piece].map(|limit| u32::try_from(limit).unwrap_or(u32::MAX));

        for done in (0..count).step_by(lanes) {
            let batch = first + done..first + done + lanes;
            let fractions = &reads.fractions[batch.clone()];
            // Reads past `count` only fill the batch and may point anywhere, so all are clamped.
            let (mut starts, mut pieces) = ([0; BATCH], [0; BATCH]);
            for (lane, (start, piece)) in
                reads.starts[batch.clone()].iter().zip(&reads.pieces[batch]).enumerate()
            {
                starts[lane] = start.wrapping_sub(origin).min(limits[0]);
                pieces[lane] = (*piece).min(limits[1]);
            }
            // From memory an index costs one load; left in a vector it costs several shuffles.
            let (starts, pieces) = std::hint::black_box((&starts, &pieces));

            let mut sums = [Vector::<T, S>::splat(simd, T::ZERO); BATCH];
            for tap in (0..width).step_by(lanes) {
                for lane in 0..lanes {
                    let (start, piece) = (starts[lane] as usize + tap, pieces[lane] as usize + tap);
                    // SAFETY: `lanes` divides `width`, so `tap + lanes <= width`, and the clamps
                    // leave `width` samples after each start and `TERMS * width` after each piece.
                    unsafe {
                        let mut weights = load_unchecked(simd, coefficients, piece + (TERMS - 1) * width);
                        for term in (0..TERMS - 1).rev() {
                            let row = load_unchecked(simd, coefficients, piece + term * width);
                            weights = weights.mul_add(fractions[lane], row);
                        }
                        sums[lane] = load_unchecked(simd, input, start).mul_add(weights, sums[lane]);
                    }
                }
            }
            for halving in 1..=lanes.ilog2() {
                for lane in 0..lanes >> halving {
                    sums[lane] = add_pairs::<T, S>(sums[2 * lane], sums[2 * lane + 1]);
                }
            }
            store::<T, S>(sums[0], output, done);
        }
    }
}

/// A run of reads.
#[derive(Clone, Copy)]
pub(crate) struct Window<'a, T> {
    pub(crate) reads: &'a Reads<T>,
    pub(crate) first: usize,
    pub(crate) count: usize,
    /// The start that means the input's first sample. Starts wrap.
    pub(crate) origin: u32,
}

impl<T> Reads<T> {
    pub(crate) fn first(&self, count: usize) -> Window<'_, T> {
        Window { reads: self, first: 0, count, origin: 0 }
    }
}

/// # Safety
/// A whole vector must fit in `samples` from `start` on.
#[inline(always)]
unsafe fn load_unchecked<T: Float, S: Simd>(simd: S, samples: &[T], start: usize) -> Vector<T, S> {
    // SAFETY: the caller's promise.
    Vector::<T, S>::from_slice(simd, unsafe { samples.get_unchecked(start..start + Vector::<T, S>::LEN) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{levels, noise};

    fn check<T: Float>(tolerance: f64) {
        const PIECES: usize = 5;
        const COUNT: usize = 37;
        for (terms, taps) in [(1, 3), (1, 70), (2, 16), (3, 17), (4, 32)] {
            let (values, input) = (noise::<f64>(PIECES * terms * taps, 3), noise::<T>(300, 4));
            let rows = Rows::<T>::new(PIECES, terms, taps, |row, age| values[row * taps + age]);
            let mut reads = Reads::new(COUNT);
            reads.fractions = noise(reads.fractions.len(), 5);
            reads.starts.fill(u32::MAX);
            for index in 0..COUNT {
                reads.starts[index] = (index * 53 % 200) as u32;
                reads.pieces[index] = (index % PIECES * rows.piece_size()) as u32;
            }
            for level in levels() {
                let mut output = vec![T::ZERO; COUNT + BATCH];
                rows.apply(level, reads.first(COUNT), &input, &mut output);
                for (index, sample) in output[..COUNT].iter().enumerate() {
                    let newest = reads.starts[index] as usize + rows.width() - 1;
                    let term = |power: usize, age: usize| {
                        let weight = values[(index % PIECES * terms + power) * taps + age];
                        weight
                            * reads.fractions[index].widen().powi(power as i32)
                            * input[newest - age].widen()
                    };
                    let plain: f64 = (0..terms * taps).map(|k| term(k / taps, k % taps)).sum();
                    assert!(
                        (sample.widen() - plain).abs() < tolerance,
                        "{level:?} {terms}x{taps} at {index}"
                    );
                }
            }
        }
    }

    #[test]
    fn every_width_matches_the_scalar_sum() {
        check::<f32>(1e-5);
        check::<f64>(1e-13);
    }
}
