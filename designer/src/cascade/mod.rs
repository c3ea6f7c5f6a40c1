//! Hagerty's multistage planner, for any pair of rates.
//!
//! One stage, the sharp one, has the band edges that were asked for. The others only keep images
//! and aliases out of that band, so they are short. The planner searches the ways to factor the
//! ratio and to order the factors, weighs each by its estimated cost, and designs the cheapest.
//!
//! ```
//! use resinc_designer::cascade::{CascadeSpec, Planner};
//!
//! let planner = Planner::new(CascadeSpec::new(44_100, 48_000, 20_000.0, 22_000.0, 1e-2, 1e-6));
//! let design = planner.design(&planner.plans()?[0], &mut |_, _| ())?;
//! assert!(design.errors.stop <= 1e-6);
//! let file = design.bank.to_bytes();
//! # Ok::<(), resinc_designer::DesignError>(())
//! ```

mod cost;
mod design;
mod factor;
mod layout;
mod minimum_phase;
mod rounding;
mod rules;
mod search;
mod spec;
mod structure;

pub use cost::{Cost, Weights};
pub use factor::Factor;
pub use layout::{Sharp, StageSpec};
use resinc_engine::Phase;
use resinc_engine::bank::Bank;
pub use spec::{CascadeSpec, ErrorRule, StopEdges};
use structure::Choices;
pub use structure::StructureKind;

use crate::DesignError;
use crate::lowpass::{MAX_TAPS, Method};
use crate::response::CascadeErrors;

/// The factorings that the search looks at.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Factorings {
    /// All, in every order, with those that double the rate and halve it again.
    #[default]
    Any,
    /// Hagerty's: whole factors only, or else all the decimation in the last stage.
    Hagerty,
    /// These stages and no others. A 1/1 stage at either end is the extra lowpass.
    Forced(Vec<Factor>),
}

/// A spec, and how to choose among the cascades that meet it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Planner {
    /// What the cascade must meet.
    pub spec: CascadeSpec,
    /// What each kind of cost counts for.
    pub weights: Weights,
    /// The factorings to look at.
    pub factorings: Factorings,
    /// Where the sharp filter goes. `None` tries both ends.
    pub sharp: Option<Sharp>,
    /// Whether the sharp filter is a 1/1 stage of its own. `None` tries both.
    pub extra_lowpass: Option<bool>,
    /// The structure of every stage that it can compute. `None` takes the cheapest.
    pub structure: Option<StructureKind>,
    /// The L of Lth-band stages, or the K of I-FIR and masking stages. `None` takes the cheapest.
    pub spacing: Option<u32>,
    /// The most coefficients that one stage may be estimated to store.
    pub max_taps: usize,
    /// How the filters are designed.
    pub method: Method,
    /// Keeps every length odd, so that each stage delays by whole samples. On by default.
    pub odd_lengths: bool,
    /// Linear, the default, or minimum, with which every stage is polyphase and of either parity.
    pub phase: Phase,
    /// Rounds the coefficients to words of 2 to 53 bits, sign included, and holds the rounded bank to the spec.
    /// Each filter, with its stage's gain, is scaled by the power of two that fills the word.
    ///
    /// Rounding may defeat the first plan, so design with [`Self::design_first`].
    pub coefficient_bits: Option<u32>,
}

/// One stage of a plan.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PlannedStage {
    /// Its factors, rates and filter spec.
    pub spec: StageSpec,
    /// How it is computed.
    pub structure: StructureKind,
    /// What it costs.
    pub cost: Cost,
}

/// A cascade that would meet the spec.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The stages, in the signal's order.
    pub stages: Vec<PlannedStage>,
    /// Which end has the sharp filter.
    pub sharp: Sharp,
    /// The stages' costs together.
    pub cost: Cost,
    /// That cost under the planner's weights.
    pub score: f64,
}

/// A plan, designed and measured.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Design {
    /// What the engine runs.
    pub bank: Bank,
    /// The plan, with true costs in place of the estimates.
    pub plan: Plan,
    /// The whole cascade's errors, relative to a gain of 1.
    pub errors: CascadeErrors,
}

impl Planner {
    /// A planner that tries everything, with the default weights.
    pub fn new(spec: CascadeSpec) -> Self {
        Self {
            spec,
            weights: Weights::default(),
            factorings: Factorings::default(),
            sharp: None,
            extra_lowpass: None,
            structure: None,
            spacing: None,
            max_taps: MAX_TAPS,
            method: Method::default(),
            odd_lengths: true,
            phase: Phase::Linear,
            coefficient_bits: None,
        }
    }

    /// The winner and its runners-up by estimated cost, cheapest first. Never empty.
    pub fn plans(&self) -> Result<Vec<Plan>, DesignError> {
        self.check_phase()?;
        self.word()?.map_or_else(|| self.unrounded_plans(), |word| self.plans_in(word))
    }

    fn unrounded_plans(&self) -> Result<Vec<Plan>, DesignError> {
        self.plans_priced(&|spec| self.cheapest_structure(spec, &|_| true))
    }

    fn check_phase(&self) -> Result<(), DesignError> {
        let reason = match (self.phase, self.structure) {
            (Phase::Linear, _) | (Phase::Minimum, None | Some(StructureKind::Polyphase)) => return Ok(()),
            (Phase::Minimum, _) => "every structure but polyphase needs linear phase",
            _ => "the phase must be linear or minimum",
        };
        Err(DesignError::NoPlan(reason.into()))
    }

    /// The cheapest that `suits`. A forced structure gives way to polyphase in a stage that it cannot compute.
    fn cheapest_structure(
        &self,
        spec: &StageSpec,
        suits: &dyn Fn(StructureKind) -> bool,
    ) -> Option<PlannedStage> {
        let estimate = |structure: StructureKind| {
            let cost = structure.estimate(spec, &self.choices())?;
            (cost.storage <= self.max_taps && suits(structure)).then_some(PlannedStage {
                spec: *spec,
                structure,
                cost,
            })
        };
        if let Some(forced) = self.structure {
            return estimate(forced).or_else(|| estimate(StructureKind::Polyphase));
        }
        let stages = StructureKind::ALL.iter().copied().filter_map(estimate);
        stages.min_by(|a, b| self.weights.score(&a.cost).total_cmp(&self.weights.score(&b.cost)))
    }

    fn choices(&self) -> Choices {
        let Self { method, weights, spacing, odd_lengths, phase, .. } = *self;
        Choices { method, weights, spacing, odd_lengths, phase }
    }

    fn total(&self, stages: Vec<PlannedStage>, sharp: Sharp) -> Plan {
        let cost = stages.iter().map(|stage| stage.cost).sum();
        Plan { stages, sharp, cost, score: self.weights.score(&cost) }
    }
}

impl Plan {
    /// Each stage's factors.
    pub fn factors(&self) -> Vec<Factor> {
        self.stages.iter().map(|stage| stage.spec.factor).collect()
    }

    /// Whether the sharp filter is a 1/1 stage beside those that change the rate.
    pub fn has_extra_lowpass(&self) -> bool {
        let is_extra = |stage: &PlannedStage| stage.spec.is_sharp && stage.spec.factor == Factor::ONE;
        self.stages.len() > 1 && self.stages.iter().any(is_extra)
    }
}
