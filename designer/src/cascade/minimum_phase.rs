//! A stage with minimum phase. Its taps have no symmetry and no zeros, so it is always polyphase.

use std::f64::consts::PI;

use resinc_engine::Phase;
use resinc_engine::bank::Stage;

use super::{Cost, StageSpec};
use crate::DesignError;
use crate::lowpass::{Length, LowpassSpec, MINIMUM_PHASE_RISE, Method, Options, Trial, minimum_phase};
use crate::structures::Operations;

/// A filter's decibels fall late in its transition band, much as if they fell at once this far along it.
const FALLS_AT: f64 = 0.7;

/// The expected cost, unless the filter is beyond the method.
pub(super) fn estimate(spec: &StageSpec, method: Method) -> Option<Cost> {
    let linear = linear_spec(spec);
    // The Hilbert transform of a step in the logarithm of the gain gives the delay at 0 Hz.
    let step = linear.pass_hz / linear.rate_hz + FALLS_AT * linear.transition();
    let delay_taps = -linear.stop_error.ln() / (PI * (PI * step).tan());
    let length = linear.estimate_by(method)?;
    let work = Operations::polyphase(spec.factor, length);
    Some(Cost {
        delay_frames: delay_taps * spec.final_rate_hz / linear.rate_hz,
        ..spec.cost(work.multiplications, work.additions, length, length)
    })
}

/// The stage, with a gain of 1.
pub(super) fn design(
    spec: &StageSpec,
    method: Method,
    progress: &mut dyn FnMut(Trial),
) -> Result<Stage, DesignError> {
    let linear = linear_spec(spec);
    // The delay is no whole number of samples at either parity.
    let taps = linear.design(Options { method, length: Length::Shortest }, progress)?.taps;
    let taps = minimum_phase(&taps, linear.stop_error);
    Ok(Stage { phase: Phase::Minimum, ..Stage::polyphase(spec.factor.up, spec.factor.down, taps) })
}

/// The linear-phase filter to start from, with room for what filling its zeros adds to each band.
fn linear_spec(spec: &StageSpec) -> LowpassSpec {
    let wanted = spec.lowpass.at_unity_gain();
    // The passband rises by an eighth of the stopband error's square, which may take a fiftieth of its own.
    let stop_error = (wanted.stop_error / MINIMUM_PHASE_RISE).min(0.4 * wanted.pass_error.sqrt());
    LowpassSpec { pass_error: wanted.pass_error - stop_error * stop_error / 8.0, stop_error, ..wanted }
}
