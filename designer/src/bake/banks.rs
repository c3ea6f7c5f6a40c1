//! The banks of the common rates, planned by what they cost the real-time engine.
//!
//! Each pair is planned upwards with the sharp filter first. Downwards is its transpose.

use std::collections::BTreeMap;

use resinc_engine::Quality;
use resinc_engine::bank::{Bank, Stage};

use super::budget::Budget;
use super::parts;
use crate::DesignError;
use crate::cascade::{
    CascadeSpec, Cost, Factor, PlannedStage, Planner, Sharp, StageSpec, StructureKind, Weights,
};
use crate::kernel::{Kernel, KernelSpec};

/// Every ordered pair of these rates has a bank of its own.
pub const RATES_HZ: [u32; 4] = [32_000, 44_100, 48_000, 96_000];

/// With fewer phases than this, a sampled kernel's sidelobes fold onto each other and need room to.
const FEW_PHASES: u32 = 8;
const DOUBLING: Factor = Factor { up: 2, down: 1 };

struct Workshop {
    quality: Quality,
    budget: Budget,
    /// The sharp 2x stage with linear and with minimum phase, which most banks share.
    doubling: [Stage; 2],
    for_few_phases: Kernel,
    for_many_phases: Kernel,
}

pub(super) fn banks(quality: Quality, parts: &BTreeMap<String, Stage>) -> Result<Vec<Bank>, DesignError> {
    let budget = Budget::of(quality);
    let spec = budget.short_kernel();
    let workshop = Workshop {
        quality,
        budget,
        doubling: ["sharp", "sharp-minimum"].map(|name| parts[name].clone()),
        for_few_phases: KernelSpec { stop_error: spec.stop_error / 2.0, ..spec }.narrowest(1.0 / 3.0)?,
        for_many_phases: spec.narrowest(1.0 / 3.0)?,
    };
    let mut banks = Vec::new();
    for (index, &low_hz) in RATES_HZ.iter().enumerate() {
        for &high_hz in &RATES_HZ[index + 1..] {
            banks.extend(workshop.pair(low_hz, high_hz)?);
        }
    }
    Ok(banks)
}

impl Workshop {
    /// Both directions, with both phases.
    fn pair(&self, low_hz: u32, high_hz: u32) -> Result<Vec<Bank>, DesignError> {
        let mut planner = Planner::new(CascadeSpec::for_quality(low_hz, high_hz, self.quality));
        (planner.sharp, planner.extra_lowpass) = (Some(Sharp::First), Some(false));
        planner.weights = Weights { multiplications: 1.0, ..Weights::NONE };
        let factors = planner.plans_priced(&|stage| self.price(stage, low_hz))?[0].factors();
        let spec = planner.spec.at_unity_gain(&factors);

        let sharps = if factors[0] == DOUBLING {
            self.doubling.clone()
        } else {
            parts::sharp(&self.budget, factors[0])?
        };
        let short =
            |&Factor { up, down }: &Factor| Stage::polyphase(up, down, self.kernel(up).sampled(up.into()));
        let both_ways = |sharp: Stage| {
            let rising: Vec<Stage> = [sharp].into_iter().chain(factors[1..].iter().map(short)).collect();
            let falling = rising.iter().rev().map(Stage::transposed).collect();
            [
                Bank { input_rate_hz: low_hz, output_rate_hz: high_hz, spec, stages: rising },
                Bank { input_rate_hz: high_hz, output_rate_hz: low_hz, spec, stages: falling },
            ]
        };
        Ok(sharps.into_iter().flat_map(both_ways).collect())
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
