//! What a stage costs, and what that counts for.

use std::iter::Sum;

use crate::DesignError;
use crate::error::require;

/// What a stage or a cascade costs for one channel.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Cost {
    /// Multiplications a second.
    pub multiplications: f64,
    /// Additions a second.
    pub additions: f64,
    /// Coefficients stored.
    pub storage: usize,
    /// The delay, in frames of the cascade's output. With minimum phase, it is the group delay at 0 Hz.
    pub delay_frames: f64,
}

/// Hagerty's objective: what one unit of each [`Cost`] counts for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Weights {
    /// Of one multiplication a second.
    pub multiplications: f64,
    /// Of one addition a second.
    pub additions: f64,
    /// Of one stored coefficient.
    pub storage: f64,
    /// Of one output frame of delay.
    pub delay: f64,
}

impl Default for Weights {
    /// Arithmetic decides, and storage settles near ties.
    fn default() -> Self {
        Self { multiplications: 1.0, additions: 1.0, storage: 10.0, delay: 0.0 }
    }
}

impl Weights {
    /// Nothing counts: a start from which to set one weight.
    pub const NONE: Self = Self { multiplications: 0.0, additions: 0.0, storage: 0.0, delay: 0.0 };

    /// The weighted sum.
    pub fn score(&self, cost: &Cost) -> f64 {
        self.multiplications * cost.multiplications
            + self.additions * cost.additions
            + self.storage * cost.storage as f64
            + self.delay * cost.delay_frames
    }

    pub(super) fn validate(&self) -> Result<(), DesignError> {
        let weights = [
            ("weight of multiplications", self.multiplications),
            ("weight of additions", self.additions),
            ("weight of storage", self.storage),
            ("weight of delay", self.delay),
        ];
        for (name, weight) in weights {
            require((0.0..=1e15).contains(&weight), name, weight, "from 0 to 1e15")?;
        }
        require(*self != Self::NONE, "sum of the weights", 0.0, "above 0")
    }
}

impl Sum for Cost {
    fn sum<Costs: Iterator<Item = Self>>(costs: Costs) -> Self {
        costs.fold(Self::default(), |total, cost| Self {
            multiplications: total.multiplications + cost.multiplications,
            additions: total.additions + cost.additions,
            storage: total.storage + cost.storage,
            delay_frames: total.delay_frames + cost.delay_frames,
        })
    }
}
