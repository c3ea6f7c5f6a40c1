//! What a design gives, on its way and at its end.

use super::Method;
use crate::response::BandErrors;

/// One length that a search has tried, for showing progress.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trial {
    /// The length.
    pub taps: usize,
    /// The worse band's error over its limit: 1 or less passes. Infinite if nothing converged.
    pub excess: f64,
}

/// A designed and measured filter.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lowpass {
    /// Symmetric coefficients with the spec's gain.
    pub taps: Vec<f64>,
    /// The method that made it; never [`Method::Automatic`].
    pub method: Method,
    /// The length that Herrmann's formula, or Kaiser's, predicted.
    pub estimate: usize,
    /// The errors measured on a dense grid.
    pub errors: BandErrors,
    /// Where an equiripple design's error peaks. Empty for Kaiser's window.
    pub extremal_hz: Vec<f64>,
}

impl Lowpass {
    /// Rabiner's steps of two taps from the estimate to the length, to the nearest step above.
    pub fn steps(&self) -> usize {
        self.taps.len().abs_diff(self.estimate).div_ceil(2)
    }
}
