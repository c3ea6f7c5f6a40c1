//! One lowpass filter from a spec in hertz, as short as measures within it.
//!
//! ```
//! use resinc_designer::lowpass::{LowpassSpec, Options};
//!
//! let spec = LowpassSpec::new(48_000.0, 20_000.0, 22_000.0, 1e-2, 1e-6);
//! let lowpass = spec.design(Options::default(), &mut |_| ())?;
//! assert_eq!((lowpass.estimate, lowpass.taps.len()), (104, 98));
//! # Ok::<(), resinc_designer::DesignError>(())
//! ```

mod equiripple;
mod kaiser;
mod minimum_phase;
mod search;
mod spec;

pub(crate) use kaiser::kaiser_window;
pub(crate) use minimum_phase::minimum_phase;
pub use spec::LowpassSpec;
pub(crate) use spec::herrmann_factor;

use crate::DesignError;
use crate::error::require;
use crate::response::BandErrors;

/// The longest filter that can be designed.
pub(crate) const MAX_TAPS: usize = 1 << 17;
const MIN_TAPS: usize = 3;

/// How the coefficients are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Equiripple up to 4096 taps and 240 dB, and Kaiser's window beyond.
    #[default]
    Automatic,
    /// Parks and McClellan's minimax design, the shortest there is.
    Equiripple,
    /// A sinc under Kaiser's window: longer, but of any depth.
    Kaiser,
}

/// The lengths that a design may have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Length {
    /// The shortest that meets the spec.
    #[default]
    Shortest,
    /// The shortest odd length, whose delay is a whole number of samples.
    Odd,
    /// The shortest even length.
    Even,
    /// This many taps, whether or not they meet the spec.
    Exactly(usize),
}

/// Choices beside the spec.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// How the coefficients are found.
    pub method: Method,
    /// The lengths allowed.
    pub length: Length,
}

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

impl Method {
    pub(crate) fn max_taps(self) -> usize {
        if self == Self::Equiripple { equiripple::MAX_TAPS } else { MAX_TAPS }
    }
}

impl Lowpass {
    /// Rabiner's steps of two taps from the estimate to the length, to the nearest step above.
    pub fn steps(&self) -> usize {
        self.taps.len().abs_diff(self.estimate).div_ceil(2)
    }
}

impl LowpassSpec {
    /// Designs the filter, telling `progress` of each length that it tries.
    pub fn design(&self, options: Options, progress: &mut dyn FnMut(Trial)) -> Result<Lowpass, DesignError> {
        self.validate()?;
        if let Length::Exactly(taps) = options.length {
            let range = format!("{MIN_TAPS} to {MAX_TAPS}");
            require((MIN_TAPS..=MAX_TAPS).contains(&taps), "number of taps", taps as f64, range)?;
        }
        match options.method {
            Method::Equiripple => equiripple::design(self, options.length, progress),
            Method::Automatic if equiripple::suits(self, options.length) => {
                equiripple::design(self, options.length, progress)
                    .or_else(|_| kaiser::design(self, options.length, progress))
            }
            Method::Automatic | Method::Kaiser => kaiser::design(self, options.length, progress),
        }
    }

    /// The length that [`Method::Automatic`] is expected to need.
    pub(crate) fn estimate(&self) -> usize {
        if equiripple::suits(self, Length::Shortest) {
            self.equiripple_estimate()
        } else {
            self.kaiser_estimate()
        }
    }

    /// The length that `method` is expected to need, if it can make one so long and so deep.
    pub(crate) fn estimate_by(&self, method: Method) -> Option<usize> {
        let estimate = match method {
            Method::Automatic => self.estimate(),
            Method::Equiripple => equiripple::reaches(self).then(|| self.equiripple_estimate())?,
            Method::Kaiser => self.kaiser_estimate(),
        };
        (estimate <= method.max_taps()).then_some(estimate)
    }
}
