//! The FIR kernel of 2x stages, vectorised across outputs.
//!
//! Even lanes run one polyphase branch and odd lanes the other:
//! `sum[j] = Σ pair[k][j % 2] · input[j + 2k]`. Fed with doubled samples, that is an interpolator.
//! With neighbouring sums added, it is a decimator.

use fearless_simd::{Level, Simd, SimdBase, SimdFloat, dispatch};

use super::{Vector, add_pairs, load, load_unchecked, store};
use crate::float::{Aligned, Float};

/// The bytes that every processor can broadcast straight from memory.
const BLOCK_BYTES: usize = 16;

/// A filter's taps in pairs, oldest first, each pair repeated to fill a block.
pub(crate) struct Pairs<T> {
    blocks: Aligned<T>,
    count: usize,
}

impl<T: Float> Pairs<T> {
    const BLOCK: usize = BLOCK_BYTES / size_of::<T>();

    /// Zeros are put before `pairs` if their count is odd.
    pub(crate) fn new(pairs: &[[f64; 2]]) -> Self {
        let count = pairs.len().next_multiple_of(2);
        let mut blocks = Aligned::zeros(count * Self::BLOCK);
        for (block, pair) in blocks.rchunks_exact_mut(Self::BLOCK).zip(pairs.iter().rev()) {
            block.iter_mut().zip(pair.iter().cycle()).for_each(|(lane, tap)| *lane = T::of(*tap));
        }
        Self { blocks, count }
    }

    pub(crate) fn count(&self) -> usize {
        self.count
    }

    /// Writes `2 * frames` samples, reading `frames + count - 1`. Both slices need slack, and
    /// `scratch` must hold twice what is read.
    pub(crate) fn interpolate(
        &self,
        level: Level,
        input: &[T],
        scratch: &mut [T],
        output: &mut [T],
        frames: usize,
    ) {
        dispatch!(level, simd => {
            double(simd, input, scratch, frames + self.count - 1);
            self.filter::<_, false>(simd, scratch, output, 2 * frames);
        });
    }

    /// Writes `frames` samples, reading `2 * (frames + count - 1)`. Both slices need slack.
    pub(crate) fn decimate(&self, level: Level, input: &[T], output: &mut [T], frames: usize) {
        dispatch!(level, simd => self.filter::<_, true>(simd, input, output, 2 * frames));
    }

    /// Eight sums in flight hide the latency of a multiply-add. The taps are summed in two halves,
    /// so that a short tile can reach eight by running both at once.
    #[inline(always)]
    fn filter<S: Simd, const DECIMATE: bool>(&self, simd: S, input: &[T], output: &mut [T], sums: usize) {
        let lanes = Vector::<T, S>::LEN;
        let half = self.count / 2;
        let mut start = 0;
        while start + 4 * lanes < sums {
            let [early] = self.tile::<S, 8, 1>(simd, &input[start..], [0]);
            let [late] = self.tile::<S, 8, 1>(simd, &input[start..], [half]);
            write::<T, S, 8, DECIMATE>(early, late, output, start);
            start += 8 * lanes;
        }
        if start < sums {
            let [early, late] = self.tile::<S, 4, 2>(simd, &input[start..], [0, half]);
            write::<T, S, 4, DECIMATE>(early, late, output, start);
        }
    }

    /// Sums half the taps from each of `firsts` on, for `TILE` vectors of outputs.
    ///
    /// Taps a whole vector apart see the same input vectors shifted by one, so those stay in
    /// registers and each step loads only one.
    #[inline(always)]
    fn tile<S: Simd, const TILE: usize, const HALVES: usize>(
        &self,
        simd: S,
        input: &[T],
        firsts: [usize; HALVES],
    ) -> [[Vector<T, S>; TILE]; HALVES] {
        let lanes = Vector::<T, S>::LEN;
        let (half, stride) = (self.count / 2, lanes / 2);
        let span = 2 * (half - 1) + TILE * lanes;
        let inputs = firsts.map(|first| &input[2 * first..][..span]);
        let blocks = firsts.map(|first| &self.blocks[first * Self::BLOCK..][..half * Self::BLOCK]);
        let mut sums = [[Vector::<T, S>::splat(simd, T::ZERO); TILE]; HALVES];
        let mut windows = sums;
        for residue in 0..stride.min(half) {
            for way in 0..HALVES {
                for (slot, vector) in windows[way][1..].iter_mut().enumerate() {
                    // SAFETY: `residue < half` and `slot < TILE`, so the vector ends within `span`.
                    *vector = unsafe { load_unchecked(simd, inputs[way], 2 * residue + slot * lanes) };
                }
            }
            let mut tap = residue;
            while tap < half {
                for way in 0..HALVES {
                    // SAFETY: `tap < half`, so the block is in its half and the vector ends within `span`.
                    let (block, newest) = unsafe {
                        let block = blocks[way].get_unchecked(tap * Self::BLOCK..(tap + 1) * Self::BLOCK);
                        (block, load_unchecked(simd, inputs[way], 2 * tap + (TILE - 1) * lanes))
                    };
                    let weights = Vector::<T, S>::block_splat(SimdBase::from_slice(simd, block));
                    for slot in 0..TILE {
                        windows[way][slot] = if slot + 1 < TILE { windows[way][slot + 1] } else { newest };
                        sums[way][slot] = windows[way][slot].mul_add(weights, sums[way][slot]);
                    }
                }
                tap += stride;
            }
        }
        sums
    }
}

#[inline(always)]
fn double<T: Float, S: Simd>(simd: S, input: &[T], doubled: &mut [T], frames: usize) {
    let lanes = Vector::<T, S>::LEN;
    for start in (0..frames).step_by(lanes) {
        let samples = load(simd, input, start);
        let (low, high) = samples.interleave(samples);
        store::<T, S>(low, doubled, 2 * start);
        store::<T, S>(high, doubled, 2 * start + lanes);
    }
}

#[inline(always)]
fn write<T: Float, S: Simd, const TILE: usize, const DECIMATE: bool>(
    early: [Vector<T, S>; TILE],
    late: [Vector<T, S>; TILE],
    output: &mut [T],
    start: usize,
) {
    let lanes = Vector::<T, S>::LEN;
    for pair in 0..TILE / 2 {
        let (low, high) = (early[2 * pair] + late[2 * pair], early[2 * pair + 1] + late[2 * pair + 1]);
        if DECIMATE {
            store::<T, S>(add_pairs::<T, S>(low, high), output, start / 2 + pair * lanes);
        } else {
            store::<T, S>(low, output, start + 2 * pair * lanes);
            store::<T, S>(high, output, start + (2 * pair + 1) * lanes);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{levels, noise};
    use crate::queue::SLACK;

    fn check<T: Float>(tolerance: f64) {
        for (count, frames) in [(2, 1), (4, 33), (18, 64), (152, 97), (38, 200)] {
            let taps = noise::<f64>(2 * count, 1);
            let pairs = Pairs::<T>::new(taps.as_chunks().0);
            let input = noise::<T>(2 * (frames + count) + SLACK, 2);
            for level in levels() {
                let (mut output, mut scratch) = (input.clone(), input.clone());
                pairs.interpolate(level, &input, &mut scratch, &mut output, frames);
                for (index, sample) in output[..2 * frames].iter().enumerate() {
                    let plain: f64 =
                        (0..count).map(|k| taps[2 * k + index % 2] * input[index / 2 + k].widen()).sum();
                    assert!((sample.widen() - plain).abs() < tolerance, "{level:?} up {count} at {index}");
                }
                pairs.decimate(level, &input, &mut output, frames);
                for (index, sample) in output[..frames].iter().enumerate() {
                    let plain: f64 = (0..2 * count).map(|k| taps[k] * input[2 * index + k].widen()).sum();
                    assert!((sample.widen() - plain).abs() < tolerance, "{level:?} down {count} at {index}");
                }
            }
        }
    }

    #[test]
    fn every_width_matches_the_scalar_sum() {
        check::<f32>(2e-5);
        check::<f64>(1e-13);
    }
}
