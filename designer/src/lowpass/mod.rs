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
mod options;
mod outcome;
mod search;
mod spec;

pub(crate) use kaiser::{kaiser_window, sinc};
pub(crate) use minimum_phase::{MINIMUM_PHASE_RISE, minimum_phase};
pub(crate) use options::MAX_TAPS;
use options::MIN_TAPS;
pub use options::{Length, Method, Options};
pub use outcome::{Lowpass, Trial};
pub use spec::LowpassSpec;
pub(crate) use spec::herrmann_factor;

use crate::DesignError;
use crate::error::require;

impl Method {
    pub(crate) fn max_taps(self) -> usize {
        if self == Self::Equiripple { equiripple::MAX_TAPS } else { MAX_TAPS }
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
