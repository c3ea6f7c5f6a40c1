//! The FIR kernel of 2x stages, vectorised across outputs.
//!
//! Even lanes run one polyphase branch and odd lanes the other:
//! `sum[j] = Σ taps[2k + j % 2] · input[j + 2k]`. Fed with doubled samples, that is an interpolator.
//! With neighbouring sums added, it is a decimator. Symmetric taps are folded: the two samples that
//! share a tap are added first, which many processors do beside their multiplications.

use std::hint::black_box;

use fearless_simd::{Level, Simd, SimdBase, SimdFloat, dispatch};

use super::{BLOCK_BYTES, Vector, has_many_registers, load, load_unchecked, store, swap_within_blocks};
use crate::float::{Aligned, Float};

/// The most pairs to which a tile rounds up a folded filter, with zeros past its middle.
const ROUND_PAIRS: usize = 16;

/// A filter's taps in pairs, each pair repeated to fill a block.
pub(crate) struct Pairs<T> {
    blocks: Aligned<T>,
    /// The pairs that are multiplied: an even number.
    count: usize,
    length: usize,
    folded: bool,
}

impl<T: Float> Pairs<T> {
    const BLOCK: usize = BLOCK_BYTES / size_of::<T>();

    /// The first of `taps` weighs the oldest sample.
    pub(crate) fn new(mut taps: Vec<f64>) -> Self {
        let length = taps.len();
        // Folding doubles the loads that begin a pass, which a short filter does not earn back.
        let folded = length >= 8 * T::MAX_LANES && length % 2 == 1 && taps.iter().eq(taps.iter().rev());
        if folded {
            taps.truncate(length / 2 + 1);
            // The middle sample is its own mirror image.
            taps[length / 2] /= 2.0;
        }
        taps.resize(taps.len().next_multiple_of(4), 0.0);
        let mut blocks = Aligned::zeros((taps.len() / 2).next_multiple_of(ROUND_PAIRS) * Self::BLOCK);
        for (block, pair) in blocks.chunks_exact_mut(Self::BLOCK).zip(taps.chunks(2)) {
            block.iter_mut().zip(pair.iter().cycle()).for_each(|(lane, tap)| *lane = T::of(*tap));
        }
        Self { blocks, count: taps.len() / 2, length, folded }
    }

    pub(crate) fn length(&self) -> usize {
        self.length
    }

    /// Writes `2 * frames` samples, reading `frames + length / 2`, for an odd length. `scratch` must
    /// hold twice what is read. All three slices need slack.
    #[inline(always)]
    pub(crate) fn interpolate(
        &self,
        simd: Level,
        input: &[T],
        scratch: &mut [T],
        output: &mut [T],
        frames: usize,
    ) {
        dispatch!(simd, simd => double(simd, input, scratch, frames + self.length / 2));
        self.run::<false>(simd, &scratch[1..], output, 2 * frames);
    }

    /// Writes `frames` samples, reading `2 * (frames - 1) + length`. Both slices need slack.
    #[inline(always)]
    pub(crate) fn decimate(&self, simd: Level, input: &[T], output: &mut [T], frames: usize) {
        self.run::<true>(simd, input, output, 2 * frames);
    }

    #[inline(always)]
    fn run<const DECIMATE: bool>(&self, simd: Level, input: &[T], output: &mut [T], sums: usize) {
        if self.folded {
            dispatch!(simd, simd => self.filter::<_, true, DECIMATE>(simd, input, output, sums));
        } else {
            dispatch!(simd, simd => self.filter::<_, false, DECIMATE>(simd, input, output, sums));
        }
    }

    /// Eight sums in flight hide the latency of a multiply-add, where there are registers for them.
    /// A short tile has fewer, so it makes two passes at once.
    #[inline(always)]
    fn filter<S: Simd, const FOLDED: bool, const DECIMATE: bool>(
        &self,
        simd: S,
        input: &[T],
        output: &mut [T],
        sums: usize,
    ) {
        let lanes = Vector::<T, S>::LEN;
        let widest = lanes == T::MAX_LANES;
        // A vector on the stack aligns the frame, so that what a tile spills does not straddle cache lines.
        black_box(&mut Vector::<T, S>::splat(simd, T::ZERO));
        let mut start = 0;
        while start < sums {
            let input = &input[start..];
            start += lanes
                * if FOLDED && !has_many_registers::<T>(lanes) {
                    write::<T, S, DECIMATE>(&self.tile::<S, FOLDED, 4, 1>(simd, input), output, start)
                } else if widest && sums - start <= 2 * lanes {
                    write::<T, S, DECIMATE>(&self.tile::<S, FOLDED, 2, 2>(simd, input), output, start)
                } else if widest && sums - start <= 4 * lanes {
                    write::<T, S, DECIMATE>(&self.tile::<S, FOLDED, 4, 2>(simd, input), output, start)
                } else {
                    write::<T, S, DECIMATE>(&self.tile::<S, FOLDED, 8, 1>(simd, input), output, start)
                };
        }
    }

    /// The sums of `TILE` vectors of outputs, in passes that are made `WAYS` at a time.
    ///
    /// A pass takes pairs a whole vector apart. They see the same input vectors shifted by one, so
    /// those stay in a ring of registers and each step loads only one. Each pass starts from zero and
    /// ends at the largest taps, which keeps the rounding some 8 dB lower than one running sum would.
    #[inline(always)]
    fn tile<S: Simd, const FOLDED: bool, const TILE: usize, const WAYS: usize>(
        &self,
        simd: S,
        input: &[T],
    ) -> [Vector<T, S>; TILE] {
        let lanes = Vector::<T, S>::LEN;
        let stride = lanes / 2;
        // Testing for the end only once in each turn of a small ring of registers saves a fifth of the instructions.
        let whole_rounds = FOLDED && WAYS == 1 && TILE * stride <= ROUND_PAIRS;
        let count = if whole_rounds { self.count.next_multiple_of(TILE * stride) } else { self.count };
        let last_offset = if FOLDED { self.length - 2 } else { 2 * (count - 1) };
        assert!(2 * (count - 1) <= last_offset && count % WAYS == 0 && stride % WAYS == 0);
        let (input, blocks) = (&input[..last_offset + TILE * lanes], &self.blocks[..count * Self::BLOCK]);

        let zeros = [Vector::<T, S>::splat(simd, T::ZERO); TILE];
        let mut totals = zeros;
        let mut pass = 0;
        while pass < stride.min(count) {
            let [mut sums, mut older, mut newer] = [[zeros; WAYS]; 3];
            // SAFETY: `step` and `count` are multiples of `WAYS`, and `count` of a round if only its end is
            // tested, so every `pair` is below `count`. Then `2 * pair <= last_offset`, and each vector
            // lies in `input` and each block in `blocks`.
            unsafe {
                for way in 0..WAYS {
                    let pair = pass + way;
                    for slot in 1..TILE {
                        older[way][slot - 1] = load_unchecked(simd, input, 2 * pair + (slot - 1) * lanes);
                        if FOLDED {
                            // Mirrored, the two samples of a pair change places.
                            let mirrored = load_unchecked(simd, input, last_offset - 2 * pair + slot * lanes);
                            newer[way][slot] = swap_within_blocks::<T, S>(simd, mirrored, 1);
                        }
                    }
                }
                let mut step = pass;
                'steps: loop {
                    unrolled!(turn in 0..TILE => {
                        for way in 0..WAYS {
                            let pair = step + way;
                            let block = blocks.get_unchecked(pair * Self::BLOCK..(pair + 1) * Self::BLOCK);
                            let weights = Vector::<T, S>::block_splat(SimdBase::from_slice(simd, block));
                            older[way][(turn + TILE - 1) % TILE] =
                                load_unchecked(simd, input, 2 * pair + (TILE - 1) * lanes);
                            if FOLDED {
                                let mirrored = load_unchecked(simd, input, last_offset - 2 * pair);
                                newer[way][(TILE - turn) % TILE] = swap_within_blocks::<T, S>(simd, mirrored, 1);
                            }
                            for slot in 0..TILE {
                                let mut samples = older[way][(slot + turn) % TILE];
                                if FOLDED {
                                    samples += newer[way][(slot + TILE - turn) % TILE];
                                }
                                sums[way][slot] = samples.mul_add(weights, sums[way][slot]);
                            }
                        }
                        step += stride;
                        if (turn == TILE - 1 || !whole_rounds) && step >= count {
                            break 'steps;
                        }
                    });
                }
            }
            for sums in sums {
                totals.iter_mut().zip(sums).for_each(|(total, sum)| *total += sum);
            }
            pass += WAYS;
        }
        totals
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

/// Stores the tile whose first sum is number `start`, and gives its vectors.
#[inline(always)]
fn write<T: Float, S: Simd, const DECIMATE: bool>(
    sums: &[Vector<T, S>],
    output: &mut [T],
    start: usize,
) -> usize {
    let lanes = Vector::<T, S>::LEN;
    for (index, &[low, high]) in sums.as_chunks().0.iter().enumerate() {
        if DECIMATE {
            let (even, odd) = low.deinterleave(high);
            store::<T, S>(even + odd, output, start / 2 + index * lanes);
        } else {
            store::<T, S>(low, output, start + 2 * index * lanes);
            store::<T, S>(high, output, start + (2 * index + 1) * lanes);
        }
    }
    sums.len()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{instruction_sets, noise};
    use crate::queue::SLACK;

    fn check<T: Float>(taps: &[f64], frames: usize, tolerance: f64) {
        let (pairs, length) = (Pairs::<T>::new(taps.to_vec()), taps.len());
        let input = noise::<T>(2 * frames + length + SLACK, 2);
        for simd in instruction_sets() {
            let (mut output, mut scratch) = (input.clone(), input.clone());
            pairs.interpolate(simd, &input, &mut scratch, &mut output, frames);
            for (index, sample) in output[..2 * frames].iter().enumerate() {
                let meeting = (index % 2..length).step_by(2);
                let plain: f64 =
                    meeting.map(|tap| taps[tap] * input[index / 2 + tap.div_ceil(2)].widen()).sum();
                assert!((sample.widen() - plain).abs() < tolerance, "{simd:?} up {length} at {index}");
            }
            pairs.decimate(simd, &input, &mut output, frames);
            for (index, sample) in output[..frames].iter().enumerate() {
                let plain: f64 = (0..length).map(|tap| taps[tap] * input[2 * index + tap].widen()).sum();
                assert!((sample.widen() - plain).abs() < tolerance, "{simd:?} down {length} at {index}");
            }
        }
    }

    #[test]
    fn rounding_leaves_room_under_the_residual_of_high() {
        let baked = crate::baked::Baked::read(crate::Quality::High, crate::Phase::Linear).unwrap();
        let taps = baked.sharp().unwrap().impulse_response();
        let pairs = Pairs::<f32>::new(taps.to_vec());
        for (simd, radians) in instruction_sets()
            .into_iter()
            .flat_map(|simd| [0.01, 0.37, 0.93, 1.41].map(|radians| (simd, radians)))
        {
            let input: Vec<f32> = (0..5000).map(|frame| (f64::from(frame) * radians).sin() as f32).collect();
            let mut output = input.clone();
            pairs.decimate(simd, &input, &mut output, 2000);
            let exact = |frame: usize| {
                taps.iter().zip(&input[2 * frame..]).map(|(tap, sample)| tap * sample.widen()).sum::<f64>()
            };
            let power: f64 =
                (0..2000).map(|frame| (output[frame].widen() - exact(frame)).powi(2) / 1000.0).sum();
            assert!(10.0 * power.log10() < -138.0, "{simd:?} at {radians}: {} dB", 10.0 * power.log10());
        }
    }

    #[test]
    fn every_width_matches_the_scalar_sum() {
        for (length, frames) in
            [(1, 1), (7, 33), (9, 5), (11, 64), (13, 65), (35, 200), (65, 17), (67, 9), (129, 40), (307, 97)]
        {
            let uneven = noise::<f64>(length, 1);
            let symmetric: Vec<f64> = (0..length).map(|tap| uneven[tap.min(length - 1 - tap)]).collect();
            for taps in [uneven, symmetric] {
                check::<f32>(&taps, frames, 2e-5);
                check::<f64>(&taps, frames, 1e-13);
            }
        }
    }
}
