//! What a block's own input adds to its output. Later outputs see more of it, so the weights form a triangle.

use std::ops::Range;

use fearless_simd::{Level, Simd, SimdBase, SimdFloat, dispatch};

use super::{Vector, has_many_registers, lanes, load, load_unchecked, store};
use crate::float::{Aligned, Float};

/// The vectors of outputs that are summed at once.
const TILE: usize = 2;
/// The most sums that take the inputs in turn, so that none waits for the multiply-add before it.
const WAYS: usize = 4;

/// The first taps of a filter that computes `y[m] = Σ taps[m·M + advance - k·L] · x[k]`.
pub(crate) struct Triangle<T> {
    simd: Level,
    /// For each value of `m·M - k·L`, the weights of one input in a vector of outputs from `m` on.
    rows: Aligned<T>,
    /// The row for the value 0. Those before it serve inputs that come after a tile's first output.
    origin: usize,
    up: usize,
    down: usize,
    advance: usize,
}

/// One channel of a block.
pub(crate) struct Block<'a, T> {
    /// From the block's start, as far as it has arrived, and slack.
    pub(crate) input: &'a [T],
    /// What earlier blocks add to each of its outputs.
    pub(crate) earlier: &'a [T],
    /// From the first wanted output on, with slack.
    pub(crate) output: &'a mut [T],
}

impl<T: Float> Triangle<T> {
    /// For blocks of `outputs`, a multiple of any tile.
    pub(crate) fn new(
        simd: Level,
        (up, down): (usize, usize),
        taps: &[f64],
        advance: usize,
        outputs: usize,
    ) -> Self {
        let lanes = lanes::<T>(simd);
        let origin = TILE * lanes * down + WAYS * up;
        let mut rows = Aligned::zeros((origin + outputs * down) * lanes);
        for (index, weight) in rows.iter_mut().enumerate() {
            let tap = (index / lanes + index % lanes * down + advance).checked_sub(origin);
            *weight = T::of(tap.and_then(|tap| taps.get(tap)).map_or(0.0, |tap| *tap));
        }
        Self { simd, rows, origin, up, down, advance }
    }

    /// Writes the `wanted` outputs of each channel. Channels go in twos, which share the weights.
    #[inline(always)]
    pub(crate) fn apply<'a>(&self, wanted: Range<usize>, mut channels: impl Iterator<Item = Block<'a, T>>) {
        while let Some(first) = channels.next() {
            match channels.next() {
                Some(second) => dispatch!(self.simd, simd => self.sum(simd, &wanted, [first, second])),
                None => return dispatch!(self.simd, simd => self.sum(simd, &wanted, [first])),
            }
        }
    }

    /// Tiles lie on a grid from the block's start, so an output's sum is the same however the block is cut.
    #[inline(always)]
    fn sum<S: Simd, const N: usize>(&self, simd: S, wanted: &Range<usize>, mut channels: [Block<'_, T>; N]) {
        let lanes = Vector::<T, S>::LEN;
        let (ways, size) = (if has_many_registers::<T>(lanes) { WAYS } else { WAYS / 2 }, TILE * lanes);
        let zero = Vector::<T, S>::splat(simd, T::ZERO);
        let mut first = wanted.start / size * size;
        while first < wanted.end {
            let newest = ((first + size - 1) * self.down + self.advance) as u32 / self.up as u32;
            let count = (newest as usize + 1).next_multiple_of(ways);
            let (mut row, across) = ((self.origin + first * self.down) * lanes, lanes * self.down * lanes);
            let (rows, back) = (&self.rows[..row + (TILE - 1) * across + lanes], self.up * lanes);
            assert!((count - 1) * back <= row && channels.iter().all(|channel| count <= channel.input.len()));

            let mut sums = [[[zero; TILE]; N]; WAYS];
            for turn in 0..count / ways {
                unrolled!(way in 0..WAYS => {
                    if way < ways {
                        for vector in 0..TILE {
                            // SAFETY: the first input's rows end `rows`, and the assertion covers the last input.
                            unsafe {
                                let weights = load_unchecked(simd, rows, row + vector * across);
                                for (sums, channel) in sums[way % WAYS].iter_mut().zip(&channels) {
                                    let sample = *channel.input.get_unchecked(turn * ways + way);
                                    sums[vector] = weights.mul_add(sample, sums[vector]);
                                }
                            }
                        }
                        row = row.wrapping_sub(back);
                    }
                });
            }

            for (index, Block { earlier, output, .. }) in channels.iter_mut().enumerate() {
                let mut tile = [zero; TILE];
                for (vector, total) in tile.iter_mut().enumerate() {
                    *total = load(simd, earlier, first + vector * lanes);
                    sums[..ways].iter().for_each(|sums| *total += sums[index][vector]);
                }
                if let Some(start) = first.checked_sub(wanted.start) {
                    (0..TILE).for_each(|vector| store::<T, S>(tile[vector], output, start + vector * lanes));
                } else {
                    let mut shifted = [T::ZERO; 2 * TILE * 16];
                    (0..TILE).for_each(|vector| store::<T, S>(tile[vector], &mut shifted, vector * lanes));
                    output[..size].copy_from_slice(&shifted[wanted.start - first..][..size]);
                }
            }
            first += size;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{instruction_sets, noise};

    #[test]
    fn every_width_matches_the_scalar_sum() {
        let (taps, input, earlier) = (noise::<f64>(400, 1), noise::<f64>(300, 2), noise::<f64>(192, 3));
        for (up, down, advance) in [(2, 1, 0), (1, 2, 1), (3, 2, 1), (1, 3, 2)] {
            let wanted = 5..64 * up;
            for simd in instruction_sets() {
                let mut outputs = [[0.0; 256]; 3];
                let blocks =
                    outputs.iter_mut().map(|output| Block { input: &input, earlier: &earlier, output });
                Triangle::new(simd, (up, down), &taps, advance, wanted.end).apply(wanted.clone(), blocks);
                assert!(outputs[0] == outputs[2], "{simd:?} {up}/{down} differs in a pair of channels");
                for (found, frame) in outputs[1].iter().zip(wanted.clone()) {
                    let weights = taps[..=frame * down + advance].iter().rev().step_by(up);
                    let own: f64 = weights.zip(&input).map(|(weight, sample)| weight * sample).sum();
                    assert!((found - own - earlier[frame]).abs() < 1e-13, "{simd:?} {up}/{down} at {frame}");
                }
            }
        }
    }
}
