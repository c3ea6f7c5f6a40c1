//! A stage's change of rate.

use std::fmt;
use std::str::FromStr;

use crate::DesignError;

/// One stage's change of rate, written `L/M`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Factor {
    /// The interpolation factor, L.
    pub up: u32,
    /// The decimation factor, M.
    pub down: u32,
}

impl Factor {
    /// No change of rate: a plain filter.
    pub const ONE: Self = Self { up: 1, down: 1 };

    /// The same ratio with no common factor.
    pub fn reduced(self) -> Self {
        let (mut divisor, mut rest) = (self.up, self.down);
        while rest != 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        Self { up: self.up / divisor.max(1), down: self.down / divisor.max(1) }
    }

    pub(super) fn applied_to(self, rate_hz: f64) -> f64 {
        rate_hz * f64::from(self.up) / f64::from(self.down)
    }
}

impl fmt::Display for Factor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&format!("{}/{}", self.up, self.down))
    }
}

impl FromStr for Factor {
    type Err = DesignError;

    fn from_str(text: &str) -> Result<Self, DesignError> {
        let (up, down) = text.split_once(['/', ':']).unwrap_or((text, "1"));
        match (up.trim().parse(), down.trim().parse()) {
            (Ok(up), Ok(down)) => Ok(Self { up, down }),
            _ => Err(DesignError::NoPlan(format!("{text:?} is not a stage such as 2/1 or 20/147"))),
        }
    }
}
