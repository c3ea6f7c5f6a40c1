//! A stage's filters as literals, which every kind of export is made from.

use resinc_engine::bank::{Bank, Stage, Structure};

use crate::quantize::{Word, filters, round_filters};

/// How each coefficient is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Number {
    /// With the digits that give back the very same double.
    #[default]
    F64,
    /// Rounded to single precision.
    F32,
    /// As an integer, to be divided by a power of two that is written with it.
    Fixed(Word),
}

impl Number {
    /// The bank that the written coefficients make.
    pub fn round_bank(self, bank: &Bank) -> Bank {
        let singles = |taps: &[f64]| taps.iter().map(|&tap| f64::from(tap as f32)).collect();
        match self {
            Self::F64 => bank.clone(),
            Self::F32 => Bank {
                stages: bank.stages.iter().map(|stage| round_filters(stage, singles)).collect(),
                ..bank.clone()
            },
            Self::Fixed(word) => word.round_bank(bank),
        }
    }
}

/// One filter's coefficients, spelt as literals that C, Rust, JSON and CSV all read.
pub(super) struct Listing {
    pub name: &'static str,
    pub literals: Vec<String>,
    pub fraction_bits: Option<i32>,
}

pub(super) fn stretch(stage: &Stage) -> Option<u32> {
    match &stage.structure {
        Structure::Masking(masking) => Some(masking.stretch),
        _ => None,
    }
}

pub(super) fn listings(stage: &Stage, number: Number) -> Vec<Listing> {
    let listing = |name, taps: &[f64]| {
        let (literals, fraction_bits) = match number {
            Number::F64 => (taps.iter().map(|tap| format!("{tap:e}")).collect(), None),
            Number::F32 => (taps.iter().map(|&tap| format!("{:e}", tap as f32)).collect(), None),
            Number::Fixed(word) => {
                let fixed = word.fix(taps);
                (fixed.integers.iter().map(i64::to_string).collect(), Some(fixed.fraction_bits))
            }
        };
        Listing { name, literals, fraction_bits }
    };
    filters(stage).iter().map(|filter| listing(filter.name, &filter.taps)).collect()
}
