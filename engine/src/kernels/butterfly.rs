//! Transforms of a few points, made in registers on every lane at once.

use fearless_simd::{Simd, SimdBase, SimdFloat};

use super::Vector;
use crate::float::Float;

/// A complex number in each lane: the real parts, then the imaginary.
pub(super) type Points<T, S> = [Vector<T, S>; 2];

#[inline(always)]
pub(super) fn splat<T: Float, S: Simd>(simd: S, [re, im]: [T; 2]) -> Points<T, S> {
    [SimdBase::splat(simd, re), SimdBase::splat(simd, im)]
}

#[inline(always)]
pub(super) fn product<T: Float, S: Simd>([a, b]: Points<T, S>, [c, d]: Points<T, S>) -> Points<T, S> {
    [a.mul_sub(c, b * d), a.mul_add(d, b * c)]
}

/// The DFT of `N` points, an odd number or a power of two. `roots` are the `N`th roots of unity.
#[inline(always)]
pub(super) fn butterfly<T: Float, S: Simd, const N: usize>(
    simd: S,
    mut points: [Points<T, S>; N],
    roots: &[[T; 2]; N],
) -> [Points<T, S>; N] {
    if const { N % 2 == 1 } {
        return by_pairs(simd, points, roots);
    }
    unrolled!(round in 0..N.ilog2() => { points = halve(simd, points, roots, round) });
    points
}

/// One round of Gentleman and Sande's decimation in frequency, in Stockham's order, which sorts the bins.
#[inline(always)]
fn halve<T: Float, S: Simd, const N: usize>(
    simd: S,
    points: [Points<T, S>; N],
    roots: &[[T; 2]; N],
    round: usize,
) -> [Points<T, S>; N] {
    let mut halves = points;
    unrolled!(pair in 0..N / 2 => {
        let ([a, b], [c, d]) = (points[pair], points[pair + N / 2]);
        let turn = pair >> round << round;
        halves[pair + turn] = [a + c, b + d];
        halves[pair + turn + (1 << round)] = match turn {
            0 => [a - c, b - d],
            _ if turn == N / 4 => [b - d, c - a],
            _ => product::<T, S>([a - c, b - d], splat(simd, roots[turn])),
        };
    });
    halves
}

/// Mirrored points share a cosine by their sum, and a sine by their difference.
#[inline(always)]
fn by_pairs<T: Float, S: Simd, const N: usize>(
    simd: S,
    points: [Points<T, S>; N],
    roots: &[[T; 2]; N],
) -> [Points<T, S>; N] {
    let mut bins = [points[0]; N];
    for bin in 1..N.div_ceil(2) {
        let ([a, b], [c, d]) = (points[bin], points[N - bin]);
        bins[0] = [bins[0][0] + (a + c), bins[0][1] + (b + d)];

        let (mut even, mut odd) = (points[0], splat(simd, [T::ZERO; 2]));
        for pair in 1..N.div_ceil(2) {
            let ([a, b], [c, d]) = (points[pair], points[N - pair]);
            let [cos, sin] = roots[pair * bin % N];
            even = [(a + c).mul_add(cos, even[0]), (b + d).mul_add(cos, even[1])];
            odd = [(a - c).mul_add(sin, odd[0]), (b - d).mul_add(sin, odd[1])];
        }
        bins[bin] = [even[0] - odd[1], even[1] + odd[0]];
        bins[N - bin] = [even[0] + odd[1], even[1] - odd[0]];
    }
    bins
}
