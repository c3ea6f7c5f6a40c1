//! The arithmetic that each structure does, and the coefficients that it stores.

use resinc_engine::Phase;
use resinc_engine::bank::{Stage, Structure};

use super::Fold;
use crate::cascade::Factor;

/// The mean work for one output sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Operations {
    /// Products of a coefficient and a sample, or a sum of samples.
    pub multiplications: f64,
    /// Additions and subtractions.
    pub additions: f64,
}

impl Operations {
    /// Of a designed stage, in its own structure.
    pub fn of(stage: &Stage) -> Self {
        let factor = Factor { up: stage.up, down: stage.down };
        match &stage.structure {
            Structure::Folded(taps) => Fold::new(factor, taps.len()).operations_skipping(taps),
            Structure::Sparse(taps) => {
                let copies = taps.iter().filter(|tap| is_copy(*tap * f64::from(stage.up))).count();
                let all = Self::polyphase(factor, not_zero(taps));
                Self { multiplications: all.multiplications - copies as f64 / f64::from(stage.up), ..all }
            }
            Structure::Masking(masking) => {
                let lengths =
                    [not_zero(&masking.prototype), masking.mask.len(), masking.complement_mask.len()];
                Self::masking(factor, masking.stretch, lengths)
            }
            // Hagerty counts a symmetric decimator as folded, which takes no rearranging.
            _ if stage.up == 1 && stage.phase == Phase::Linear => {
                Fold::new(factor, stage.length()).operations()
            }
            _ => Self::polyphase(factor, stage.length()),
        }
    }

    /// Of a polyphase filter that multiplies by so many `taps`.
    pub fn polyphase(factor: Factor, taps: usize) -> Self {
        let multiplications = taps as f64 / f64::from(factor.up);
        Self { multiplications, additions: (multiplications - 1.0).max(0.0) }
    }

    /// Of a masking stage, from the taps of its prototype, its mask and its complement's mask.
    ///
    /// For L/1 or 1/L with K an odd multiple of L/2, the multiplications per low-rate sample are
    /// Blok's `Np + Nc + 2·max(Na, Nc)`.
    pub fn masking(factor: Factor, stretch: u32, [prototype, mask, complement]: [usize; 3]) -> Self {
        let (larger, smaller) = (factor.up.max(factor.down), f64::from(factor.up.min(factor.down)));
        // How many times the low rate the prototype runs at.
        let inner = f64::from(Factor { up: larger, down: stretch }.reduced().up);
        let outputs = f64::from(factor.up) / smaller;
        let products = prototype as f64 + (mask.max(complement) as f64 * inner + complement as f64) / smaller;
        Self { multiplications: products / outputs, additions: ((products - inner) / outputs - 1.0).max(0.0) }
    }
}

/// The coefficients that a stage keeps in its own structure.
pub(crate) fn storage(stage: &Stage) -> usize {
    match &stage.structure {
        Structure::Folded(_) => {
            (Operations::of(stage).multiplications * f64::from(stage.up)).round() as usize
        }
        Structure::Sparse(taps) => not_zero(taps),
        Structure::Masking(masking) => {
            not_zero(&masking.prototype) + masking.mask.len() + masking.complement_mask.len()
        }
        _ => stage.length(),
    }
}

/// Whether a coefficient is 1 but for rounding, and so needs no multiplier.
pub(super) fn is_copy(coefficient: f64) -> bool {
    (coefficient - 1.0).abs() < 1e-15
}

fn not_zero(taps: &[f64]) -> usize {
    taps.iter().filter(|tap| **tap != 0.0).count()
}
