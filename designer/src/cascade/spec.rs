//! What a whole cascade must meet.

use resinc_engine::Quality;
use resinc_engine::bank::Spec;
use resinc_engine::limits::{MAX_RATIO, RATES_HZ};

use super::Factor;
use crate::DesignError;
use crate::error::require;
use crate::lowpass::LowpassSpec;
use crate::response::{amplitude, ripple_error};

/// What the two errors of a spec are measured against.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorRule {
    /// A gain of 1. The stopband error limits each image and alias.
    #[default]
    Relative,
    /// A gain of 1. The stopband error limits the power sum of all a tone's images and aliases.
    PowerSum,
    /// Hagerty's: each stage has a gain of its own L, and the errors do not grow with it.
    Absolute,
}

/// Where the stopbands of the stages beside the sharp one start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum StopEdges {
    /// As late as the whole allows: a stage may pass what the sharp one removes.
    #[default]
    Latest,
    /// At the lower of the stage's two rates less the stop edge, as if it stood alone.
    LowerRate,
}

/// What a whole cascade must meet.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CascadeSpec {
    /// The input's rate.
    pub from_hz: u32,
    /// The output's rate.
    pub to_hz: u32,
    /// Where the passband ends.
    pub pass_hz: f64,
    /// Where the stopband starts. Above half the lower rate, the transition band mirrors into itself;
    /// it may not mirror into the passband.
    pub stop_hz: f64,
    /// The most that the passband may stray.
    pub pass_error: f64,
    /// The highest gain in the stopband.
    pub stop_error: f64,
    /// What the errors are measured against.
    pub errors: ErrorRule,
    /// Where the other stages' stopbands start.
    pub stop_edges: StopEdges,
}

impl CascadeSpec {
    /// A spec with errors relative to a gain of 1.
    pub fn new(
        from_hz: u32,
        to_hz: u32,
        pass_hz: f64,
        stop_hz: f64,
        pass_error: f64,
        stop_error: f64,
    ) -> Self {
        let (errors, stop_edges) = Default::default();
        Self { from_hz, to_hz, pass_hz, stop_hz, pass_error, stop_error, errors, stop_edges }
    }

    /// What the engine promises at `quality`.
    pub fn for_quality(from_hz: u32, to_hz: u32, quality: Quality) -> Self {
        let stop_hz = f64::from(from_hz.min(to_hz)) / 2.0;
        let (ripple, residual) = (ripple_error(quality.ripple_db()), amplitude(quality.residual_db()));
        // Where the whole error is promised, both bands share it, and so do the aliases that an FFT turns into ripple.
        let is_flat = quality.error_db() <= quality.residual_db();
        let (pass_error, stop_error) =
            if is_flat { (residual / 2.0, residual / 4.0) } else { (ripple, residual) };
        let spec = Self::new(from_hz, to_hz, quality.passband() * stop_hz, stop_hz, pass_error, stop_error);
        Self { errors: ErrorRule::PowerSum, ..spec }
    }

    /// Checks that some cascade could meet this spec.
    pub fn validate(&self) -> Result<(), DesignError> {
        let Self { from_hz, to_hz, pass_hz, stop_hz, pass_error, stop_error, .. } = *self;
        for (name, rate_hz) in [("input rate", from_hz), ("output rate", to_hz)] {
            require(RATES_HZ.contains(&rate_hz), name, rate_hz.into(), "from 100 Hz to 24.576 MHz")?;
        }
        let lower_hz = self.lower_rate_hz();
        let ratio = f64::from(from_hz.max(to_hz)) / lower_hz;
        require(ratio <= MAX_RATIO.into(), "ratio of the rates", ratio, "at most 4096")?;
        let below_nyquist = format!("above 0 and below half the lower rate, {} Hz", lower_hz / 2.0);
        require(pass_hz > 0.0 && pass_hz < lower_hz / 2.0, "pass edge", pass_hz, below_nyquist)?;
        let mirror_hz = lower_hz - pass_hz;
        let no_alias =
            format!("above the pass edge, and at most {mirror_hz} Hz so that no alias reaches the passband");
        require(stop_hz > pass_hz && stop_hz <= mirror_hz, "stop edge", stop_hz, no_alias)?;
        LowpassSpec::new(2.0 * lower_hz, pass_hz, stop_hz, pass_error, stop_error).validate()
    }

    pub(super) fn lower_rate_hz(&self) -> f64 {
        self.from_hz.min(self.to_hz).into()
    }

    /// The spec that a bank of these `factors` records and is held to.
    pub(crate) fn at_unity_gain(&self, factors: &[Factor]) -> Spec {
        let Self { pass_hz, stop_hz, mut pass_error, mut stop_error, .. } = *self;
        if self.errors == ErrorRule::Absolute {
            let gains = factors.iter().map(|factor| f64::from(factor.up));
            pass_error /= gains.clone().product::<f64>();
            stop_error /= gains.fold(f64::INFINITY, f64::min);
        }
        Spec { pass_hz, stop_hz, pass_error, stop_error }
    }
}
