//! The kernel of polyphase stages and of the table interpolator: one dot product per output.
//!
//! A vector's worth of outputs is summed at once, so the horizontal sums cost one step each.

use fearless_simd::{Level, Select, Simd, SimdBase, SimdFloat, SimdMask, dispatch, u32x16};

use super::{BLOCK_BYTES, Vector, load_unchecked, store, swap_within_blocks};
use crate::bank::Table;
use crate::float::{Aligned, Float};

/// The lanes of the widest vector of any type.
const BATCH: usize = 16;
/// The outputs that are summed side by side: as many as have registers for their addresses.
const GROUP: usize = 4;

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
    /// `coefficient(row, age)` weighs the sample that is `age` before the newest. Where a piece is a
    /// single row, consecutive outputs must read consecutive pieces, the first again after the last.
    pub(crate) fn new(
        pieces: usize,
        terms: usize,
        taps: usize,
        coefficient: impl Fn(usize, usize) -> f64,
    ) -> Self {
        let width = taps.next_multiple_of(T::MAX_LANES);
        let mut coefficients = Aligned::zeros((pieces * terms + repeated_rows(terms, width)) * width);
        for (index, row) in coefficients.chunks_exact_mut(width).enumerate() {
            for (age, slot) in row.iter_mut().rev().take(taps).enumerate() {
                *slot = T::of(coefficient(index % (pieces * terms), age));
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

    /// Writes one output for each read, in each of `channels`: an input, and an output that has slack.
    /// Channels go in twos, which share the work of finding the weights.
    #[inline(always)]
    pub(crate) fn apply<'a>(
        &self,
        simd: Level,
        reads: ReadRun<'_, T>,
        mut channels: impl Iterator<Item = (&'a [T], &'a mut [T])>,
    ) {
        while let Some((input, output)) = channels.next() {
            match channels.next() {
                Some(other) => self.apply_to(simd, reads, [input, other.0], [output, other.1]),
                None => return self.apply_to(simd, reads, [input], [output]),
            }
        }
    }

    #[inline(always)]
    fn apply_to<const N: usize>(
        &self,
        simd: Level,
        reads: ReadRun<'_, T>,
        inputs: [&[T]; N],
        outputs: [&mut [T]; N],
    ) {
        match self.terms {
            1 => self.apply_terms::<1, N>(simd, reads, inputs, outputs),
            2 => self.apply_terms::<2, N>(simd, reads, inputs, outputs),
            3 => self.apply_terms::<3, N>(simd, reads, inputs, outputs),
            _ => self.apply_terms::<4, N>(simd, reads, inputs, outputs),
        }
    }

    #[inline(always)]
    fn apply_terms<const TERMS: usize, const N: usize>(
        &self,
        simd: Level,
        reads: ReadRun<'_, T>,
        inputs: [&[T]; N],
        outputs: [&mut [T]; N],
    ) {
        // Rows of one cache line are the commonest, and get a copy of the loop that knows their width.
        if const { T::MAX_LANES == BATCH && TERMS < 4 } && self.width == BATCH {
            dispatch!(simd, simd => self.sum::<_, TERMS, N>(simd, BATCH, reads, inputs, outputs));
        } else {
            dispatch!(simd, simd => self.sum::<_, TERMS, N>(simd, self.width, reads, inputs, outputs));
        }
    }

    #[inline(always)]
    fn sum<S: Simd, const TERMS: usize, const N: usize>(
        &self,
        simd: S,
        width: usize,
        run: ReadRun<'_, T>,
        inputs: [&[T]; N],
        outputs: [&mut [T]; N],
    ) {
        const { assert!(N <= 2) };
        let lanes = Vector::<T, S>::LEN;
        let group = lanes.min(GROUP);
        let coefficients = &*self.coefficients;
        let ReadRun { reads, first, count, origin } = run;
        let limit = |length: usize, needed: usize| {
            Some(u32::try_from(length.checked_sub(needed)?).unwrap_or(u32::MAX))
        };
        let (Some(last_start), Some(last_piece)) = (
            limit(inputs[0].len().min(inputs[N - 1].len()), width),
            limit(coefficients.len(), (TERMS + repeated_rows(TERMS, width)) * width),
        ) else {
            return;
        };

        for done in (0..count).step_by(lanes) {
            let batch = first + done..first + done + BATCH;
            let fractions = &reads.fractions[batch.clone()];
            let mut spare = [[0; BATCH]; 2];
            let [spare_starts, spare_pieces] = &mut spare;
            let starts = bounded(simd, &reads.starts[batch.clone()], origin, last_start, spare_starts);
            let pieces = &reads.pieces[batch];
            let in_turn = repeated_rows(TERMS, width) > 0;
            let first_piece = pieces[0].min(last_piece) as usize;
            let pieces =
                if in_turn { spare_pieces } else { bounded(simd, pieces, 0, last_piece, spare_pieces) };

            let zero = Vector::<T, S>::splat(simd, T::ZERO);
            let mut sums = [[zero; BATCH]; N];
            unrolled!(index in 0..Vector::<T, S>::LEN.div_ceil(GROUP) => {
                let mut dots = [[zero; GROUP]; N];
                let mut tap = 0;
                while tap < width {
                    for member in 0..group {
                        // Merging leaves its vectors' sums in bit-reversed order.
                        let lane = (index * group + member).reverse_bits() >> (usize::BITS - lanes.ilog2());
                        let start = starts[lane].wrapping_sub(origin) as usize + tap;
                        let piece = if in_turn { first_piece + lane * width } else { pieces[lane] as usize } + tap;
                        // SAFETY: `lanes` divides `width`, so `tap + lanes <= width`, and the bounds
                        // leave `width` samples after each start, and every row that is read after each piece.
                        unsafe {
                            let mut weights = load_unchecked(simd, coefficients, piece + (TERMS - 1) * width);
                            for term in (0..TERMS - 1).rev() {
                                let row = load_unchecked(simd, coefficients, piece + term * width);
                                weights = weights.mul_add(fractions[lane], row);
                            }
                            for (dots, input) in dots.iter_mut().zip(inputs) {
                                dots[member] = load_unchecked(simd, input, start).mul_add(weights, dots[member]);
                            }
                        }
                    }
                    tap += lanes;
                }
                for channel in 0..N {
                    sums[channel][index] = merge::<T, S>(simd, &mut dots[channel][..group], 0);
                }
            });
            for channel in 0..N {
                store::<T, S>(
                    merge::<T, S>(simd, &mut sums[channel][..lanes / group], group.ilog2()),
                    outputs[channel],
                    done,
                );
            }
        }
    }
}

/// How many of the first rows are repeated after the last, so that a batch of consecutive outputs reads
/// consecutive rows without wrapping. Only short rows with no interpolation between them are read that way.
#[inline(always)]
fn repeated_rows(terms: usize, width: usize) -> usize {
    if terms == 1 && width == BATCH { BATCH - 1 } else { 0 }
}

/// A batch of indices, none more than `last` past `origin`. Those that only fill a batch may point anywhere.
#[inline(always)]
fn bounded<'a, S: Simd>(
    simd: S,
    indices: &'a [u32],
    origin: u32,
    last: u32,
    spare: &'a mut [u32; BATCH],
) -> &'a [u32; BATCH] {
    let offsets = u32x16::from_slice(simd, indices) - origin;
    match indices.first_chunk() {
        Some(indices) if offsets.simd_le(last).all_true() => indices,
        _ => {
            (offsets.min(last) + origin).store_array(spare);
            spare
        }
    }
}

/// Packs a power of two of vectors into one, adding lanes to make room. Each has been merged `earlier` times.
#[inline(always)]
fn merge<T: Float, S: Simd>(simd: S, vectors: &mut [Vector<T, S>], earlier: u32) -> Vector<T, S> {
    let (lanes, block) = (Vector::<T, S>::LEN, BLOCK_BYTES / size_of::<T>());
    for halving in 0..vectors.len().ilog2() {
        let distance = block >> (earlier + halving + 1);
        for index in 0..vectors.len() >> (halving + 1) {
            let (first, second) = (vectors[2 * index], vectors[2 * index + 1]);
            // Most merges can stay within the blocks of a wide vector, where shuffles cost less.
            let (low, high) = if lanes > block && distance > 0 {
                let bits = if distance == 1 { 0x5555 } else { 0x3333 };
                let is_first = <Vector<T, S> as SimdBase<S>>::Mask::from_bitmask(simd, bits);
                (
                    is_first.select(first, second),
                    swap_within_blocks::<T, S>(simd, is_first.select(second, first), distance),
                )
            } else {
                first.interleave(second)
            };
            vectors[index] = low + high;
        }
    }
    vectors[0]
}

/// Consecutive reads, out of all that are planned.
#[derive(Clone, Copy)]
pub(crate) struct ReadRun<'a, T> {
    pub(crate) reads: &'a Reads<T>,
    pub(crate) first: usize,
    pub(crate) count: usize,
    /// What is subtracted from each start to give its index in the input. Both are counted modulo 2^32.
    pub(crate) origin: u32,
}

impl<T> Reads<T> {
    pub(crate) fn first(&self, count: usize) -> ReadRun<'_, T> {
        ReadRun { reads: self, first: 0, count, origin: 0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{instruction_sets, noise};

    fn check<T: Float>(tolerance: f64) {
        const PIECES: usize = 5;
        const COUNT: usize = 37;
        for (terms, taps) in [(1, 3), (1, 15), (1, 70), (2, 16), (3, 17), (4, 32)] {
            let (values, input) = (noise::<f64>(PIECES * terms * taps, 3), noise::<T>(300, 4));
            let rows = Rows::<T>::new(PIECES, terms, taps, |row, age| values[row * taps + age]);
            let mut reads = Reads::new(COUNT);
            reads.fractions = noise(reads.fractions.len(), 5);
            reads.starts.fill(u32::MAX);
            for index in 0..COUNT {
                reads.starts[index] = (index * 53 % 200) as u32;
                reads.pieces[index] = (index % PIECES * rows.piece_size()) as u32;
            }
            for simd in instruction_sets() {
                let other = noise::<T>(300, 6);
                let mut outputs = [(); 3].map(|()| vec![T::ZERO; COUNT + BATCH]);
                let channels = [&other[..], &input, &input]
                    .into_iter()
                    .zip(outputs.iter_mut().map(|output| &mut output[..]));
                rows.apply(simd, reads.first(COUNT), channels);
                let [_, paired, output] = outputs;
                assert!(paired == output, "{simd:?} {terms}x{taps} differs in a pair of channels");
                for (index, sample) in output[..COUNT].iter().enumerate() {
                    let newest = reads.starts[index] as usize + rows.width() - 1;
                    let term = |power: usize, age: usize| {
                        let weight = values[(index % PIECES * terms + power) * taps + age];
                        weight
                            * reads.fractions[index].widen().powi(power as i32)
                            * input[newest - age].widen()
                    };
                    let plain: f64 = (0..terms * taps).map(|k| term(k / taps, k % taps)).sum();
                    assert!((sample.widen() - plain).abs() < tolerance, "{simd:?} {terms}x{taps} at {index}");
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
