//! One filter of a cascade, and the structure that computes it.

use std::sync::Arc;

use super::error::{BankError, require};
use crate::Phase;
use crate::fraction::lowest_terms;

const MAX_FACTOR: u32 = 1 << 16;
const MAX_LENGTH: usize = 1 << 21;
/// Far above any real coefficient.
const MAX_COEFFICIENT: f64 = 1e6;

/// Coefficients for a passband gain of 1. The engine multiplies them by the stage's `up`.
pub type Taps = Arc<[f64]>;

/// Stuffs zeros to `up` times the rate, filters, and keeps every `down`th sample.
#[derive(Clone, Debug, PartialEq)]
pub struct Stage {
    /// The interpolation factor, L.
    pub up: u32,
    /// The decimation factor, M, which shares no factor with `up`.
    pub down: u32,
    /// A linear-phase stage is aligned on its middle tap, a minimum-phase stage on its first, and an
    /// intermediate one a quarter of the way along.
    pub phase: Phase,
    /// The filter, and how it is computed.
    pub structure: Structure,
}

/// Ways to compute a stage. Each gives the output of its [`Stage::impulse_response`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Structure {
    /// Every tap that meets an input sample is multiplied.
    Polyphase(Taps),
    /// Singh's folding, in which mirrored taps share a multiplication. The taps are symmetric.
    Folded(Taps),
    /// Taps that are exactly zero are skipped, as in Lth-band and half-band filters.
    Sparse(Taps),
    /// Blok's frequency-response masking, or an I-FIR filter.
    Masking(Masking),
}

/// `P(z^K)·A(z) + (z^(-Kτ) - P(z^K))·C(z)`, where τ is the delay of P.
#[derive(Clone, Debug, PartialEq)]
pub struct Masking {
    /// K, the spacing of the prototype's taps.
    pub stretch: u32,
    /// P. Its length is odd unless there is no complement.
    pub prototype: Taps,
    /// A, the mask of the prototype.
    pub mask: Taps,
    /// C, the mask of the complement, with a length of A's parity. Empty for an I-FIR filter.
    pub complement_mask: Taps,
}

impl Stage {
    /// A linear-phase polyphase stage.
    pub fn polyphase(up: u32, down: u32, taps: impl Into<Taps>) -> Self {
        Self { up, down, phase: Phase::Linear, structure: Structure::Polyphase(taps.into()) }
    }

    /// The same filter, converting the other way.
    pub fn transposed(&self) -> Self {
        Self { up: self.down, down: self.up, ..self.clone() }
    }

    /// The one filter that the structure amounts to.
    pub fn impulse_response(&self) -> Taps {
        match &self.structure {
            Structure::Polyphase(taps) | Structure::Folded(taps) | Structure::Sparse(taps) => taps.clone(),
            Structure::Masking(masking) => masking.impulse_response().into(),
        }
    }

    /// The length of the impulse response.
    pub fn length(&self) -> usize {
        match &self.structure {
            Structure::Polyphase(taps) | Structure::Folded(taps) | Structure::Sparse(taps) => taps.len(),
            Structure::Masking(masking) => masking.length(),
        }
    }

    /// The tap that the stage is aligned on. It lies between two if the phase is linear and the length even.
    pub(crate) fn origin(&self) -> f64 {
        match self.phase {
            Phase::Linear => (self.length() - 1) as f64 / 2.0,
            Phase::Minimum => 0.0,
            Phase::Intermediate => ((self.length() - 1) / 4) as f64,
        }
    }

    pub(super) fn validate(&self) -> Result<(), BankError> {
        let factors = (u64::from(self.up), u64::from(self.down));
        let in_range = [self.up, self.down].iter().all(|factor| (1..=MAX_FACTOR).contains(factor));
        require(in_range, "a stage's factor is outside 1 to 65536")?;
        require(lowest_terms(factors.0, factors.1) == factors, "a stage's factors are not coprime")?;
        match &self.structure {
            Structure::Polyphase(taps) | Structure::Sparse(taps) => validate_taps(taps),
            Structure::Folded(taps) => {
                require(is_symmetric(taps), "a folded stage is not symmetric")?;
                validate_taps(taps)
            }
            Structure::Masking(masking) => masking.validate(),
        }
    }
}

impl Masking {
    fn mask_length(&self) -> usize {
        self.mask.len().max(self.complement_mask.len())
    }

    fn length(&self) -> usize {
        self.prototype
            .len()
            .saturating_sub(1)
            .saturating_mul(self.stretch as usize)
            .saturating_add(self.mask_length())
    }

    fn impulse_response(&self) -> Vec<f64> {
        let mut response = vec![0.0; self.length()];
        let mut add = |mask: &[f64], index: usize, weight: f64| {
            let start = index * self.stretch as usize + (self.mask_length() - mask.len()) / 2;
            for (sum, tap) in response[start..].iter_mut().zip(mask) {
                *sum += weight * tap;
            }
        };
        for (index, &tap) in self.prototype.iter().enumerate() {
            add(&self.mask, index, tap);
            add(&self.complement_mask, index, f64::from(index == self.prototype.len() / 2) - tap);
        }
        // The halves were summed in opposite orders, and folding needs them equal to the bit.
        if [&self.prototype, &self.mask, &self.complement_mask].into_iter().all(is_symmetric) {
            let length = response.len();
            (0..length / 2).for_each(|index| response[length - 1 - index] = response[index]);
        }
        response
    }

    fn validate(&self) -> Result<(), BankError> {
        require((1..=MAX_FACTOR).contains(&self.stretch), "a masking stage's stretch is outside 1 to 65536")?;
        validate_taps(&self.prototype)?;
        validate_taps(&self.mask)?;
        if !self.complement_mask.is_empty() {
            validate_taps(&self.complement_mask)?;
            let aligned =
                self.prototype.len() % 2 == 1 && self.mask.len() % 2 == self.complement_mask.len() % 2;
            require(aligned, "a masking stage's branches differ in delay")?;
        }
        let products = self.prototype.len().saturating_mul(self.mask_length());
        require(self.length() <= MAX_LENGTH && products <= 1 << 28, "a masking stage is too long")
    }
}

fn is_symmetric(taps: &Taps) -> bool {
    taps.iter().eq(taps.iter().rev())
}

pub(super) fn validate_taps(taps: &[f64]) -> Result<(), BankError> {
    let sane = taps.iter().fold(true, |sane, tap| sane & (tap.abs() <= MAX_COEFFICIENT));
    require(sane, "a coefficient is not a number within a million of zero")?;
    require((1..=MAX_LENGTH).contains(&taps.len()), "a filter needs 1 to 2097152 taps")
}
