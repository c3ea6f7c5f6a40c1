//! The named 2x stages from which the engine composes other ratios.
//!
//! Frequencies are fractions of each filter's own, higher rate.

use std::collections::BTreeMap;

use resinc_engine::Phase;
use resinc_engine::bank::margins::GLIDE_MARGIN;
use resinc_engine::bank::{Pack, Stage, Structure};

use super::budget::Budget;
use super::chirp;
use crate::DesignError;
use crate::cascade::Factor;
use crate::error::within;
use crate::lowpass::{Length, LowpassSpec, MINIMUM_PHASE_RISE, Method, Options, minimum_phase};
use crate::structures::{MaskingPlan, Ripples};

pub(super) const DOUBLING: Factor = Factor { up: 2, down: 1 };

pub(super) fn stages(budget: &Budget) -> Result<BTreeMap<String, Stage>, DesignError> {
    let mut stages =
        BTreeMap::from([("half-band".into(), half_band(budget)?), ("octave".into(), octave(budget)?)]);
    for (name, phases) in [("sharp", sharp(budget, DOUBLING)?), ("glide", glide(budget)?)] {
        stages.extend(phases.map(|stage| (Pack::name_in_phase(name, stage.phase), stage)));
    }
    Ok(stages)
}

/// The stage that has the quality's band edges, in every phase.
pub(super) fn sharp(budget: &Budget, factor: Factor) -> Result<[Stage; 3], DesignError> {
    let spec = budget.sharp(factor.up);
    let mut linear = Stage::polyphase(factor.up, factor.down, odd(&spec)?);
    let minimum = to_minimum_phase(&linear, &spec)?;
    let masking = || MaskingPlan::shortest(MaskingPlan::all(&spec, Ripples::Shared), Method::default());
    if let Some(plan) = budget.masks_sharp.then(masking).flatten() {
        linear.structure = Structure::Masking(plan.design(Method::default(), true, &mut |_| ())?);
    }
    Ok([linear, minimum, intermediate_phase(factor, &spec)?])
}

/// The sharp filter for variable ratios, in every phase.
fn glide(budget: &Budget) -> Result<[Stage; 3], DesignError> {
    let sharp = budget.sharp(2);
    let pass = sharp.pass_hz;
    let stop = 0.25 - GLIDE_MARGIN * (0.25 - pass);
    // A wide range of speeds runs two of these, so each gets half the ripple.
    let whole = LowpassSpec {
        stop_hz: stop,
        pass_error: sharp.pass_error / 2.0,
        stop_error: budget.glide_stop,
        ..sharp
    };
    // The tiny ripple may end early: past its edge the error grows like a Chebyshev polynomial.
    let growth = (whole.pass_error / budget.glide_ripple).acosh();
    let early = (growth / (2.2 * (2.0 / budget.glide_stop).ln())).powi(2) * (stop - pass);
    let flattest = LowpassSpec { pass_hz: pass - early, pass_error: budget.glide_ripple, ..whole };
    let shortest = odd(&flattest)?;
    let minimum = to_minimum_phase(&Stage::polyphase(2, 1, shortest.clone()), &whole)?;
    let taps = if budget.fits_chirps { chirp::lowpass(&whole) } else { shortest };
    within("the glide filter's error over its spec", whole.excess(whole.measure(&taps)), 1.0)?;
    let linear = Stage::polyphase(2, 1, taps);
    Ok([linear, minimum, checked(intermediate_phase(DOUBLING, &flattest)?, &whole)?])
}

/// A spec that is symmetric about a quarter of the rate makes every other tap vanish.
pub(super) fn half_band(budget: &Budget) -> Result<Stage, DesignError> {
    let spec = LowpassSpec::new(1.0, 0.125, 0.375, budget.half_band_error, budget.half_band_error);
    let mut taps = with_remainder(&spec, 3)?;
    let middle = taps.len() / 2;
    taps.iter_mut().skip(1).step_by(2).for_each(|tap| *tap = 0.0);
    taps[middle] = 0.5;
    within("the half-band's error over its spec", spec.excess(spec.measure(&taps)), 1.0)?;
    Ok(Stage::polyphase(2, 1, taps))
}

/// Takes a tape down one octave. Its middle tap has an even index, so that the octaves stay aligned.
fn octave(budget: &Budget) -> Result<Stage, DesignError> {
    // Up to four of these lie in a row, and a head fades from one's output to the next.
    let spec =
        LowpassSpec::new(1.0, 0.0926 * budget.passband, 0.125, budget.glide_ripple / 2.0, budget.glide_stop);
    Ok(Stage::polyphase(2, 1, with_remainder(&spec, 1)?))
}

fn to_minimum_phase(stage: &Stage, spec: &LowpassSpec) -> Result<Stage, DesignError> {
    let taps = minimum_phase(&stage.impulse_response(), spec.stop_error);
    checked(Stage { phase: Phase::Minimum, ..Stage::polyphase(stage.up, stage.down, taps) }, spec)
}

/// Two filters of one magnitude in a row, one with linear phase and one with minimum. Each stops half the
/// decibels, so the whole has exactly half the phase that minimum phase would give it, and is centred
/// a quarter of the way along. Halving that phase directly would give a response that never ends.
fn intermediate_phase(factor: Factor, spec: &LowpassSpec) -> Result<Stage, DesignError> {
    // Filling the zeros of so shallow a stopband lifts the passband too.
    let pass_error = 0.48 * (spec.pass_error - spec.stop_error / 8.0);
    let half = LowpassSpec { pass_error, stop_error: spec.stop_error.sqrt(), ..*spec };
    let linear = odd(&half)?;
    let minimum = minimum_phase(&linear, half.stop_error);
    let mut taps = vec![0.0; 2 * linear.len() - 1];
    for (delay, weight) in linear.iter().enumerate() {
        taps[delay..].iter_mut().zip(&minimum).for_each(|(sum, tap)| *sum += weight * tap);
    }
    checked(Stage { phase: Phase::Intermediate, ..Stage::polyphase(factor.up, factor.down, taps) }, spec)
}

/// Holds a stage that was made with the help of minimum phase to `spec`.
fn checked(stage: Stage, spec: &LowpassSpec) -> Result<Stage, DesignError> {
    let (errors, phase) = (spec.measure(&stage.impulse_response()), stage.phase);
    within(format!("the passband with {phase} phase"), errors.pass, 1.01 * spec.pass_error)?;
    within(format!("the stopband with {phase} phase"), errors.stop, MINIMUM_PHASE_RISE * spec.stop_error)?;
    Ok(stage)
}

fn odd(spec: &LowpassSpec) -> Result<Vec<f64>, DesignError> {
    design(spec, Length::Odd)
}

/// The shortest filter whose length leaves `remainder` when divided by 4.
fn with_remainder(spec: &LowpassSpec, remainder: usize) -> Result<Vec<f64>, DesignError> {
    let taps = odd(spec)?;
    if taps.len() % 4 == remainder { Ok(taps) } else { design(spec, Length::Exactly(taps.len() + 2)) }
}

fn design(spec: &LowpassSpec, length: Length) -> Result<Vec<f64>, DesignError> {
    let lowpass = spec.design(Options { length, ..Options::default() }, &mut |_| ())?;
    within("a filter's error over its spec", spec.excess(lowpass.errors), 1.0)?;
    Ok(lowpass.taps)
}
