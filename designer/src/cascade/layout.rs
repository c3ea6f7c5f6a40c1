//! Each stage's band edges and share of the errors.

use resinc_engine::Phase;
use resinc_engine::bank::Stage;

use super::{CascadeSpec, Cost, ErrorRule, Factor, StopEdges};
use crate::lowpass::LowpassSpec;
use crate::response::Spectrum;
use crate::structures::{Operations, storage};

/// Which end of a cascade has the sharp filter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sharp {
    /// The first stage. The rest remove the images of what it leaves.
    First,
    /// The last stage. The rest keep aliases out of what it passes.
    Last,
}

/// One stage's place in a cascade, and what its filter must meet.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StageSpec {
    /// Its change of rate.
    pub factor: Factor,
    /// Its filter, which runs at `factor.up` times its input rate.
    pub lowpass: LowpassSpec,
    /// Whether it has the cascade's own band edges.
    pub is_sharp: bool,
    /// The rate that the whole cascade writes, in whose frames delay is counted.
    pub final_rate_hz: f64,
}

impl StageSpec {
    /// The rate that the stage reads.
    pub fn input_rate_hz(&self) -> f64 {
        self.lowpass.rate_hz / f64::from(self.factor.up)
    }

    /// The rate that the stage writes.
    pub fn output_rate_hz(&self) -> f64 {
        self.lowpass.rate_hz / f64::from(self.factor.down)
    }

    /// The cost of so many operations per output sample, with an impulse response of `length`.
    pub(super) fn cost(&self, multiplications: f64, additions: f64, storage: usize, length: usize) -> Cost {
        Cost {
            multiplications: multiplications * self.output_rate_hz(),
            additions: additions * self.output_rate_hz(),
            storage,
            delay_frames: (length as f64 - 1.0) / 2.0 * self.final_rate_hz / self.lowpass.rate_hz,
        }
    }

    /// The true cost of a designed stage.
    pub(super) fn cost_of(&self, stage: &Stage) -> Cost {
        let work = Operations::of(stage);
        let mut cost = self.cost(work.multiplications, work.additions, storage(stage), stage.length());
        if stage.phase != Phase::Linear {
            let delay_taps = Spectrum::new(&stage.impulse_response()).group_delay(0.0);
            cost.delay_frames = delay_taps * self.final_rate_hz / self.lowpass.rate_hz;
        }
        cost
    }

    /// Hagerty's count for a polyphase filter of `length`. With one phase, mirrored taps share a product.
    pub fn polyphase_cost(&self, length: usize) -> Cost {
        let per_output = length as f64 / f64::from(self.factor.up);
        let multiplications = if self.factor.up == 1 { length.div_ceil(2) as f64 } else { per_output };
        self.cost(multiplications, (per_output - 1.0).max(0.0), length, length)
    }
}

impl CascadeSpec {
    /// The stages of these `factors`, unless one of them could not keep the band clean.
    pub(super) fn lay_out(&self, factors: &[Factor], sharp: Sharp) -> Option<Vec<StageSpec>> {
        let sharp_index = if sharp == Sharp::First { 0 } else { factors.len() - 1 };
        let mut rate_hz = f64::from(self.from_hz);
        let stage = |(index, &factor): (usize, &Factor)| {
            let stage = self.stage(rate_hz, factor, sharp, index == sharp_index, factors);
            rate_hz = factor.applied_to(rate_hz);
            stage
        };
        factors.iter().enumerate().map(stage).collect()
    }

    /// The stage that applies `factor` to `input_hz`, sharing the errors among `factors`.
    pub(super) fn stage(
        &self,
        input_hz: f64,
        factor: Factor,
        sharp: Sharp,
        is_sharp: bool,
        factors: &[Factor],
    ) -> Option<StageSpec> {
        let (rate_hz, output_hz) = (input_hz * f64::from(factor.up), factor.applied_to(input_hz));
        let facing_sharp_hz = if sharp == Sharp::First { input_hz } else { output_hz };
        let latest_hz = facing_sharp_hz - self.stop_hz;
        let stop_hz = match self.stop_edges {
            _ if is_sharp => self.stop_hz,
            StopEdges::Latest if latest_hz < rate_hz / 2.0 => latest_hz,
            _ => (input_hz.min(output_hz) - self.stop_hz).min(rate_hz / 2.0),
        };

        let (stages, gains) = (factors.len() as f64, factors.iter().map(|factor| f64::from(factor.up)));
        let (gain, pass_share, stop_share) = match self.errors {
            ErrorRule::Relative => (1.0, stages, 1.0),
            ErrorRule::PowerSum => (1.0, stages, (stages * f64::from(factor.up)).sqrt()),
            ErrorRule::Absolute => {
                let whole: f64 = gains.clone().product();
                (factor.up.into(), gains.map(|gain| whole / gain).sum(), 1.0)
            }
        };
        let (pass_error, stop_error) = (self.pass_error / pass_share, self.stop_error / stop_share);
        let lowpass = LowpassSpec { rate_hz, pass_hz: self.pass_hz, stop_hz, pass_error, stop_error, gain };
        let holds_band = output_hz >= self.least_rate_hz();
        let stage = StageSpec { factor, lowpass, is_sharp, final_rate_hz: self.to_hz.into() };
        (holds_band && lowpass.validate().is_ok()).then_some(stage)
    }

    /// A rate below this, between two stages, would fold the band onto itself.
    pub(super) fn least_rate_hz(&self) -> f64 {
        self.lower_rate_hz().min(2.0 * self.stop_hz) * (1.0 - 1e-12)
    }
}
