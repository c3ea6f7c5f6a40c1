//! The arithmetic that each structure does.

use crate::cascade::Factor;

/// The mean work for one output sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Operations {
    /// Products of a coefficient and a sample, or a sum of samples.
    pub multiplications: f64,
    /// Additions and subtractions.
    pub additions: f64,
}

impl Operations {
    /// Of a polyphase filter that multiplies by so many `taps`.
    pub fn polyphase(factor: Factor, taps: usize) -> Self {
        let multiplications = taps as f64 / f64::from(factor.up);
        Self { multiplications, additions: (multiplications - 1.0).max(0.0) }
    }

    /// Of a masking stage, from the taps of its prototype, its mask and its complement's mask.
    ///
    /// For L/1 or 1/L with K an odd multiple of L/2, the multiplications per low-rate sample are
    /// Blok's `Np + Nc + 2·max(Na, Nc)`.
    pub fn masking(factor: Factor, stretch: u32, [prototype, mask, complement]: [usize; 3]) -> Self {
        let (larger, smaller) = (factor.up.max(factor.down), f64::from(factor.up.min(factor.down)));
        // How many times the low rate the prototype runs at.
        let inner = f64::from(Factor { up: larger, down: stretch }.reduced().up);
        let outputs = f64::from(factor.up) / smaller;
        let products = prototype as f64 + (mask.max(complement) as f64 * inner + complement as f64) / smaller;
        Self { multiplications: products / outputs, additions: ((products - inner) / outputs - 1.0).max(0.0) }
    }
}

/// Whether a coefficient is 1 but for rounding, and so needs no multiplier.
pub(super) fn is_copy(coefficient: f64) -> bool {
    (coefficient - 1.0).abs() < 1e-15
}
