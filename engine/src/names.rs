//! Choices as text.

use std::fmt;
use std::str::FromStr;

use crate::{Edges, Phase, Quality, SetupError};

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

named!(Quality, "fast, high, master, ultra, exact");
named!(Phase, "linear, minimum, intermediate");
named!(Edges, "silence, predict, ring");
