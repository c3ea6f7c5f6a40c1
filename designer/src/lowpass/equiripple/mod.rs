//! Parks and McClellan's design, by the Remez exchange.
//!
//! The exchange is our own because pm-remez 0.4 fails, or never returns, on some ordinary specs of a few
//! hundred taps and 120 dB. Two things carry this one down to 240 dB: a first reference close to the
//! last, and iterative refinement of the taps.

mod exchange;
mod levelled;
mod reference;

use exchange::Problem;

use super::search::Search;
use super::{Length, Lowpass, LowpassSpec, Method, Trial};
use crate::DesignError;

/// The time grows with the square of the length, to some seconds a design here.
pub(super) const MAX_TAPS: usize = 1 << 14;
/// The longest that is quick enough to be chosen unasked.
const QUICK_TAPS: usize = 4096;
/// Below this, rounding in the exchange nears the ripple.
const MIN_ERROR: f64 = 1e-12;
/// A design has converged if it measures no worse than this many times its levelled error.
const MAX_OVERSHOOT: f64 = 1.1;

/// Whether the automatic choice falls on this method.
pub(super) fn suits(spec: &LowpassSpec, length: Length) -> bool {
    expected_taps(spec, length) <= QUICK_TAPS && reaches(spec)
}

/// Whether the errors are large enough. Finding out by trying would take minutes at the greater lengths.
pub(super) fn reaches(spec: &LowpassSpec) -> bool {
    spec.pass_error.min(spec.stop_error) >= MIN_ERROR * spec.gain
}

pub(super) fn design(
    spec: &LowpassSpec,
    length: Length,
    progress: &mut dyn FnMut(Trial),
) -> Result<Lowpass, DesignError> {
    let taps = expected_taps(spec, length);
    let design = &|taps| of_length(spec, taps);
    let mut search = Search { spec, estimate: spec.equiripple_estimate(), limit: MAX_TAPS, design, progress };
    let in_range = taps <= MAX_TAPS && reaches(spec);
    in_range.then(|| search.run(length)).flatten().ok_or(DesignError::BeyondEquiripple { taps })
}

fn expected_taps(spec: &LowpassSpec, length: Length) -> usize {
    match length {
        Length::Exactly(taps) => taps,
        _ => spec.equiripple_estimate(),
    }
}

fn of_length(spec: &LowpassSpec, length: usize) -> Option<Lowpass> {
    let (pass, stop) = (spec.pass_hz / spec.rate_hz, spec.stop_hz / spec.rate_hz);
    // A band needs some width.
    let sliver = (stop - pass) * 1e-4;
    let (pass, stop) = (pass.max(sliver), stop.min(0.5 - sliver));
    let solution =
        Problem { length, pass, stop, pass_tolerance: spec.pass_error / spec.stop_error }.solve()?;
    let taps: Vec<f64> = solution.taps.iter().map(|tap| tap * spec.gain).collect();
    let errors = spec.measure(&taps);
    let levelled = solution.stop_error * spec.gain / spec.stop_error;
    (spec.excess(errors) <= MAX_OVERSHOOT * levelled).then(|| Lowpass {
        taps,
        method: Method::Equiripple,
        estimate: spec.equiripple_estimate(),
        errors,
        extremal_hz: solution.extrema.iter().map(|frequency| frequency * spec.rate_hz).collect(),
    })
}
