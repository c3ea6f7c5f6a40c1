//! From a plan to a bank that measures within the spec.

use resinc_engine::bank::Bank;

use super::{Design, ErrorRule, Plan, PlannedStage, Planner};
use crate::DesignError;
use crate::error::within;
use crate::lowpass::Trial;
use crate::quantize::round_shaped;
use crate::response::CascadeResponse;

const TIGHTENINGS: usize = 4;
/// Tightening does not lower the noise of rounding, so each step gains less.
const ROUNDED_TIGHTENINGS: usize = 8;
/// Once a band is designed to this share of its error, what still misses is that noise alone.
const LEAST_ROUNDED_SHARE: f64 = 0.1;
/// How many plans are designed before giving up, unless they are to be rounded.
const ATTEMPTS: usize = 3;

impl Planner {
    /// Designs `plan`, and measures the whole against the spec.
    ///
    /// `progress` hears of each length tried, with the index of its stage.
    pub fn design(&self, plan: &Plan, progress: &mut dyn FnMut(usize, Trial)) -> Result<Design, DesignError> {
        self.check_phase()?;
        let mut plan = plan.clone();
        let (mut tightenings, mut pass_share, mut stop_share) = (0, 1.0_f64, 1.0);
        let mut design = self.design_once(&plan, progress)?;
        loop {
            let (limits, errors) = (design.bank.spec, design.errors);
            let stop = if self.spec.errors == ErrorRule::PowerSum { errors.residual } else { errors.stop };
            let verdict = within("the cascade's passband error", errors.pass, limits.pass_error).and(within(
                "the cascade's stopband",
                stop,
                limits.stop_error,
            ));
            let is_last = match self.coefficient_bits {
                None => tightenings == TIGHTENINGS,
                Some(_) => {
                    tightenings == ROUNDED_TIGHTENINGS || pass_share.min(stop_share) < LEAST_ROUNDED_SHARE
                }
            };
            if verdict.is_ok() || is_last {
                return verdict.map(|()| design);
            }
            // One stage's ripple lifts another's stopband, and two images can land together.
            tightenings += 1;
            let scale = |measured: f64, limit: f64| {
                if measured > limit { (0.9 * limit / measured).max(0.25) } else { 1.0 }
            };
            let (pass, stop) = (scale(errors.pass, limits.pass_error), scale(stop, limits.stop_error));
            (pass_share, stop_share) = (pass_share * pass, stop_share * stop);
            for stage in &mut plan.stages {
                stage.spec.lowpass.pass_error *= pass;
                stage.spec.lowpass.stop_error *= stop;
            }
            // A tightened spec is not the caller's, so if it is beyond the methods, the miss is the error.
            let Ok(tighter) = self.design_once(&plan, progress) else { return verdict.map(|()| design) };
            design = tighter;
        }
    }

    /// Designs the first of `plans` that meets the spec, and tells its index.
    ///
    /// `progress` hears of each length tried, with its plan and the index of its stage.
    pub fn design_first(
        &self,
        plans: &[Plan],
        progress: &mut dyn FnMut(&Plan, usize, Trial),
    ) -> Result<(usize, Design), DesignError> {
        let word = self.word()?;
        let attempts = if word.is_some() { plans.len() } else { ATTEMPTS };
        let mut failure = DesignError::NoPlan("none was given".into());
        for (index, plan) in plans.iter().enumerate().take(attempts) {
            match self.design(plan, &mut |stage, trial| progress(plan, stage, trial)) {
                Ok(design) => return Ok((index, design)),
                Err(error) => failure = error,
            }
        }
        match (word, failure) {
            (Some(word), DesignError::MissedSpec { .. }) => Err(self.too_short(word)),
            (_, failure) => Err(failure),
        }
    }

    fn design_once(
        &self,
        plan: &Plan,
        progress: &mut dyn FnMut(usize, Trial),
    ) -> Result<Design, DesignError> {
        let word = self.word()?;
        let (mut stages, mut costed) = (Vec::new(), Vec::new());
        for (index, planned) in plan.stages.iter().enumerate() {
            let stage = planned
                .structure
                .design(&planned.spec, &self.choices(), &mut |trial| progress(index, trial))?;
            let stage = word.map(|word| round_shaped(&stage, &planned.spec.lowpass, word)).unwrap_or(stage);
            costed.push(PlannedStage { cost: planned.spec.cost_of(&stage), ..*planned });
            stages.push(stage);
        }
        let spec = self.spec.at_unity_gain(&plan.factors());
        let bank = Bank { input_rate_hz: self.spec.from_hz, output_rate_hz: self.spec.to_hz, spec, stages };
        let errors = CascadeResponse::new(&bank)?.errors();
        Ok(Design { bank, plan: self.total(costed, plan.sharp), errors })
    }
}
