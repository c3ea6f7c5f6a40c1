//! The work and the storage of a stage that has been designed, in its own structure.

use resinc_engine::Phase;
use resinc_engine::bank::{Stage, Structure};

use super::Fold;
use super::operations::{Operations, is_copy};
use crate::cascade::Factor;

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

fn not_zero(taps: &[f64]) -> usize {
    taps.iter().filter(|tap| **tap != 0.0).count()
}
