//! Plans for coefficients of a given word length.
//!
//! Rounding lays a floor of noise under a stage's stopband, which no longer filter lowers. The floor
//! depends on the stage's factors and structure, so a dearer plan may meet a spec that the cheapest cannot.

use resinc_engine::Phase;

use super::{ErrorRule, Plan, Planner, StageSpec, StructureKind};
use crate::DesignError;
use crate::lowpass::LowpassSpec;
use crate::quantize::{Word, error_margin, noise_left};

/// How many times a stage's own errors its predicted floor may be. The prediction is rough, so plans
/// are offered from those that might just do to those that surely will.
const ALLOWANCES: [f64; 6] = [2.8, 2.0, 1.4, 1.0, 0.7, 0.5];
/// With this one, a plan nearly always meets its spec.
const LIKELY_ALLOWANCE: f64 = 0.7;
const PLANS_PER_ALLOWANCE: usize = 2;
/// Large factors lure the search to high rates between stages. The engine allows this many times the higher rate.
const MAX_DETOUR: f64 = 256.0;
/// Hagerty's margin is this many times the floor's root mean square.
const CREST_FACTOR: f64 = 2.83;

impl Planner {
    /// The word that the coefficients are rounded to, if there is one.
    pub(super) fn word(&self) -> Result<Option<Word>, DesignError> {
        let word = |bits: u32| {
            Word::new(bits).map(|word| word.scaled(true)).map_err(|_| DesignError::OutOfRange {
                name: "number of coefficient bits",
                value: bits.into(),
                range: format!("{} to {}", Word::BITS.start(), Word::BITS.end()),
            })
        };
        self.coefficient_bits.map(word).transpose()
    }

    /// The cheapest plans within each allowance, cheapest first.
    pub(super) fn plans_in(&self, word: Word) -> Result<Vec<Plan>, DesignError> {
        // A spec that has no plan at any word is refused for its own reason.
        self.unrounded_plans()?;
        let mut plans = Vec::new();
        for found in ALLOWANCES.iter().map_while(|&allowance| self.plans_within(word, allowance).ok()) {
            for plan in found.into_iter().take(PLANS_PER_ALLOWANCE) {
                if !plans.contains(&plan) {
                    plans.push(plan);
                }
            }
        }
        plans.sort_by(|a, b| a.score.total_cmp(&b.score));
        if plans.is_empty() { Err(self.too_short(word)) } else { Ok(plans) }
    }

    /// The error for a word with which nothing meets the spec. It names one that should.
    pub(super) fn too_short(&self, word: Word) -> DesignError {
        let longer: Vec<Word> = word.of_every_length().filter(|other| other.bits() > word.bits()).collect();
        let too_short = longer.partition_point(|&word| self.plans_within(word, LIKELY_ALLOWANCE).is_err());
        DesignError::WordTooShort { bits: word.bits(), enough: longer.get(too_short).map(|word| word.bits()) }
    }

    fn plans_within(&self, word: Word, allowance: f64) -> Result<Vec<Plan>, DesignError> {
        let highest_hz = MAX_DETOUR * f64::from(self.spec.from_hz.max(self.spec.to_hz));
        self.plans_priced(&|spec| {
            let wanted = spec.lowpass.at_unity_gain();
            // The floor's peaks even out in a sum over many images.
            let summed = if self.spec.errors == ErrorRule::PowerSum { spec.factor.up } else { 1 };
            let crest = 1.0 + (CREST_FACTOR - 1.0) / f64::from(summed).sqrt();
            let most = allowance * wanted.pass_error.min(wanted.stop_error * CREST_FACTOR / crest);
            let suits =
                |structure| spec.output_rate_hz() <= highest_hz && self.floor(spec, structure, word) <= most;
            self.cheapest_structure(spec, &suits)
        })
    }

    /// The error that rounding is expected to add to a stage, at a gain of 1.
    fn floor(&self, spec: &StageSpec, structure: StructureKind, word: Word) -> f64 {
        let length = |lowpass: LowpassSpec| lowpass.estimate_by(self.method).unwrap_or(usize::MAX);
        let of_filter = |lowpass: LowpassSpec, gain: f64| {
            let largest_tap = gain * (lowpass.pass_hz + lowpass.stop_hz) / lowpass.rate_hz;
            error_margin(length(lowpass), word.fix(&[largest_tap]).step()) / gain
        };
        let gain = f64::from(spec.factor.up);
        if matches!(structure, StructureKind::Polyphase | StructureKind::Folded) {
            let left = noise_left(&spec.lowpass, length(spec.lowpass), self.phase == Phase::Linear);
            return left * of_filter(spec.lowpass, gain);
        }
        // An Lth-band filter's zeros leave little freedom to shape the noise, and masks are not shaped.
        let Some(plan) = structure.masking_plan(spec, &self.choices()) else {
            return of_filter(spec.lowpass, gain);
        };
        let masks = [Some(plan.mask), plan.complement_mask].into_iter().flatten();
        masks.map(|mask| of_filter(mask, gain)).fold(of_filter(plan.prototype, 1.0), f64::hypot)
    }
}
