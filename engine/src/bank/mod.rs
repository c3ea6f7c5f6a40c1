//! Designed filters, as the designer hands them to the engine.
//!
//! A [`Bank`] is a cascade of [`Stage`]s for one pair of rates.

mod format;
mod stage;
mod table;

use std::collections::BTreeMap;

pub use stage::{Masking, Stage, Structure, Taps};
// Tables and packs are how the built-in filters are stored, and are for Resinc's own crates.
#[doc(hidden)]
pub use table::Table;

use crate::Phase;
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
    /// Reads a `.bank` file that holds one bank.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, BankError> {
        let banks = Pack::from_bytes(bytes)?.banks;
        let [bank] = banks.try_into().map_err(|banks: Vec<Self>| BankError::Count(banks.len()))?;
        Ok(bank)
    }

    /// The `.bank` file that holds this bank alone.
    pub fn to_bytes(&self) -> Vec<u8> {
        Pack { banks: vec![self.clone()], ..Pack::default() }.to_bytes()
    }

    /// Linear only if every stage is.
    pub fn phase(&self) -> Phase {
        let linear = self.stages.iter().all(|stage| stage.phase == Phase::Linear);
        if linear { Phase::Linear } else { Phase::Minimum }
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

/// The contents of a `.bank` file: banks, and named parts from which other ratios are composed.
///
/// Coefficients that several stages share are stored once.
#[derive(Clone, Debug, Default, PartialEq)]
#[doc(hidden)]
pub struct Pack {
    /// Whole cascades.
    pub banks: Vec<Bank>,
    /// Single stages, by name.
    pub stages: BTreeMap<String, Stage>,
    /// Interpolation tables, by name.
    pub tables: BTreeMap<String, Table>,
}

/// Why a bank cannot be read or run.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BankError {
    /// The magic number is missing.
    #[error("this is not a Resinc bank file")]
    NotABank,
    /// The format version is newer than this engine's.
    #[error("the bank has format version {0}, and this Resinc reads up to {known}: update Resinc", known = format::VERSION)]
    Newer(u32),
    /// The checksum is wrong, or the contents end early or late.
    #[error("the bank file is damaged or cut short")]
    Damaged,
    /// The file does not hold exactly one bank.
    #[error("the file holds {0} banks, where one is needed")]
    Count(usize),
    /// A baked pack lacks the named part.
    #[error("the baked filters have no part named {0:?}")]
    MissingPart(String),
    /// The contents break the rule given.
    #[error("the bank cannot run: {0}")]
    Invalid(&'static str),
}

fn require(holds: bool, otherwise: &'static str) -> Result<(), BankError> {
    if holds { Ok(()) } else { Err(BankError::Invalid(otherwise)) }
}

/// The fraction `up / down` with no common factor.
pub(crate) fn lowest_terms(up: u64, down: u64) -> (u64, u64) {
    let (mut divisor, mut rest) = (up, down);
    while rest != 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    (up / divisor, down / divisor)
}
