//! The kernel of sparse and folded stages: a list of terms, vectorised across blocks.
//!
//! With the input split into strands, one for each frame of a block, the same term of successive
//! blocks reads successive samples. So any pattern of taps is one load and one multiply-add.

use fearless_simd::{Level, Simd, SimdBase, SimdFloat, dispatch};

use super::{Vector, load, store};
use crate::float::Float;

/// `weight · input[offset]`.
#[derive(Clone, Copy)]
pub(crate) struct Term<T> {
    pub(crate) offset: usize,
    pub(crate) weight: T,
}

/// How the terms make an output.
pub(crate) enum Sum<T> {
    /// Each term alone.
    Plain(Vec<[Term<T>; 1]>),
    /// The sum of a pair's inputs, times the first weight.
    Even(Vec<[Term<T>; 2]>),
    /// That, and their difference times the second weight: added for one output, subtracted for another.
    Mirrored(Vec<[Term<T>; 2]>),
}

impl<T: Float> Sum<T> {
    /// Writes `blocks` samples from `output[starts[0]]` on, and if mirrored from `starts[1]` too.
    /// Both slices need a vector of slack.
    pub(crate) fn apply(
        &self,
        simd: Level,
        input: &[T],
        output: &mut [T],
        starts: [usize; 2],
        blocks: usize,
    ) {
        match self {
            Self::Plain(terms) => {
                dispatch!(simd, simd => sum::<T, _, 1, false>(simd, terms, input, output, starts, blocks))
            }
            Self::Even(terms) => {
                dispatch!(simd, simd => sum::<T, _, 2, false>(simd, terms, input, output, starts, blocks))
            }
            Self::Mirrored(terms) => {
                dispatch!(simd, simd => sum::<T, _, 2, true>(simd, terms, input, output, starts, blocks))
            }
        }
    }
}

/// Eight sums in flight hide the latency of a multiply-add; narrower tiles finish the rest.
#[inline(always)]
fn sum<T: Float, S: Simd, const READS: usize, const MIRRORED: bool>(
    simd: S,
    terms: &[[Term<T>; READS]],
    input: &[T],
    output: &mut [T],
    starts: [usize; 2],
    blocks: usize,
) {
    let lanes = Vector::<T, S>::LEN;
    let mut done = 0;
    while done < blocks {
        let (input, starts) = (&input[done..], starts.map(|start| start + done));
        done += match (blocks - done).div_ceil(lanes) {
            8.. if !MIRRORED => tile::<T, S, READS, MIRRORED, 8>(simd, terms, input, output, starts),
            4.. => tile::<T, S, READS, MIRRORED, 4>(simd, terms, input, output, starts),
            2.. => tile::<T, S, READS, MIRRORED, 2>(simd, terms, input, output, starts),
            _ => tile::<T, S, READS, MIRRORED, 1>(simd, terms, input, output, starts),
        };
    }
}

/// Writes `TILE` vectors of outputs, and returns how many samples that is.
#[inline(always)]
fn tile<T: Float, S: Simd, const READS: usize, const MIRRORED: bool, const TILE: usize>(
    simd: S,
    terms: &[[Term<T>; READS]],
    input: &[T],
    output: &mut [T],
    starts: [usize; 2],
) -> usize {
    let lanes = Vector::<T, S>::LEN;
    let mut even = [Vector::<T, S>::splat(simd, T::ZERO); TILE];
    let mut odd = even;
    for reads in terms {
        let (first, second) = (reads[0], reads[READS - 1]);
        let (near, far) = (&input[first.offset..][..TILE * lanes], &input[second.offset..][..TILE * lanes]);
        for slot in 0..TILE {
            let (near, far) = (load(simd, near, slot * lanes), load(simd, far, slot * lanes));
            even[slot] = (if READS == 1 { near } else { near + far }).mul_add(first.weight, even[slot]);
            if MIRRORED {
                odd[slot] = (near - far).mul_add(second.weight, odd[slot]);
            }
        }
    }
    for slot in 0..TILE {
        store::<T, S>(
            if MIRRORED { even[slot] + odd[slot] } else { even[slot] },
            output,
            starts[0] + slot * lanes,
        );
        if MIRRORED {
            store::<T, S>(even[slot] - odd[slot], output, starts[1] + slot * lanes);
        }
    }
    TILE * lanes
}

/// Deals the first `count` samples of `frames` in turn to `ways` strands that start `stride` apart.
/// Both slices need slack.
pub(crate) fn split<T: Float>(
    simd: Level,
    frames: &[T],
    count: usize,
    strands: &mut [T],
    ways: usize,
    stride: usize,
) {
    if ways == 1 {
        return strands[..count].copy_from_slice(&frames[..count]);
    }
    if ways == 2 {
        return dispatch!(simd, simd => split_in_two(simd, frames, count, strands, stride));
    }
    for (block, frames) in frames[..count].chunks(ways).enumerate() {
        strands[block..].iter_mut().step_by(stride).zip(frames).for_each(|(slot, frame)| *slot = *frame);
    }
}

/// Undoes [`split`], for the samples numbered `wanted`.
pub(crate) fn join<T: Float>(
    simd: Level,
    strands: &[T],
    ways: usize,
    stride: usize,
    wanted: std::ops::Range<usize>,
    frames: &mut [T],
) {
    match (ways, wanted.start) {
        (1, _) => frames[..wanted.len()].copy_from_slice(&strands[wanted]),
        (2, 0) => dispatch!(simd, simd => join_two(simd, strands, stride, wanted.end, frames)),
        _ => {
            let (mut block, mut strand) = (wanted.start / ways, wanted.start % ways);
            for frame in &mut frames[..wanted.len()] {
                *frame = strands[strand * stride + block];
                (block, strand) = if strand + 1 == ways { (block + 1, 0) } else { (block, strand + 1) };
            }
        }
    }
}

#[inline(always)]
fn split_in_two<T: Float, S: Simd>(simd: S, frames: &[T], count: usize, strands: &mut [T], stride: usize) {
    let width = Vector::<T, S>::LEN;
    for block in (0..count.div_ceil(2)).step_by(width) {
        let (even, odd) = load(simd, frames, 2 * block).deinterleave(load(simd, frames, 2 * block + width));
        store::<T, S>(even, strands, block);
        store::<T, S>(odd, strands, stride + block);
    }
}

#[inline(always)]
fn join_two<T: Float, S: Simd>(simd: S, strands: &[T], stride: usize, count: usize, frames: &mut [T]) {
    let width = Vector::<T, S>::LEN;
    for block in (0..count.div_ceil(2)).step_by(width) {
        let (low, high) = load(simd, strands, block).interleave(load(simd, strands, stride + block));
        store::<T, S>(low, frames, 2 * block);
        store::<T, S>(high, frames, 2 * block + width);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{instruction_sets, noise};

    fn check<T: Float>(tolerance: f64) {
        const BLOCKS: usize = 251;
        let (input, weights) = (noise::<T>(400, 6), noise::<T>(40, 7));
        let term = |index: usize| Term { offset: index * 37 % 101, weight: weights[index] };
        let pairs: Vec<_> = (0..20).map(|pair| [term(2 * pair), term(2 * pair + 1)]).collect();
        let singles = pairs.iter().map(|pair| [pair[0]]).collect();
        // Each sum, with what it makes of the second input and of the difference.
        let sums = [
            (Sum::Plain(singles), 0.0, 0.0),
            (Sum::Even(pairs.clone()), 1.0, 0.0),
            (Sum::Mirrored(pairs.clone()), 1.0, 1.0),
        ];
        for (simd, (sum, second, difference)) in
            instruction_sets().into_iter().flat_map(|simd| sums.iter().map(move |sum| (simd, sum)))
        {
            let mut output = vec![T::ZERO; 600];
            sum.apply(simd, &input, &mut output, [0, 300], BLOCKS);
            for block in 0..BLOCKS {
                let (mut even, mut odd) = (0.0, 0.0);
                for pair in &pairs {
                    let [near, far] = pair.map(|term| input[term.offset + block].widen());
                    even += pair[0].weight.widen() * (near + second * far);
                    odd += pair[1].weight.widen() * (near - far) * difference;
                }
                assert!((output[block].widen() - (even + odd)).abs() < tolerance, "{simd:?} at {block}");
                assert!((output[300 + block].widen() - (even - odd) * difference).abs() < tolerance);
            }
        }
    }

    #[test]
    fn every_width_matches_the_scalar_sum() {
        check::<f32>(1e-5);
        check::<f64>(1e-13);
    }
}
