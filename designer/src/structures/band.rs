//! Lth-band filters, in which every Lth tap but the middle one is zero. Half-band is L = 2.
//!
//! Such a filter crosses half gain at exactly 1/(2L) of its rate, so that point must lie in the
//! transition band. This is why it cannot be the stage that stops at the Nyquist frequency.

use super::{Fold, Operations};
use crate::DesignError;
use crate::cascade::Factor;
use crate::error::within;
use crate::lowpass::{Length, LowpassSpec, Method, Options, Trial};

const TIGHTENINGS: usize = 4;

/// An Lth-band filter that would meet a spec, before it is designed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BandPlan {
    bands: u32,
    wanted: LowpassSpec,
    /// The wanted spec with its edges drawn in to be even about the crossing, and one error for both bands.
    centred: LowpassSpec,
}

impl BandPlan {
    /// The plan with L = `bands`. Fails unless the crossing lies inside the transition band.
    pub fn new(spec: &LowpassSpec, bands: u32) -> Result<Self, DesignError> {
        spec.validate()?;
        Self::fitting(spec, bands).ok_or_else(|| DesignError::OutOfRange {
            name: "spacing",
            value: bands.into(),
            range: format!(
                "at least 2, and such that {} Hz divided by it lies between the edges, {} and {} Hz",
                spec.rate_hz / 2.0,
                spec.pass_hz,
                spec.stop_hz
            ),
        })
    }

    /// The plan with the fewest taps that are not zero, if any L fits.
    pub fn best(spec: &LowpassSpec) -> Option<Self> {
        // The nearer the crossing is to the middle of the transition band, the shorter the filter.
        let even = (spec.rate_hz / (spec.pass_hz + spec.stop_hz)) as u32;
        (even.saturating_sub(1)..=even.saturating_add(1))
            .filter_map(|bands| Self::fitting(spec, bands))
            .min_by_key(|plan| plan.products(plan.estimate(Method::Automatic).unwrap_or(usize::MAX)))
    }

    pub fn fitting(spec: &LowpassSpec, bands: u32) -> Option<Self> {
        let crossing_hz = spec.rate_hz / (2.0 * f64::from(bands));
        let reach_hz = (crossing_hz - spec.pass_hz).min(spec.stop_hz - crossing_hz);
        let error = spec.pass_error.min(spec.stop_error);
        let (pass_hz, stop_hz) = (crossing_hz - reach_hz, crossing_hz + reach_hz);
        let centred = LowpassSpec { pass_hz, stop_hz, pass_error: error, stop_error: error, ..*spec };
        (bands >= 2 && reach_hz > 0.0).then_some(Self { bands, wanted: *spec, centred })
    }

    /// L, the spacing of the zeros.
    pub fn bands(&self) -> u32 {
        self.bands
    }

    /// The expected length, zeros included, unless it is beyond the method.
    pub fn estimate(&self, method: Method) -> Option<usize> {
        self.centred.estimate_by(self.method(method)).map(|length| length | 1)
    }

    /// How many taps of so long a filter are not zero.
    pub fn products(&self, length: usize) -> usize {
        length - length / 2 / self.bands as usize * 2
    }

    /// The expected work of so long a filter in a stage of `factor`, `folded` or not.
    pub fn operations(&self, factor: Factor, length: usize, folded: bool) -> Operations {
        if !folded {
            return Operations::polyphase(factor, self.products(length));
        }
        let (whole, share) =
            (Fold::new(factor, length).operations(), self.products(length) as f64 / length as f64);
        Operations { multiplications: whole.multiplications * share, additions: whole.additions * share }
    }

    /// A windowed sinc has the zeros for any L. So has the equiripple filter for L = 2, by symmetry.
    fn method(&self, asked: Method) -> Method {
        if self.bands == 2 { asked } else { Method::Kaiser }
    }

    /// Designs the filter. Its zeros are exact, and so is its middle tap, the gain over L.
    pub fn design(&self, method: Method, progress: &mut dyn FnMut(Trial)) -> Result<Vec<f64>, DesignError> {
        let method = self.method(method);
        let mut spec = self.centred;
        let (mut taps, mut excess) = (Vec::new(), f64::INFINITY);
        for _ in 0..TIGHTENINGS {
            taps = spec.design(Options { method, length: Length::Odd }, progress)?.taps;
            self.make_exact(&mut taps);
            excess = self.wanted.excess(self.wanted.measure(&taps));
            if excess <= 1.0 {
                break;
            }
            spec.pass_error *= 0.9;
            spec.stop_error *= 0.9;
        }
        within("the Lth-band filter's error over its limit", excess, 1.0).map(|()| taps)
    }

    /// Sets the taps that define an Lth-band filter of odd length, and drops zeros from its ends.
    fn make_exact(&self, taps: &mut Vec<f64>) {
        let (middle, bands) = (taps.len() / 2, self.bands as usize);
        taps.iter_mut().skip(middle % bands).step_by(bands).for_each(|tap| *tap = 0.0);
        taps[middle] = self.wanted.gain / bands as f64;
        if taps[0] == 0.0 {
            taps.remove(0);
            taps.pop();
        }
    }
}
