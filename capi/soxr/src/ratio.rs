//! libsoxr takes rates as any two floats. The engine counts in whole numbers.

use resinc_engine::Setup;
use resinc_engine::limits::{MAX_RATIO, MAX_SPEED, RATES_HZ};

use crate::error::Error;

/// How far a variable ratio may rise above the one that it was created with: enough for a drifting clock, and little
/// enough that equal rates need only one sharp filter.
const DRIFT: f64 = 0.001;

/// Input frames for each output frame.
#[derive(Clone, Copy, PartialEq)]
pub struct Ratio(f64);

impl Ratio {
    pub fn new(value: f64) -> Result<Self, Error> {
        let highest = f64::from(MAX_RATIO);
        if (1.0 / highest..=highest).contains(&value) { Ok(Self(value)) } else { Err(Error::RATIO) }
    }

    pub fn value(self) -> f64 {
        self.0
    }

    /// The highest that a variable ratio reaches, if it was created as this one.
    pub fn ceiling(self) -> Self {
        Self((self.0 * (1.0 + DRIFT)).min(MAX_RATIO.into()))
    }

    /// Only the ratio matters, so the rates are any two that leave a speed within the engine's range.
    pub fn rates(self) -> Setup {
        Setup::new(self.rate_factor() * RATES_HZ.start(), *RATES_HZ.start())
    }

    /// The speed at which [`Self::rates`] convert by `ratio`.
    pub fn speed_of(self, ratio: Self) -> f64 {
        ratio.0 / f64::from(self.rate_factor())
    }

    /// Rates and a speed that make this ratio. It is exact for whole rates.
    pub fn exactly(self) -> Setup {
        let (numerator, denominator) = fraction(self.speed_of(self));
        self.rates().speed(numerator, denominator)
    }

    fn rate_factor(self) -> u32 {
        if self.0 > MAX_SPEED { MAX_RATIO / MAX_SPEED as u32 } else { 1 }
    }
}

/// The first convergent of the continued fraction of `value` that rounds to it, or else the last that fits.
fn fraction(value: f64) -> (u32, u32) {
    // From 2^-12 up, a float is a whole multiple of 2^-64.
    let (mut dividend, mut divisor) = ((value * 2_f64.powi(64)) as u128, 1_u128 << 64);
    let (mut earlier, mut latest) = ((0, 1), (1_u32, 0_u32));
    while divisor != 0 && f64::from(latest.0) / f64::from(latest.1) != value {
        let next = |latest: u32, earlier: u32| {
            u32::try_from(dividend / divisor * u128::from(latest) + u128::from(earlier))
        };
        let (Ok(numerator), Ok(denominator)) = (next(latest.0, earlier.0), next(latest.1, earlier.1)) else {
            break;
        };
        (earlier, latest) = (latest, (numerator, denominator));
        (dividend, divisor) = (divisor, dividend % divisor);
    }
    latest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_rates_are_found_again_and_others_are_matched_closely() {
        for (from, to) in [(147, 160), (44_100, 48_001), (24_575_999, 24_576_000), (1, 4096), (16, 1), (1, 1)]
        {
            assert_eq!(fraction(f64::from(from) / f64::from(to)), (from, to));
        }
        for value in [std::f64::consts::PI, 44_100.1 / 48_000.0, 1.000_000_3 / 4096.0] {
            let (numerator, denominator) = fraction(value);
            assert!((f64::from(numerator) / f64::from(denominator) / value - 1.0).abs() < 1e-14, "{value}");
        }
    }
}
