//! Fixed-point words, and a stage's filters as hardware would store them.

use std::ops::RangeInclusive;
use std::str::FromStr;

use resinc_engine::bank::{Bank, Masking, Stage, Structure, Taps};
use resinc_signal::level::peak;

/// Enough for any real filter. It keeps the scale of one that is all zeros finite.
const MAX_SCALING_BITS: i32 = 64;

/// A two's-complement word length. It counts the sign, so its step is `2^-(bits - 1)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Word {
    bits: u32,
    is_scaled: bool,
}

/// A word length is not a number within [`Word::BITS`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a word of {0:?} bits is outside {min} to {max}", min = Word::BITS.start(), max = Word::BITS.end())]
pub(crate) struct WordError(String);

/// Coefficients as integers, each to be divided by `2^fraction_bits`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fixed {
    /// The stored words.
    pub integers: Vec<i64>,
    /// One less than the word's length, unless a coefficient of 1 or more needs room or the word is scaled.
    pub fraction_bits: i32,
}

/// One list of coefficients in a stage.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Filter {
    pub name: &'static str,
    /// The part of the stage's gain that this filter carries.
    pub gain: f64,
    /// The coefficients, with that gain.
    pub taps: Vec<f64>,
}

impl Word {
    /// The lengths allowed. A double holds every such word exactly.
    pub const BITS: RangeInclusive<u32> = 2..=53;

    /// A word of `bits`, sign included.
    pub fn new(bits: u32) -> Result<Self, WordError> {
        if Self::BITS.contains(&bits) {
            Ok(Self { bits, is_scaled: false })
        } else {
            Err(WordError(bits.to_string()))
        }
    }

    /// A scaled word gives small coefficients more fraction bits, until the largest fills it.
    pub fn scaled(self, is_scaled: bool) -> Self {
        Self { is_scaled, ..self }
    }

    /// Words that are scaled as this one is, shortest first.
    pub fn of_every_length(self) -> impl Iterator<Item = Self> {
        Self::BITS.map(move |bits| Self { bits, ..self })
    }

    /// The length, sign included.
    pub fn bits(self) -> u32 {
        self.bits
    }

    /// The distance between neighbouring values, Q, for a full scale of 1.
    pub fn step(self) -> f64 {
        2_f64.powi(1 - self.bits as i32)
    }

    /// The nearest multiple of the step. Nothing is clipped.
    pub fn round(self, sample: f64) -> f64 {
        (sample / self.step()).round() * self.step()
    }

    /// Rounds coefficients, giving up as many fraction bits as keep the largest from overflowing.
    pub fn fix(self, taps: &[f64]) -> Fixed {
        let largest = peak(taps.iter().copied());
        let mut fraction_bits = self.bits as i32 - 1 + if self.is_scaled { MAX_SCALING_BITS } else { 0 };
        while (largest * 2_f64.powi(fraction_bits)).round() * self.step() >= 1.0 {
            fraction_bits -= 1;
        }
        let scale = 2_f64.powi(fraction_bits);
        Fixed { integers: taps.iter().map(|tap| (tap * scale).round() as i64).collect(), fraction_bits }
    }

    /// The bank with its coefficients rounded, and its spec as it was.
    pub fn round_bank(self, bank: &Bank) -> Bank {
        Bank { stages: bank.stages.iter().map(|stage| self.round_stage(stage)).collect(), ..bank.clone() }
    }

    /// The stage with its coefficients rounded. Its structure, symmetry and zeros are kept.
    pub fn round_stage(self, stage: &Stage) -> Stage {
        round_filters(stage, |taps| {
            let fixed = self.fix(taps);
            fixed.integers.iter().map(|&word| word as f64 * fixed.step()).collect()
        })
    }
}

impl FromStr for Word {
    type Err = WordError;

    fn from_str(bits: &str) -> Result<Self, WordError> {
        bits.parse().map_or_else(|_| Err(WordError(bits.into())), Self::new)
    }
}

impl Fixed {
    /// The value of the integer 1.
    pub fn step(&self) -> f64 {
        2_f64.powi(-self.fraction_bits)
    }
}

/// The stage's filters, scaled so that running them needs no further gain.
pub(crate) fn filters(stage: &Stage) -> Vec<Filter> {
    let filter =
        |name, gain, taps: &[f64]| Filter { name, gain, taps: taps.iter().map(|tap| tap * gain).collect() };
    let gain = f64::from(stage.up);
    let mut filters = match &stage.structure {
        Structure::Masking(masking) => vec![
            filter("prototype", 1.0, &masking.prototype),
            filter("mask", gain, &masking.mask),
            filter("complement_mask", gain, &masking.complement_mask),
        ],
        _ => vec![filter("taps", gain, &stage.impulse_response())],
    };
    filters.retain(|filter| !filter.taps.is_empty());
    filters
}

/// The stage with each of its [`filters`] passed through `round`.
pub(crate) fn round_filters(stage: &Stage, round: impl Fn(&[f64]) -> Vec<f64>) -> Stage {
    let rounded: Vec<Taps> = filters(stage)
        .iter()
        .map(|filter| round(&filter.taps).iter().map(|tap| tap / filter.gain).collect())
        .collect();
    let filter = |index: usize| rounded.get(index).cloned().unwrap_or_default();
    let structure = match &stage.structure {
        Structure::Folded(_) => Structure::Folded(filter(0)),
        Structure::Sparse(_) => Structure::Sparse(filter(0)),
        Structure::Masking(masking) => Structure::Masking(Masking {
            stretch: masking.stretch,
            prototype: filter(0),
            mask: filter(1),
            complement_mask: filter(2),
        }),
        _ => Structure::Polyphase(filter(0)),
    };
    Stage { structure, ..stage.clone() }
}
