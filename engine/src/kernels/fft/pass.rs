//! A pass of decimation in frequency, made on every lane at once.

use std::slice;

use fearless_simd::{Simd, SimdBase};

use super::windows::Split;
use crate::float::Float;
use crate::kernels::butterfly::{butterfly, product, splat};
use crate::kernels::{Vector, load, store};

/// Splits each block into as many as it has roots.
pub(super) struct Pass<T> {
    pub(super) roots: Vec<[T; 2]>,
    /// The vectors of a block, after the split.
    pub(super) span: usize,
    /// One for each vector of a block, butterfly by butterfly.
    pub(super) twiddles: Vec<[T; 2]>,
}

impl<T: Float> Pass<T> {
    #[inline(always)]
    pub(super) fn run<S: Simd, const RADIX: usize>(
        &self,
        simd: S,
        source: Option<[&[T]; 2]>,
        [re, im]: Split<'_, T>,
    ) {
        let Some(&roots) = self.roots.first_chunk::<RADIX>() else { return };
        let (lanes, (twiddles, _)) = (Vector::<T, S>::LEN, self.twiddles.as_chunks::<RADIX>());
        let (stride, length) = (twiddles.len() * lanes, re.len());
        // Pointers, so that one loop serves in place and out of it.
        let mut to = [re.as_mut_ptr(), im[..length].as_mut_ptr()];
        let mut from =
            source.map_or(to.map(<*mut T>::cast_const), |parts| parts.map(|part| part[..length].as_ptr()));
        // One loop over all blocks' columns. Given two, the compiler keeps a pointer to each row, and runs out of registers.
        let (mut column, mut left) = (0, length);
        while column > 0 || left >= RADIX * stride {
            let Some(turns) = twiddles.get(column) else { return };
            let mut points = [splat(simd, [T::ZERO; 2]); RADIX];
            // SAFETY: all four parts hold the block, which is `RADIX` rows of `stride`, with a vector in each
            // for every column. Each slice ends with its statement.
            unsafe {
                unrolled!(row in 0..RADIX => {
                    points[row] = [
                        load(simd, slice::from_raw_parts(from[0].add(row * stride), lanes), 0),
                        load(simd, slice::from_raw_parts(from[1].add(row * stride), lanes), 0),
                    ];
                });
                let mut bins = butterfly(simd, points, &roots);
                if column > 0 {
                    for row in 1..RADIX {
                        bins[row] = product::<T, S>(bins[row], splat(simd, turns[row]));
                    }
                }
                unrolled!(row in 0..RADIX => {
                    store::<T, S>(bins[row][0], slice::from_raw_parts_mut(to[0].add(row * stride), lanes), 0);
                    store::<T, S>(bins[row][1], slice::from_raw_parts_mut(to[1].add(row * stride), lanes), 0);
                });
            }
            let is_last = column + 1 == twiddles.len();
            let step = if is_last { lanes + (RADIX - 1) * stride } else { lanes };
            (column, left) = (if is_last { 0 } else { column + 1 }, left - step);
            (from, to) = (from.map(|part| part.wrapping_add(step)), to.map(|part| part.wrapping_add(step)));
        }
    }
}
