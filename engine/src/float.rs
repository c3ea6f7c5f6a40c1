//! The two kinds of arithmetic.

use std::ops::{Deref, DerefMut, Neg};

use fearless_simd::SimdFloatElement;

/// The bytes in a cache line, and in the widest vector.
const LINE: usize = 64;

/// `f32` or `f64`.
pub(crate) trait Float: SimdFloatElement + Neg<Output = Self> + Send + Sync + 'static {
    const ZERO: Self;
    /// Quieter input is read as silence, so that no product of it is ever a denormal.
    const FLOOR: Self;
    /// The lanes of the widest vector. Every narrower width divides it.
    const MAX_LANES: usize = LINE / size_of::<Self>();

    fn of(value: f64) -> Self;
    /// `bits / 2^64`, by steps that vectorise on every processor.
    fn of_fraction(bits: u64) -> Self;
    fn widen(self) -> f64;
}

impl Float for f32 {
    const ZERO: Self = 0.0;
    const FLOOR: Self = 1e-18;

    #[inline(always)]
    fn of(value: f64) -> Self {
        value as f32
    }

    #[inline(always)]
    fn of_fraction(bits: u64) -> Self {
        (bits >> 33) as i32 as f32 * (1.0 / (1_u32 << 31) as f32)
    }

    #[inline(always)]
    fn widen(self) -> f64 {
        self.into()
    }
}

impl Float for f64 {
    const ZERO: Self = 0.0;
    const FLOOR: Self = 1e-100;

    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn of_fraction(bits: u64) -> Self {
        f64::from_bits(1_f64.to_bits() | bits >> 12) - 1.0
    }

    #[inline(always)]
    fn widen(self) -> f64 {
        self
    }
}

/// Zeros whose every page has been written. The system maps a page on its first use, which must not fall
/// to the audio thread.
pub(crate) fn resident_zeros<T: Copy + Default>(length: usize) -> Vec<T> {
    let mut zeros = Vec::with_capacity(length);
    zeros.resize(length, std::hint::black_box(T::default()));
    zeros
}

/// A slice that starts on a cache line, so that whole vectors load in one step.
#[derive(Default)]
pub(crate) struct Aligned<T> {
    storage: Vec<T>,
    start: usize,
}

impl<T: Copy + Default> Aligned<T> {
    pub(crate) fn zeros(length: usize) -> Self {
        let padding = LINE / size_of::<T>();
        let mut storage = resident_zeros::<T>(length + padding);
        let start = storage.as_ptr().align_offset(LINE).min(padding);
        storage.truncate(start + length);
        Self { storage, start }
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.storage[self.start..]
    }
}

impl<T> DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.start..]
    }
}
