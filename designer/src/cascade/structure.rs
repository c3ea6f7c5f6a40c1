//! One stage in one structure: its estimated cost, and its design. New structures plug in here.

use resinc_engine::Phase;
use resinc_engine::bank::{Stage, Structure};

use super::{Cost, StageSpec, Weights, minimum_phase};
use crate::DesignError;
use crate::lowpass::{Length, Method, Options, Trial};
use crate::structures::{BandPlan, Fold, MaskingPlan, Operations, Ripples};

/// The planner's settings that bear on a single stage.
pub(super) struct Choices {
    pub method: Method,
    pub weights: Weights,
    pub spacing: Option<u32>,
    pub odd_lengths: bool,
    pub phase: Phase,
}

/// The ways to compute a stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StructureKind {
    /// Every tap that meets an input sample is multiplied.
    Polyphase,
    /// Singh's folding: mirrored taps share a multiplication.
    Folded,
    /// Every other tap is zero, and is skipped.
    HalfBand,
    /// Every Lth tap is zero, and is skipped.
    LthBand,
    /// Both folded and Lth-band or half-band.
    FoldedLthBand,
    /// Blok's I-FIR: a prototype with its taps spaced out, and one mask. For the sharp stage.
    IFir,
    /// Blok's frequency-response masking: such a prototype and two masks. For the sharp stage.
    Masking,
}

impl StructureKind {
    /// Every structure. Of two that cost the same, the planner takes the earlier.
    pub const ALL: &[Self] = &[
        Self::Polyphase,
        Self::Folded,
        Self::HalfBand,
        Self::LthBand,
        Self::FoldedLthBand,
        Self::IFir,
        Self::Masking,
    ];

    /// The expected cost, or `None` if this structure cannot compute the stage.
    ///
    /// The search asks this of thousands of stages, few of them sharp, so it must be quick for the rest.
    pub(super) fn estimate(self, spec: &StageSpec, choices: &Choices) -> Option<Cost> {
        let method = choices.method;
        if choices.phase == Phase::Minimum {
            return (self == Self::Polyphase).then(|| minimum_phase::estimate(spec, method))?;
        }
        let (work, length) = match self {
            Self::Polyphase => return Some(spec.polyphase_cost(spec.lowpass.estimate_by(method)?)),
            Self::IFir | Self::Masking => {
                return self.cheapest_masking(spec, choices).map(|best| best.1);
            }
            Self::Folded => {
                let length = spec.lowpass.estimate_by(method)?;
                (Fold::new(spec.factor, length).operations(), length)
            }
            Self::HalfBand | Self::LthBand | Self::FoldedLthBand => {
                let plan = self.band_plan(spec, choices)?;
                let length = plan.estimate(method)?;
                (plan.operations(spec.factor, length, self == Self::FoldedLthBand), length)
            }
        };
        // Each product in a block of outputs has a coefficient of its own.
        let storage = (work.multiplications * f64::from(spec.factor.up)).round() as usize;
        Some(spec.cost(work.multiplications, work.additions, storage, length))
    }

    /// The stage, with a gain of 1 whatever the spec's.
    pub(super) fn design(
        self,
        spec: &StageSpec,
        choices: &Choices,
        progress: &mut dyn FnMut(Trial),
    ) -> Result<Stage, DesignError> {
        let length = if choices.odd_lengths { Length::Odd } else { Length::Shortest };
        let options = Options { method: choices.method, length };
        let unfit = || DesignError::NoPlan(format!("the stage {} cannot have that structure", spec.factor));
        let structure = match self {
            Self::Polyphase if choices.phase == Phase::Minimum => {
                return minimum_phase::design(spec, choices.method, progress);
            }
            _ if choices.phase == Phase::Minimum => return Err(unfit()),
            Self::Polyphase | Self::Folded => {
                let taps = spec.lowpass.at_unity_gain().design(options, progress)?.taps.into();
                if self == Self::Folded { Structure::Folded(taps) } else { Structure::Polyphase(taps) }
            }
            Self::HalfBand | Self::LthBand | Self::FoldedLthBand => {
                let taps =
                    self.band_plan(spec, choices).ok_or_else(unfit)?.design(options.method, progress)?.into();
                if self == Self::FoldedLthBand { Structure::Folded(taps) } else { Structure::Sparse(taps) }
            }
            Self::IFir | Self::Masking => {
                let plan = self.masking_plan(spec, choices).ok_or_else(unfit)?;
                Structure::Masking(plan.design(options.method, choices.odd_lengths, progress)?)
            }
        };
        Ok(Stage { up: spec.factor.up, down: spec.factor.down, phase: Phase::Linear, structure })
    }

    /// The filters of an I-FIR or masking stage.
    pub(super) fn masking_plan(self, spec: &StageSpec, choices: &Choices) -> Option<MaskingPlan> {
        let masks = matches!(self, Self::IFir | Self::Masking);
        masks.then(|| self.cheapest_masking(spec, choices))?.map(|best| best.0)
    }

    fn band_plan(self, spec: &StageSpec, choices: &Choices) -> Option<BandPlan> {
        let lowpass = spec.lowpass.at_unity_gain();
        let bands = if self == Self::HalfBand { Some(2) } else { choices.spacing };
        bands.map_or_else(|| BandPlan::best(&lowpass), |bands| BandPlan::fitting(&lowpass, bands))
    }

    /// Blok's search over K, by the planner's objective.
    fn cheapest_masking(self, spec: &StageSpec, choices: &Choices) -> Option<(MaskingPlan, Cost)> {
        let Choices { method, weights, spacing, .. } = *choices;
        let lowpass = spec.is_sharp.then(|| spec.lowpass.at_unity_gain())?;
        let costed = |plan: MaskingPlan| {
            let [prototype, mask, complement] = plan.estimates(method)?;
            let products =
                [plan.half_band().map_or(prototype, |band| band.products(prototype)), mask, complement];
            let work = Operations::masking(spec.factor, plan.stretch, products);
            let length = (prototype - 1) * plan.stretch as usize + mask.max(complement);
            Some((plan, spec.cost(work.multiplications, work.additions, products.iter().sum(), length)))
        };
        MaskingPlan::all(&lowpass, Ripples::Shared)
            .filter(|plan| plan.complement_mask.is_some() == (self == Self::Masking))
            .filter(|plan| spacing.is_none_or(|stretch| plan.stretch == stretch))
            .filter_map(costed)
            .min_by(|left, right| weights.score(&left.1).total_cmp(&weights.score(&right.1)))
    }
}
