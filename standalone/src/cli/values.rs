//! Parsers for flags' values. Those for choices list them in the help and in completions.

use std::num::NonZeroUsize;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use resinc_engine::{Edges, Phase, Quality, SetupError};

use crate::convert::Named;
pub use crate::units::parse_decibels as decibels;

pub fn quality() -> impl TypedValueParser<Value = Quality> {
    PossibleValuesParser::new(Quality::ALL.iter().map(|quality| quality.name())).try_map(|name| name.parse())
}

/// Offers only the qualities that can follow a clock, and says why it refuses the others.
pub fn live_quality() -> impl TypedValueParser<Value = Quality> {
    let offer = |quality: &Quality| PossibleValue::new(quality.name()).hide(quality.is_for_files_only());
    PossibleValuesParser::new(Quality::ALL.iter().map(offer)).try_map(|name| {
        let quality: Quality = name.parse()?;
        if quality.is_for_files_only() { Err(SetupError::FilesOnly(quality)) } else { Ok(quality) }
    })
}

pub fn edges() -> impl TypedValueParser<Value = Edges> {
    PossibleValuesParser::new(Edges::ALL.iter().map(|edges| edges.name())).try_map(|name| name.parse())
}

pub fn phase() -> impl TypedValueParser<Value = Phase> {
    PossibleValuesParser::new(Phase::ALL.iter().map(|phase| phase.name())).try_map(|name| name.parse())
}

pub fn named<T: Named + Send + Sync>() -> impl TypedValueParser<Value = T> {
    let names = T::NAMES.iter().map(|(name, _)| name);
    PossibleValuesParser::new(names).try_map(|name| T::from_name(&name).ok_or("not one of the choices"))
}

pub fn count(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().map_err(|_| "write a whole number, 1 or more")
}
