//! Parsers for flags' values. Those for choices list them in the help and in completions.

use std::num::NonZeroUsize;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use resinc_engine::{Phase, Quality};

use crate::convert::Named;

pub fn quality() -> impl TypedValueParser<Value = Quality> {
    PossibleValuesParser::new(Quality::ALL.iter().map(|quality| quality.name())).try_map(|name| name.parse())
}

pub fn phase() -> impl TypedValueParser<Value = Phase> {
    PossibleValuesParser::new(Phase::ALL.iter().map(|phase| phase.name())).try_map(|name| name.parse())
}

pub fn named<T: Named + Send + Sync>() -> impl TypedValueParser<Value = T> {
    let names = T::NAMES.iter().map(|(name, _)| name);
    PossibleValuesParser::new(names).try_map(|name| T::from_name(&name).ok_or("not one of the choices"))
}

/// Reads `-3`, `+1.5dB` or `-1dBTP`.
pub fn decibels(text: &str) -> Result<f64, &'static str> {
    let text = text.to_ascii_lowercase();
    let number = ["dbtp", "dbfs", "db"].iter().find_map(|unit| text.strip_suffix(unit)).unwrap_or(&text);
    number.trim().parse().ok().filter(|value: &f64| value.is_finite()).ok_or("write decibels like -3 or +1.5")
}

pub fn count(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().map_err(|_| "write a whole number, 1 or more")
}
