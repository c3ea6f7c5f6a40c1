//! Why a design cannot be made, and what to relax.

use std::path::Path;

use resinc_engine::SetupError;
use resinc_engine::bank::BankError;
use resinc_units::text::printable_path;

/// Why a design cannot be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DesignError {
    /// A figure of the spec is out of its range.
    #[error("the {name} is {}, but it must be {range}", plain(.value))]
    OutOfRange {
        /// What the figure is.
        name: &'static str,
        /// What was given.
        value: f64,
        /// What would do.
        range: String,
    },
    /// The filter would be longer than the method can make.
    #[error(
        "the filter needs about {taps} taps, and the limit is {limit}: \
         widen the transition band, allow larger errors or use more stages"
    )]
    TooLong {
        /// The estimated length.
        taps: usize,
        /// The longest that can be made.
        limit: usize,
    },
    /// The Remez exchange cannot reach the spec in 64-bit arithmetic.
    #[error(
        "no equiripple design of about {taps} taps converges, as they end at 16384 taps and 240 dB: \
         use the Kaiser method, fewer taps, a wider transition band or larger errors"
    )]
    BeyondEquiripple {
        /// The length that was needed or asked for.
        taps: usize,
    },
    /// No cascade can do what was asked, for the reason given.
    #[error("no plan fits: {0}")]
    NoPlan(String),
    /// What was designed does not measure within its spec.
    #[error("{what} measures {measured:.3e}, over its limit of {limit:.3e}: relax the spec")]
    MissedSpec {
        /// The figure, and whose it is.
        what: String,
        /// What it came to.
        measured: f64,
        /// The most that it may be.
        limit: f64,
    },
    /// No cascade meets the spec once its coefficients are rounded.
    #[error("no cascade was found that meets the spec with coefficients of {bits} bits: {}", remedy(*.enough))]
    WordTooShort {
        /// The word length that was asked for.
        bits: u32,
        /// One that is predicted to do, if any is.
        enough: Option<u32>,
    },
    /// The engine cannot hold what was designed.
    #[error(transparent)]
    Bank(#[from] BankError),
    /// The engine cannot run what was designed.
    #[error(transparent)]
    Setup(#[from] SetupError),
}

fn remedy(enough: Option<u32>) -> String {
    enough.map_or(String::new(), |bits| format!("try {bits} bits, or ")) + "allow larger errors"
}

/// A path as messages give it.
pub(crate) fn quoted(path: impl AsRef<Path>) -> String {
    format!("\"{}\"", printable_path(path.as_ref()))
}

/// With an exponent only at the extremes, and a whole number without a point.
fn plain(value: &f64) -> String {
    format!("{value:?}").trim_end_matches(".0").into()
}

/// Refuses a figure that is not finite or for which `holds` is false.
pub(crate) fn require(
    holds: bool,
    name: &'static str,
    value: f64,
    range: impl ToString,
) -> Result<(), DesignError> {
    if holds && value.is_finite() {
        return Ok(());
    }
    Err(DesignError::OutOfRange { name, value, range: range.to_string() })
}

/// Refuses a measurement that is over its limit.
pub(crate) fn within(what: impl ToString, measured: f64, limit: f64) -> Result<(), DesignError> {
    if measured <= limit {
        return Ok(());
    }
    Err(DesignError::MissedSpec { what: what.to_string(), measured, limit })
}
