//! A cascade of stages, and the response that it meets.

use super::error::{BankError, require};
use super::stage::Stage;
use crate::Phase;
use crate::fraction::lowest_terms;
use crate::limits::{MAX_RATIO, RATES_HZ};

const MAX_STAGES: usize = 32;
// These two bound the work that a bank can ask for.
const MAX_DETOUR: f64 = 256.0;
const MAX_SPAN_FRAMES: f64 = (1 << 26) as f64;

/// The response that a bank was measured to meet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spec {
    /// Where the passband ends.
    pub pass_hz: f64,
    /// Where the stopband starts.
    pub stop_hz: f64,
    /// The most that the passband's gain strays from 1.
    pub pass_error: f64,
    /// The highest gain in the stopband.
    pub stop_error: f64,
}

/// A cascade of stages that converts one rate to another.
#[derive(Clone, Debug, PartialEq)]
pub struct Bank {
    /// The rate that the first stage reads.
    pub input_rate_hz: u32,
    /// The rate that the last stage writes.
    pub output_rate_hz: u32,
    /// What the whole cascade meets.
    pub spec: Spec,
    /// The stages, in the order that the signal passes them.
    pub stages: Vec<Stage>,
}

impl Bank {
    /// That of the first stage whose phase is not linear, if there is one.
    pub fn phase(&self) -> Phase {
        self.stages.iter().map(|stage| stage.phase).find(|phase| *phase != Phase::Linear).unwrap_or_default()
    }

    /// Checks that the engine can run this bank.
    pub fn validate(&self) -> Result<(), BankError> {
        let rates = [self.input_rate_hz, self.output_rate_hz];
        require(rates.iter().all(|rate| RATES_HZ.contains(rate)), "a rate is outside 100 Hz to 24.576 MHz")?;
        require((1..=MAX_STAGES).contains(&self.stages.len()), "it needs 1 to 32 stages")?;
        let Spec { pass_hz, stop_hz, pass_error, stop_error } = self.spec;
        let figures = [pass_hz, stop_hz, pass_error, stop_error];
        require(
            figures.iter().all(|figure| figure.is_finite() && *figure > 0.0),
            "its spec is not positive",
        )?;

        let [lower_hz, higher_hz] = [rates[0].min(rates[1]), rates[0].max(rates[1])].map(f64::from);
        let (mut up, mut down) = (1_u64, 1_u64);
        let (mut rate_hz, mut span_seconds) = (f64::from(rates[0]), 0.0);
        for stage in &self.stages {
            stage.validate()?;
            (up, down) = lowest_terms(up * u64::from(stage.up), down * u64::from(stage.down));
            require(up.max(down) <= u32::MAX.into(), "its factors multiply past 32 bits")?;
            span_seconds += stage.length() as f64 / (rate_hz * f64::from(stage.up));
            rate_hz = f64::from(rates[0]) * up as f64 / down as f64;
            let near = lower_hz / MAX_DETOUR <= rate_hz && rate_hz <= higher_hz * MAX_DETOUR;
            require(near, "a rate between its stages is over 256 times off its own")?;
        }
        require(span_seconds * higher_hz <= MAX_SPAN_FRAMES, "its response is over 67 million frames long")?;
        require(
            (up, down) == lowest_terms(rates[1].into(), rates[0].into()),
            "its stages do not join its rates",
        )?;
        require(up.max(down) <= up.min(down) * u64::from(MAX_RATIO), "its ratio is over 4096")
    }
}
