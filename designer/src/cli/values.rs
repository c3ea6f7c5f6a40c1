//! Frequencies, errors and choices, as users type them.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use resinc_units::parse_hertz;

use crate::lowpass::Method;
use crate::response::{amplitude, ripple_error};

/// Reads `20000`, `20k`, `20kHz` or `2.8224M`.
pub(super) fn hertz(text: &str) -> Result<f64, &'static str> {
    parse_hertz(text)
        .filter(|hertz| *hertz > 0.0)
        .ok_or("write a frequency above 0, like 20000, 20k or 22.05k")
}

/// A band's error, as a plain number or in decibels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum BandError {
    Absolute(f64),
    OfGain(f64),
}

impl BandError {
    /// `0.01dB` is the ripple either way, and `-60dB` the error's own level.
    pub fn pass(text: &str) -> Result<Self, String> {
        Self::read(text, ripple_error)
    }

    /// `120dB` and `-120dB` are the same.
    pub fn stop(text: &str) -> Result<Self, String> {
        Self::read(text, |attenuation| amplitude(-attenuation))
    }

    pub fn at_gain(self, gain: f64) -> Result<f64, String> {
        match self {
            Self::Absolute(error) if gain > 0.0 && error >= gain => Err(format!(
                "an error of {error} is no smaller than the signal, whose gain is {gain}: for decibels, write {error}dB"
            )),
            Self::Absolute(error) => Ok(error),
            Self::OfGain(share) => Ok(share * gain),
        }
    }

    fn read(text: &str, positive: fn(f64) -> f64) -> Result<Self, String> {
        let text = text.trim().to_ascii_lowercase();
        let error = match text.strip_suffix("db").map(|number| number.trim().parse::<f64>()) {
            Some(Ok(db)) => Self::OfGain(if db < 0.0 { amplitude(db) } else { positive(db) }),
            _ => Self::Absolute(text.parse().unwrap_or(f64::NAN)),
        };
        let (Self::Absolute(size) | Self::OfGain(size)) = error;
        (size.is_finite() && size > 0.0)
            .then_some(error)
            .ok_or("write an error above 0 like 1e-6, or decibels like 0.01dB or -120dB".into())
    }
}

/// A parser that takes one of these names, and lists them in the help.
pub(super) fn choice<T: Copy + Send + Sync + 'static>(
    choices: &[(&'static str, T)],
) -> impl TypedValueParser<Value = T> + use<T> {
    let choices = choices.to_vec();
    PossibleValuesParser::new(choices.iter().map(|(name, _)| *name)).try_map(move |name| {
        choices.iter().find(|choice| choice.0 == name).map(|choice| choice.1).ok_or("unknown")
    })
}

pub(super) const METHODS: &[(&str, Method)] =
    &[("auto", Method::Automatic), ("equiripple", Method::Equiripple), ("kaiser", Method::Kaiser)];

/// The name under which `choices` lists `value`.
pub(super) fn name_of<T: PartialEq>(choices: &[(&'static str, T)], value: T) -> &'static str {
    choices.iter().find(|choice| choice.1 == value).map_or("", |choice| choice.0)
}
