//! One stage in one structure: its estimated cost, and its design. New structures plug in here.

use resinc_engine::bank::Stage;

use super::{Cost, StageSpec, Weights};
use crate::DesignError;
use crate::lowpass::{Method, Options, Trial};

/// The ways to compute a stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StructureKind {
    /// Every tap that meets an input sample is multiplied.
    Polyphase,
}

impl StructureKind {
    /// Every structure. Of two that cost the same, the planner takes the earlier.
    pub const ALL: &[Self] = &[Self::Polyphase];

    /// The expected cost, or `None` if this structure cannot compute the stage.
    ///
    /// The search asks this of thousands of stages, few of them sharp, so it must be quick for the rest.
    pub(super) fn estimate(self, spec: &StageSpec, method: Method, _weights: &Weights) -> Option<Cost> {
        match self {
            Self::Polyphase => Some(spec.polyphase_cost(spec.lowpass.estimate_by(method)?)),
        }
    }

    /// The stage, with a gain of 1 whatever the spec's, and its true cost.
    pub(super) fn design(
        self,
        spec: &StageSpec,
        options: Options,
        progress: &mut dyn FnMut(Trial),
    ) -> Result<(Stage, Cost), DesignError> {
        match self {
            Self::Polyphase => {
                let taps = spec.lowpass.at_unity_gain().design(options, progress)?.taps;
                let cost = spec.polyphase_cost(taps.len());
                Ok((Stage::polyphase(spec.factor.up, spec.factor.down, taps), cost))
            }
        }
    }
}
