//! The last step, which joins the lanes' transforms, for one square of vectors.

use std::hint::black_box;

use fearless_simd::{Simd, SimdBase};

use crate::float::Float;
use crate::kernels::butterfly::{Points, butterfly, product, splat};
use crate::kernels::{Vector, load, registers, transpose};

/// Vector number `index` of a table in which each vector's real parts are followed by its imaginary parts.
#[inline(always)]
pub(super) fn load_pair<T: Float, S: Simd>(simd: S, table: &[T], index: usize) -> Points<T, S> {
    let lanes = Vector::<T, S>::LEN;
    [load(simd, table, 2 * index * lanes), load(simd, table, (2 * index + 1) * lanes)]
}

/// Turns a square of bins by the first of `twiddles`, transforms across its lanes, and hands on each row.
///
/// A whole square would not fit the registers, so its even and its odd rows go one after the other. Half a
/// transposition leaves each with the even lanes' points beside the odd lanes', for a transform of half the length.
/// AVX2 takes it whole all the same, as that saves more in shuffles than it spills.
#[inline(always)]
pub(super) fn join_square<T: Float, S: Simd, const LANES: usize, const HALF: usize>(
    simd: S,
    row_in: impl Fn(usize) -> Points<T, S>,
    twiddles: &[T],
    roots: &[[T; 2]; LANES],
    mut row_out: impl FnMut(usize, Points<T, S>),
) {
    let twiddles = &twiddles[..2 * LANES * LANES];
    #[cfg(target_arch = "x86_64")]
    if const { LANES * size_of::<T>() == 32 }
        && let Some(avx2) = simd.level().as_avx2()
    {
        let mut parts = [[Vector::<T, S>::splat(simd, T::ZERO); LANES]; 2];
        unrolled!(row in 0..LANES => {
            [parts[0][row], parts[1][row]] = product::<T, S>(row_in(row), load_pair(simd, twiddles, row));
        });
        let re = super::avx2::transpose::<T, S, _>(avx2, parts[0]);
        let im = super::avx2::transpose::<T, S, _>(avx2, parts[1]);
        let mut points = [splat(simd, [T::ZERO; 2]); LANES];
        unrolled!(row in 0..LANES => { points[row] = [re[row], im[row]] });
        let bins = butterfly(simd, points, roots);
        unrolled!(row in 0..LANES => { row_out(row, bins[row]) });
        return;
    }
    let half_roots = std::array::from_fn(|index| roots[2 * index]);
    let zeros = [splat(simd, [T::ZERO; 2]); HALF];
    let (mut even, mut odd) = (zeros, zeros);
    unrolled!(parity in 0..2 => {
        let mut parts = [[Vector::<T, S>::splat(simd, T::ZERO); HALF]; 2];
        unrolled!(index in 0..HALF => {
            let row = 2 * index + parity;
            [parts[0][index], parts[1][index]] = product::<T, S>(row_in(row), load_pair(simd, twiddles, row));
        });
        let (re, im, mut points) = (transpose::<T, S, _>(parts[0]), transpose::<T, S, _>(parts[1]), zeros);
        unrolled!(index in 0..HALF => { points[index] = [re[index], im[index]] });
        *(if parity == 0 { &mut even } else { &mut odd }) = butterfly(simd, points, &half_roots);
        if parity == 0 && 2 * LANES >= registers::<T>(LANES) {
            // Left alone, the compiler mixes the halves, and spills far more than this.
            black_box(&mut even);
        }
    });
    unrolled!(row in 0..HALF => {
        let ([first_re, first_im], [second_re, second_im]) = (even[row], odd[row]);
        let ((a, c), (b, d)) = (first_re.interleave(second_re), first_im.interleave(second_im));
        let [c, d] = match row {
            0 => [c, d],
            _ if row == LANES / 4 => [d, -c],
            _ => product::<T, S>([c, d], splat(simd, roots[row])),
        };
        row_out(row, [a + c, b + d]);
        row_out(row + HALF, [a - c, b - d]);
    });
}
