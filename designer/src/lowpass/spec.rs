//! What a lowpass must meet, and how long that makes it.

use resinc_signal::level;

use super::MIN_TAPS;
use crate::DesignError;
use crate::error::require;
use crate::response::{BandErrors, Spectrum};

/// Rounding in 64-bit coefficients hides anything much deeper than this, -300 dB.
const MIN_ERROR: f64 = 1e-15;

/// What a lowpass must meet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LowpassSpec {
    /// The rate that the filter runs at.
    pub rate_hz: f64,
    /// Where the passband ends.
    pub pass_hz: f64,
    /// Where the stopband starts.
    pub stop_hz: f64,
    /// The most that the passband may stray from `gain`.
    pub pass_error: f64,
    /// The highest gain in the stopband. Like `pass_error`, it does not scale with `gain`.
    pub stop_error: f64,
    /// The passband's gain.
    pub gain: f64,
}

impl LowpassSpec {
    /// A spec with a gain of 1.
    pub fn new(rate_hz: f64, pass_hz: f64, stop_hz: f64, pass_error: f64, stop_error: f64) -> Self {
        Self { rate_hz, pass_hz, stop_hz, pass_error, stop_error, gain: 1.0 }
    }

    /// Checks that some filter could meet this spec.
    pub fn validate(&self) -> Result<(), DesignError> {
        let Self { rate_hz, pass_hz, stop_hz, pass_error, stop_error, gain } = *self;
        require(rate_hz > 0.0, "rate", rate_hz, "above 0 Hz")?;
        require((1e-9..=1e9).contains(&gain), "gain", gain, "from 1e-9 to 1e9")?;
        let nyquist_hz = rate_hz / 2.0;
        let below_nyquist = format_args!("above 0 and below half the rate, {nyquist_hz} Hz");
        require(pass_hz > 0.0 && pass_hz < nyquist_hz, "pass edge", pass_hz, below_nyquist)?;
        let above_pass = format_args!("above the pass edge, {pass_hz} Hz, and at most {nyquist_hz} Hz");
        require(stop_hz > pass_hz && stop_hz <= nyquist_hz, "stop edge", stop_hz, above_pass)?;
        let (least, most) = (MIN_ERROR * gain, gain / 2.0);
        let range = format_args!("from {least:e} to {most}, which is 300 to 6 dB down");
        require((least..=most).contains(&pass_error), "passband error", pass_error, range)?;
        require((least..=most).contains(&stop_error), "stopband error", stop_error, range)
    }

    /// The same filter, scaled to a gain of 1.
    pub(crate) fn at_unity_gain(&self) -> Self {
        Self {
            pass_error: self.pass_error / self.gain,
            stop_error: self.stop_error / self.gain,
            gain: 1.0,
            ..*self
        }
    }

    /// The width of the transition band in cycles per sample.
    pub(crate) fn transition(&self) -> f64 {
        (self.stop_hz - self.pass_hz) / self.rate_hz
    }

    /// Herrmann's estimate of an equiripple filter's length, in Hagerty's gain form, unrounded.
    pub fn herrmann_length(&self) -> f64 {
        let (pass, stop) = (self.pass_error / self.gain, self.stop_error / self.gain);
        let correction = 11.01217 + 0.51244 * (pass / stop).log10().abs();
        herrmann_factor(pass, stop) / self.transition() - correction * self.transition() + 1.0
    }

    /// [`Self::herrmann_length`] as a length that can be designed.
    pub(super) fn equiripple_estimate(&self) -> usize {
        (self.herrmann_length().round() as usize).max(MIN_TAPS)
    }

    /// Kaiser's estimate of the length under his window.
    pub(super) fn kaiser_estimate(&self) -> usize {
        let attenuation_db = -20.0 * (self.pass_error.min(self.stop_error) / self.gain).log10();
        (((attenuation_db - 7.95) / (14.36 * self.transition()) + 1.0).round() as usize).max(MIN_TAPS)
    }

    /// The errors of `taps` in this spec's bands.
    pub fn measure(&self, taps: &[f64]) -> BandErrors {
        Spectrum::new(taps).band_errors(self.pass_hz / self.rate_hz, self.stop_hz / self.rate_hz, self.gain)
    }

    /// The worse band's error over its limit: 1 or less meets the spec.
    pub fn excess(&self, errors: BandErrors) -> f64 {
        level::larger(errors.pass / self.pass_error, errors.stop / self.stop_error)
    }
}

/// Herrmann's D: a long equiripple filter's length times its transition width.
pub(crate) fn herrmann_factor(pass_error: f64, stop_error: f64) -> f64 {
    // The fit takes the larger error first; a filter and its complement have the same length.
    let (larger, smaller) = (pass_error.max(stop_error).log10(), pass_error.min(stop_error).log10());
    (0.005309 * larger * larger + 0.07114 * larger - 0.4761) * smaller
        - (0.00266 * larger * larger + 0.5941 * larger + 0.4278)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn herrmanns_factor_has_its_check_value() {
        assert!((herrmann_factor(1e-2, 1e-6) - 4.332624).abs() < 1e-6);
    }
}
