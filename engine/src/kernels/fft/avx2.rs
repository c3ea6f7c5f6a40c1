//! A transposition for AVX2, whose vectors are two blocks. Shuffles that cross between those cost far more, and
//! the portable ones always cross. This does so once.

use std::arch::x86_64::{
    __m256, _mm256_castpd_ps, _mm256_castps_pd, _mm256_permute2f128_ps, _mm256_unpackhi_pd,
    _mm256_unpackhi_ps, _mm256_unpacklo_pd, _mm256_unpacklo_ps,
};
use std::mem::transmute_copy;

use fearless_simd::{Avx2, Simd, SimdBase};

use crate::float::Float;
use crate::kernels::Vector;

/// Transposes a whole square.
#[inline(always)]
pub(super) fn transpose<T: Float, S: Simd, const LANES: usize>(
    _: Avx2,
    square: [Vector<T, S>; LANES],
) -> [Vector<T, S>; LANES] {
    assert!(size_of::<Vector<T, S>>() == size_of::<__m256>() && Vector::<T, S>::LEN == LANES);
    let block = LANES / 2;
    // SAFETY: both kinds of vector are 32 bytes of floats, and the token shows that the processor has AVX2.
    unsafe {
        let mut square: [__m256; LANES] = transmute_copy(&square);
        for _ in 0..block.ilog2() {
            let rows = square;
            unrolled!(pair in 0..LANES / 2 => {
                let first = 2 * pair / block * block + pair % (block / 2);
                let (a, b) = (rows[first], rows[first + block / 2]);
                [square[2 * pair], square[2 * pair + 1]] = if size_of::<T>() == size_of::<f32>() {
                    [_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b)]
                } else {
                    let (a, b) = (_mm256_castps_pd(a), _mm256_castps_pd(b));
                    [_mm256_castpd_ps(_mm256_unpacklo_pd(a, b)), _mm256_castpd_ps(_mm256_unpackhi_pd(a, b))]
                };
            });
        }
        unrolled!(row in 0..LANES / 2 => {
            let (a, b) = (square[row], square[block + row]);
            square[row] = _mm256_permute2f128_ps::<0x20>(a, b);
            square[block + row] = _mm256_permute2f128_ps::<0x31>(a, b);
        });
        transmute_copy(&square)
    }
}
