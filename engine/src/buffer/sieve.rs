//! Checks samples on their way into a queue, while they are still in registers.

use fearless_simd::{Select, Simd, SimdBase, SimdMask};

use crate::float::Float;
use crate::kernels::Vector;

/// Turns samples under the floor into silence, and notices any that is not under the ceiling.
pub(super) struct Sieve<T: Float, S: Simd> {
    pub(super) simd: S,
    floor: Vector<T, S>,
    ceiling: Vector<T, S>,
    under_ceiling: <Vector<T, S> as SimdBase<S>>::Mask,
}

impl<T: Float, S: Simd> Sieve<T, S> {
    #[inline(always)]
    pub(super) fn new(simd: S, floor: T, ceiling: T) -> Self {
        let (floor, ceiling) = (Vector::<T, S>::splat(simd, floor), Vector::<T, S>::splat(simd, ceiling));
        Self { simd, floor, ceiling, under_ceiling: SimdMask::splat(simd, true) }
    }

    #[inline(always)]
    pub(super) fn vector(&mut self, samples: Vector<T, S>) -> Vector<T, S> {
        let size = samples.abs();
        self.under_ceiling &= size.simd_lt(self.ceiling);
        size.simd_lt(self.floor).select(Vector::<T, S>::splat(self.simd, T::ZERO), samples)
    }

    #[inline(always)]
    pub(super) fn sample(&mut self, sample: T) -> T {
        self.vector(Vector::<T, S>::splat(self.simd, sample)).as_slice()[0]
    }

    /// Whether a sample was too loud, infinite or NaN.
    #[inline(always)]
    pub(super) fn saw_excess(&self) -> bool {
        !self.under_ceiling.all_true()
    }
}
