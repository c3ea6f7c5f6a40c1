//! Rounding that vectorises on every processor, which `f64::round` and `as i32` do not.

/// Floats of this size are exactly 1 apart. So adding it rounds a number to the nearest integer, and
/// leaves that integer in the low bits of the sum.
const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;

/// The nearest integer, for a magnitude under 2^51.
#[inline(always)]
pub fn nearest(steps: f64) -> f64 {
    (steps + ROUNDER) - ROUNDER
}

/// The nearest integer, wrapped to 32 bits.
#[inline(always)]
pub fn low_bits(steps: f64) -> i32 {
    (steps + ROUNDER).to_bits() as i32
}
