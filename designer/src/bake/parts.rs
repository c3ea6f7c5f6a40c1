//! The named 2x stages from which the engine composes other ratios.
//!
//! Frequencies are fractions of each filter's own, higher rate.

use std::collections::BTreeMap;

use resinc_engine::Phase;
use resinc_engine::bank::margins::GLIDE_MARGIN;
use resinc_engine::bank::{Stage, Structure};

use super::budget::Budget;
use crate::DesignError;
use crate::cascade::Factor;
use crate::error::within;
use crate::lowpass::{Length, LowpassSpec, Method, Options, minimum_phase};
use crate::structures::{MaskingPlan, Ripples};

/// Filling the stopband's zeros for minimum phase raises it by 1 dB, and rounding by a little more.
const MINIMUM_PHASE_RISE: f64 = 1.2;

pub(super) fn stages(budget: &Budget) -> Result<BTreeMap<String, Stage>, DesignError> {
    let [sharp, sharp_minimum] = sharp(budget, Factor { up: 2, down: 1 })?;
    let (glide, glide_spec) = glide(budget)?;
    let stages = [
        ("sharp-minimum", sharp_minimum),
        ("sharp", sharp),
        ("glide-minimum", to_minimum_phase(&glide, &glide_spec)?),
        ("glide", glide),
        ("half-band", half_band(budget)?),
        ("octave", octave(budget)?),
    ];
    Ok(stages.into_iter().map(|(name, stage)| (name.into(), stage)).collect())
}

/// The stage that has the quality's band edges, with linear and with minimum phase.
pub(super) fn sharp(budget: &Budget, factor: Factor) -> Result<[Stage; 2], DesignError> {
    let spec = budget.sharp(factor.up);
    let mut linear = Stage::polyphase(factor.up, factor.down, odd(&spec)?);
    let minimum = to_minimum_phase(&linear, &spec)?;
    let masking = || MaskingPlan::shortest(MaskingPlan::all(&spec, Ripples::Shared), Method::default());
    if let Some(plan) = budget.masks_sharp.then(masking).flatten() {
        linear.structure = Structure::Masking(plan.design(Method::default(), true, &mut |_| ())?);
    }
    Ok([linear, minimum])
}

/// The sharp filter for variable ratios, with the spec that it meets over the whole passband.
fn glide(budget: &Budget) -> Result<(Stage, LowpassSpec), DesignError> {
    let sharp = budget.sharp(2);
    let pass = sharp.pass_hz;
    let stop = 0.25 - GLIDE_MARGIN * (0.25 - pass);
    // A wide range of speeds runs two of these, so each gets half the ripple.
    let whole = LowpassSpec { stop_hz: stop, pass_error: sharp.pass_error / 2.0, ..sharp };
    // The tiny ripple may end early: past its edge the error grows like a Chebyshev polynomial.
    let growth = (whole.pass_error / budget.glide_ripple).acosh();
    let early = (growth / (2.2 * (2.0 / budget.sharp_stop).ln())).powi(2) * (stop - pass);
    let taps = odd(&LowpassSpec { pass_hz: pass - early, pass_error: budget.glide_ripple, ..whole })?;
    within("the glide filter's error over its spec", whole.excess(whole.measure(&taps)), 1.0)?;
    Ok((Stage::polyphase(2, 1, taps), whole))
}

/// A spec that is symmetric about a quarter of the rate makes every other tap vanish.
fn half_band(budget: &Budget) -> Result<Stage, DesignError> {
    let spec = LowpassSpec::new(1.0, 0.125, 0.375, budget.half_band_error(), budget.half_band_error());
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
        LowpassSpec::new(1.0, 0.0926 * budget.passband, 0.125, budget.glide_ripple / 2.0, budget.sharp_stop);
    Ok(Stage::polyphase(2, 1, with_remainder(&spec, 1)?))
}

fn to_minimum_phase(stage: &Stage, spec: &LowpassSpec) -> Result<Stage, DesignError> {
    let taps = minimum_phase(&stage.impulse_response(), spec.stop_error);
    let errors = spec.measure(&taps);
    within("a minimum-phase passband", errors.pass, 1.01 * spec.pass_error)?;
    within("a minimum-phase stopband", errors.stop, MINIMUM_PHASE_RISE * spec.stop_error)?;
    Ok(Stage { phase: Phase::Minimum, ..Stage::polyphase(stage.up, stage.down, taps) })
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
