//! The options by their flags' names, with their values as text. Commands, presets and the window all go by this.
//!
//! The options that name files, and what to do if one exists, are not here.

use std::fmt::Display;
use std::str::FromStr;

use super::words::raw_sample_type;
use super::{Named, Options, parse_raw_layout};
use crate::units::{parse_decibels, parse_rate, rate_label};

/// One option.
pub struct Flag {
    /// As it is typed, without the two dashes.
    pub name: &'static str,
    /// Whether it takes no value. Its text is then `true` or `false`.
    pub is_switch: bool,
    get: fn(&Options) -> Option<String>,
    /// With no text, restores the default.
    set: fn(&mut Options, Option<&str>) -> Result<(), String>,
}

/// A flag for a field, with the functions that read its value from text and write it.
macro_rules! flag {
    ($name:literal, switch $field:ident) => {
        Flag { is_switch: true, ..flag!($name, $field, parsed, bool::to_string) }
    };
    ($name:literal, optional $field:ident, $read:expr, $write:expr) => {
        flag!($name, $field, |text| $read(text).map(Some), |value: &Option<_>| value
            .map($write)
            .unwrap_or_default())
    };
    ($name:literal, $field:ident, $read:expr, $write:expr) => {
        Flag {
            name: $name,
            is_switch: false,
            get: |options| (options.$field != Options::default().$field).then(|| $write(&options.$field)),
            set: |options, text| {
                let value = text.map($read).transpose().map_err(|error| error.to_string())?;
                options.$field = value.unwrap_or(Options::default().$field);
                Ok(())
            },
        }
    };
}

impl Flag {
    /// Every flag, in the order of a command.
    pub const ALL: &[Self] = &[
        flag!("rate", optional rate_hz, parse_rate, rate_label),
        flag!("max-rate", optional max_rate_hz, parse_rate, rate_label),
        flag!("quality", quality, parsed, ToString::to_string),
        flag!("bits", optional sample_format, named, word),
        flag!("phase", phase, parsed, ToString::to_string),
        flag!("edges", edges, parsed, ToString::to_string),
        flag!("speed", speed, parsed, ToString::to_string),
        flag!("fps", optional pull, parsed, written),
        flag!("map", map, parsed, ToString::to_string),
        flag!("dither", optional dither, named, word),
        flag!("gain", gain_db, parse_decibels, ToString::to_string),
        flag!("loudness", optional loudness_lufs, parse_decibels, written),
        flag!("normalize", optional normalize_db, parse_decibels, written),
        flag!("on-clip", on_clip, named, |action: &_| word(*action)),
        flag!("ceiling", optional ceiling_db, parse_decibels, written),
        flag!("format", optional container, named, word),
        flag!("raw-input", optional raw_input, parse_raw_layout, |raw: crate::formats::RawLayout| {
            format!("{},{},{}", rate_label(raw.rate_hz), raw.channels, raw_sample_type(&raw))
        }),
        flag!("track", optional track, parsed, written),
        flag!("jobs", optional jobs, parsed, written),
        flag!("realtime", switch realtime),
        flag!("relabel", switch relabel),
        flag!("gapless", switch gapless),
        flag!("sectors", switch sectors),
        flag!("loop", switch looped),
        flag!("keep-loops", switch keep_loops),
        flag!("impulse-response", switch impulse_response),
        flag!("split", switch split),
        flag!("merge", switch merge),
        flag!("link", switch link),
        flag!("keep-silence", switch keep_silence),
        flag!("copy-others", switch copy_others),
        flag!("keep-folders", switch keep_folders),
    ];

    /// The flag with this name.
    pub fn named(name: &str) -> Option<&'static Self> {
        Self::ALL.iter().find(|flag| flag.name == name)
    }

    /// Its value, unless that is the default.
    pub fn get(&self, options: &Options) -> Option<String> {
        (self.get)(options)
    }

    /// Gives it a value, or says what is wrong with the text.
    pub fn set(&self, options: &mut Options, text: &str) -> Result<(), String> {
        (self.set)(options, Some(text.trim()))
    }

    /// Gives it its default.
    pub fn reset(&self, options: &mut Options) {
        _ = (self.set)(options, None);
    }
}

fn parsed<T: FromStr<Err: Display>>(text: &str) -> Result<T, String> {
    text.parse().map_err(|error: T::Err| error.to_string())
}

fn written(value: impl Display) -> String {
    value.to_string()
}

fn named<T: Named>(text: &str) -> Result<T, String> {
    let words = || T::NAMES.iter().map(|(word, _)| *word).collect::<Vec<_>>().join(", ");
    T::from_name(text).ok_or_else(|| format!("write one of {}", words()))
}

fn word(choice: impl Named) -> String {
    choice.name().into()
}
