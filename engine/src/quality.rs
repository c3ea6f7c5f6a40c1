//! The two choices that pick a filter.

use std::fmt;
use std::str::FromStr;

use crate::SetupError;

/// How clean a conversion is, traded against time and delay.
///
/// The stopband starts at the lower rate's Nyquist frequency at every quality, so nothing aliases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Quality {
    /// Flat to 80 %, clean to -100 dB: for monitoring and many voices.
    Fast,
    /// Flat to 91.3 %, clean to -130 dB: for plugins and devices.
    #[default]
    High,
    /// Flat to 96.5 %, clean to -180 dB, in 64-bit arithmetic: for files.
    Master,
    /// Flat to 99.5 %, clean to -210 dB, in 64-bit arithmetic: for archives and measurement.
    Ultra,
}

impl Quality {
    /// Every quality, cheapest first.
    pub const ALL: &[Self] = &[Self::Fast, Self::High, Self::Master, Self::Ultra];

    /// The name that [`FromStr`] reads.
    pub const fn name(self) -> &'static str {
        ["fast", "high", "master", "ultra"][self as usize]
    }

    /// Where the flat band ends, as a fraction of the lower rate's Nyquist frequency.
    pub const fn passband(self) -> f64 {
        [0.8, 0.913, 0.965, 0.995][self as usize]
    }

    /// The most that the gain strays from unity in the flat band.
    pub const fn ripple_db(self) -> f64 {
        [0.01, 0.001, 0.00001, 0.00001][self as usize]
    }

    /// The most that any tone leaves in the output besides itself.
    pub const fn residual_db(self) -> f64 {
        [-100.0, -130.0, -180.0, -210.0][self as usize]
    }

    /// The most that the real-time schedule delays 44.1 kHz on its way to 48 kHz.
    pub const fn max_delay_ms(self) -> f64 {
        [0.8, 2.5, 10.0, 80.0][self as usize]
    }
}

/// How a filter spreads a transient in time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Phase {
    /// Every frequency is delayed alike, so waveforms keep their shape. Rings before and after.
    #[default]
    Linear,
    /// Almost no delay and no ringing before a transient. High frequencies arrive later.
    Minimum,
}

impl Phase {
    /// Every phase response.
    pub const ALL: &[Self] = &[Self::Linear, Self::Minimum];

    /// The name that [`FromStr`] reads.
    pub const fn name(self) -> &'static str {
        ["linear", "minimum"][self as usize]
    }
}

macro_rules! named {
    ($choice:ty, $choices:literal) => {
        impl fmt::Display for $choice {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.pad(self.name())
            }
        }

        impl FromStr for $choice {
            type Err = SetupError;

            fn from_str(name: &str) -> Result<Self, SetupError> {
                let found = Self::ALL.iter().find(|choice| choice.name().eq_ignore_ascii_case(name));
                found.copied().ok_or_else(|| SetupError::Name { name: name.into(), choices: $choices })
            }
        }
    };
}

named!(Quality, "fast, high, master, ultra");
named!(Phase, "linear, minimum");
