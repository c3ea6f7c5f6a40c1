//! The banks of the common rates, planned by what they cost the real-time engine.
//!
//! Each pair is planned upwards with the sharp filter first. Downwards is its transpose.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use resinc_engine::Quality;
use resinc_engine::bank::{Bank, Pack, Spec, Stage};

use super::budget::Budget;
use super::parts::{self, DOUBLING};
use crate::DesignError;
use crate::cascade::{
    CascadeSpec, Cost, Factor, PlannedStage, Planner, Sharp, StageSpec, StructureKind, Weights,
};
use crate::kernel::{Kernel, KernelSpec};

/// Every ordered pair of these rates has a bank of its own.
pub const RATES_HZ: [u32; 4] = [32_000, 44_100, 48_000, 96_000];

/// With fewer phases than this, a sampled kernel's sidelobes fold onto each other and need room to.
const FEW_PHASES: u32 = 8;

struct Workshop {
    quality: Quality,
    budget: Budget,
    /// The sharp stage of each factor L that a pair has needed so far, in every phase.
    sharps: BTreeMap<u32, Vec<Stage>>,
    for_few_phases: Kernel,
    for_many_phases: Kernel,
}

pub(super) fn banks(quality: Quality, parts: &BTreeMap<String, Stage>) -> Result<Vec<Bank>, DesignError> {
    let budget = Budget::of(quality);
    let spec = budget.short_kernel();
    let doubling = quality.phases().iter().map(|&phase| parts[&Pack::name_in_phase("sharp", phase)].clone());
    let mut workshop = Workshop {
        quality,
        budget,
        sharps: [(DOUBLING.up, doubling.collect())].into(),
        for_few_phases: KernelSpec { stop_error: spec.stop_error / 2.0, ..spec }.narrowest(1.0 / 3.0)?,
        for_many_phases: spec.narrowest(1.0 / 3.0)?,
    };
    let mut banks = Vec::new();
    for [low_hz, high_hz] in pairs() {
        banks.extend(workshop.pair(low_hz, high_hz)?);
    }
    Ok(banks)
}

/// Each pair of [`RATES_HZ`], the lower first.
pub(super) fn pairs() -> impl Iterator<Item = [u32; 2]> {
    let pairs = RATES_HZ.into_iter().flat_map(|low_hz| RATES_HZ.map(|high_hz| [low_hz, high_hz]));
    pairs.filter(|[low_hz, high_hz]| low_hz < high_hz)
}

/// The bank of the `rising` stages, and its transpose.
pub(super) fn both_ways([low_hz, high_hz]: [u32; 2], spec: Spec, rising: Vec<Stage>) -> [Bank; 2] {
    let falling = rising.iter().rev().map(Stage::transposed).collect();
    [
        Bank { input_rate_hz: low_hz, output_rate_hz: high_hz, spec, stages: rising },
        Bank { input_rate_hz: high_hz, output_rate_hz: low_hz, spec, stages: falling },
    ]
}

impl Workshop {
    /// Both directions, in every phase.
    fn pair(&mut self, low_hz: u32, high_hz: u32) -> Result<Vec<Bank>, DesignError> {
        let mut planner = Planner::new(CascadeSpec::for_quality(low_hz, high_hz, self.quality));
        (planner.sharp, planner.extra_lowpass) = (Some(Sharp::First), Some(false));
        planner.weights = Weights { multiplications: 1.0, ..Weights::NONE };
        let factors = planner.plans_priced(&|stage| self.price(stage, low_hz))?[0].factors();
        let spec = planner.spec.at_unity_gain(&factors);

        if let Entry::Vacant(entry) = self.sharps.entry(factors[0].up) {
            entry.insert(parts::sharp(&self.budget, factors[0])?.into());
        }
        let short =
            |&Factor { up, down }: &Factor| Stage::polyphase(up, down, self.kernel(up).sampled(up.into()));
        let banks = |sharp: &Stage| {
            let sharp = Stage { down: factors[0].down, ..sharp.clone() };
            both_ways(
                [low_hz, high_hz],
                spec,
                [sharp].into_iter().chain(factors[1..].iter().map(short)).collect(),
            )
        };
        Ok(self.sharps[&factors[0].up].iter().flat_map(banks).collect())
    }

    fn kernel(&self, phases: u32) -> &Kernel {
        if phases < FEW_PHASES { &self.for_few_phases } else { &self.for_many_phases }
    }

    /// The processor's cycles a second for a stage and its transpose, in place of multiplications.
    fn price(&self, spec: &StageSpec, low_hz: u32) -> Option<PlannedStage> {
        let Factor { up, down } = spec.factor;
        let length = match spec.is_sharp {
            true if up > down => self.budget.sharp(up).estimate(),
            // The kernels are for a signal that fills at most half its band.
            false if spec.input_rate_hz() >= 2.0 * f64::from(low_hz) => {
                (self.kernel(up).width() * f64::from(up)) as usize
            }
            _ => return None,
        };
        let lanes = if self.quality.is_double_precision() { 8 } else { 16 };
        let cycles = if up * down == 2 {
            // Vectorised across outputs, with mirrored taps sharing a product.
            2.0 * spec.lowpass.rate_hz * length as f64 / (4 * lanes) as f64
        } else {
            // One row of whole vectors for each output, and two cycles to sum it.
            let per_output = |rows: u32| (2 + length.div_ceil(rows as usize).div_ceil(lanes)) as f64;
            spec.output_rate_hz() * per_output(up) + spec.input_rate_hz() * per_output(down)
        };
        let cost = Cost { multiplications: cycles, ..spec.polyphase_cost(length) };
        Some(PlannedStage { spec: *spec, structure: StructureKind::Polyphase, cost })
    }
}
