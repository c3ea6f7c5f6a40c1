//! A route in a TOML file. Its values are written as the flags' are.

use std::fmt::Display;
use std::fs;
use std::ops::Range;
use std::path::Path;

use resinc_engine::{Quality, SetupError};
use serde::Deserialize;
use toml::{Spanned, Value};

use crate::cli::live::BUFFERS_FRAMES;
use crate::cli::values::decibels;
use crate::convert::{Named, parse_raw_layout};
use crate::live::{BridgeOptions, DestinationOptions, Error, LATENCIES_MS, Place, Service, SourceOptions};
use crate::text::printable_path;
use crate::typed_path::typed_path;
use crate::units::parse_rate;

const VERSION: i64 = 1;

/// Text or a number.
type Field = Option<Spanned<Value>>;

/// Read first and alone, since a later version may have any other keys.
#[derive(Deserialize)]
struct Versioned {
    version: Option<Spanned<i64>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct Route {
    version: i64,
    latency: Field,
    quality: Field,
    phase: Field,
    buffer: Field,
    wait: bool,
    follow_default: bool,
    realtime: bool,
    from: Vec<Spanned<From>>,
    to: Vec<Spanned<To>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case", expecting = "a table under [[from]]")]
struct From {
    device: String,
    rate: Field,
    gain: Field,
    raw_input: Field,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table under [[to]]")]
struct To {
    device: Option<String>,
    file: Option<Spanned<String>>,
    rate: Field,
    map: Field,
    bits: Field,
    format: Field,
    #[serde(default)]
    force: bool,
}

/// What is wrong, and in which bytes of the file.
struct Fault(Range<usize>, String);

pub fn milliseconds(text: &str) -> Result<f64, &'static str> {
    text.trim_end_matches("ms").trim().parse().map_err(|_| "write a number of milliseconds, like 20")
}

/// Paths in the file count from its own folder.
pub fn load(path: &Path) -> Result<BridgeOptions, String> {
    let name = printable_path(path);
    let text = fs::read_to_string(path).map_err(|error| format!("{name}: {error}"))?;
    parse(&text, path.parent().unwrap_or(Path::new(""))).map_err(|Fault(bytes, reason)| {
        let line = 1 + text.bytes().take(bytes.start).filter(|&byte| byte == b'\n').count();
        let has_escape =
            text.lines().nth(line - 1).is_some_and(|line| line.contains('"') && line.contains('\\'));
        let advice = if has_escape { "; put a path with backslashes in 'single quotes'" } else { "" };
        format!("{name}, line {line}: {reason}{advice}")
    })
}

fn parse(text: &str, folder: &Path) -> Result<BridgeOptions, Fault> {
    let fault =
        |error: toml::de::Error| Fault(error.span().unwrap_or_default(), error.message().replace('\n', "; "));
    match toml::from_str::<Versioned>(text).map_err(fault)?.version {
        Some(version) if *version.get_ref() == VERSION => {}
        Some(version) => {
            return Err(Fault(
                version.span(),
                format!("this Resinc reads version {VERSION}, not {}", version.get_ref()),
            ));
        }
        None => return Err(Fault(0..0, format!("begin the file with `version = {VERSION}`"))),
    }
    let route: Route = toml::from_str(text).map_err(fault)?;
    if route.from.is_empty() || route.to.is_empty() {
        let end = text.trim_end().len();
        return Err(Fault(end..end, "a route needs a [[from]] and a [[to]]".into()));
    }
    let latency = |text: &str| match milliseconds(text)? {
        latency_ms if LATENCIES_MS.contains(&latency_ms) => Ok(latency_ms),
        latency_ms => Err(Error::Latency(latency_ms).to_string()),
    };
    let quality = |text: &str| match text.to_lowercase().parse::<Quality>()? {
        quality if quality.is_for_files_only() => Err(SetupError::FilesOnly(quality)),
        quality => Ok(quality),
    };
    let buffer = |text: &str| {
        let frames = text.parse().ok().filter(|&frames: &u32| BUFFERS_FRAMES.contains(&frames.into()));
        frames.ok_or(format!("write {} to {} frames", BUFFERS_FRAMES.start(), BUFFERS_FRAMES.end()))
    };
    Ok(BridgeOptions {
        sources: route.from.iter().map(source).collect::<Result<_, _>>()?,
        destinations: route.to.iter().map(|to| destination(to, folder)).collect::<Result<_, _>>()?,
        latency_ms: read("latency", &route.latency, latency)?,
        quality: read("quality", &route.quality, quality)?.unwrap_or_default(),
        phase: read("phase", &route.phase, |text| text.to_lowercase().parse())?.unwrap_or_default(),
        buffer_frames: read("buffer", &route.buffer, buffer)?,
        service: Service {
            waits: route.wait,
            follows_default: route.follow_default,
            is_realtime: route.realtime,
        },
    })
}

fn source(table: &Spanned<From>) -> Result<SourceOptions, Fault> {
    let From { device, rate, gain, raw_input } = table.get_ref();
    let source = SourceOptions {
        place: place_of(device, table.span())?,
        rate_hz: read("rate", rate, parse_rate)?,
        gain_db: read("gain", gain, decibels)?.unwrap_or(0.0),
        raw: read("raw-input", raw_input, parse_raw_layout)?,
    };
    if let Some(raw_input) = raw_input.as_ref().filter(|_| source.place != Place::Pipe) {
        return Err(Fault(raw_input.span(), "raw-input is for the device \"-\"".into()));
    }
    source
        .check()
        .map_err(|error| Fault(gain.as_ref().map_or(table.span(), Spanned::span), error.to_string()))?;
    Ok(source)
}

fn destination(table: &Spanned<To>, folder: &Path) -> Result<DestinationOptions, Fault> {
    let To { device, file, rate, map, bits, format, force } = table.get_ref();
    // In double quotes, the `\t` of `C:\takes` is a tab.
    if let Some(file) = file.as_ref().filter(|file| file.get_ref().contains(char::is_control)) {
        return Err(Fault(file.span(), "file: its name has a control character".into()));
    }
    let place = match (device.as_deref(), file.as_ref().map(|file| file.get_ref().as_str())) {
        (Some(device), None) | (None, Some(device @ "-")) => place_of(device, table.span())?,
        (None, Some(file)) => Place::File(typed_path(file, folder)),
        _ => return Err(Fault(table.span(), "a [[to]] needs either a device or a file".into())),
    };
    if let Some(field) = bits.as_ref().or(format.as_ref()).filter(|_| matches!(place, Place::Device(_))) {
        return Err(Fault(field.span(), "bits and format are for a file".into()));
    }
    let destination = DestinationOptions {
        place,
        rate_hz: read("rate", rate, parse_rate)?,
        map: read("map", map, str::parse)?.unwrap_or_default(),
        container: read("format", format, choice)?,
        sample_format: read("bits", bits, choice)?,
        replaces: *force,
    };
    destination.container().map_err(|error| Fault(table.span(), error.to_string()))?;
    Ok(destination)
}

fn place_of(device: &str, table: Range<usize>) -> Result<Place, Fault> {
    match device.trim() {
        "" => Err(Fault(table, "device: write an id from `resinc devices`, or \"default\"".into())),
        "-" => Ok(Place::Pipe),
        _ => Ok(Place::Device(device.into())),
    }
}

fn read<T, E: Display>(
    key: &str,
    field: &Field,
    parse: impl Fn(&str) -> Result<T, E>,
) -> Result<Option<T>, Fault> {
    let Some(field) = field else { return Ok(None) };
    let value = match field.get_ref() {
        Value::String(text) => parse(text).map_err(|error| error.to_string()),
        number @ (Value::Integer(_) | Value::Float(_)) => {
            parse(&number.to_string()).map_err(|error| error.to_string())
        }
        other => Err(format!("write text or a number, and no {}", other.type_str())),
    };
    value.map(Some).map_err(|reason| Fault(field.span(), format!("{key}: {reason}")))
}

fn choice<T: Named>(word: &str) -> Result<T, String> {
    let words = || T::NAMES.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ");
    T::from_name(word).ok_or_else(|| format!("write one of {}", words()))
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;
    use crate::cli::{Cli, Command};

    const ROUTE: &str = r#"version = 1
latency = 40
quality = "Fast"
wait = true

[[from]]
device = "usb"
gain = -3.5
rate = "44.1k"

[[from]]
device = "-"
rate = 48000

[[to]]
device = "speaker"
map = "1+3,2+4"

[[to]]
file = "take.flac"
map = 2
"#;

    fn loaded(text: &str) -> Result<BridgeOptions, String> {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, text).unwrap();
        load(file.path())
    }

    #[test]
    fn a_file_makes_the_same_route_as_the_flags() {
        let flags = "resinc bridge --latency 40 -q fast --wait --from usb --gain -3.5 --from-rate 44.1k \
                     --from - --gain 0 --from-rate 48k --to speaker --map 1+3,2+4 --to here/take.flac --map 2";
        let Command::Bridge(args) = Cli::parse_from(flags.split(' ')).command else {
            panic!("another command")
        };
        for text in [ROUTE.to_owned(), format!("\u{feff}{}", ROUTE.replace('\n', "\r\n"))] {
            assert_eq!(parse(&text, Path::new("here")).ok(), Some(args.options().unwrap()));
        }
    }

    #[test]
    fn a_tilde_is_the_home_folder() {
        let options = loaded(&ROUTE.replace("take.flac", "~/take.flac")).unwrap();
        assert_eq!(options.destinations[1].place, Place::File(dirs::home_dir().unwrap().join("take.flac")));
    }

    #[test]
    fn each_mistake_is_named_with_its_line() {
        for (right, wrong, words) in [
            ("version = 1", "version = 2\nnew = 1", "line 1: this Resinc reads version 1, not 2"),
            ("version = 1", "", "line 1: begin the file with `version = 1`"),
            ("= 40", "= 0", "line 2: latency: a latency of 0 ms is outside"),
            ("\"Fast\"", "\"exact\"", "line 3: quality: "),
            ("\"Fast\"", "fast", "line 3: "),
            ("wait = true", "wait = \"yes\"", "line 4: invalid type"),
            ("gain =", "gian =", "line 8: unknown field `gian`"),
            ("\"usb\"", "\"\"", "line 6: device: write an id"),
            ("-3.5", "900", "line 8: a gain is between"),
            ("device = \"-\"", "", "line 11: missing field `device`"),
            ("\"1+3,2+4\"", "\"left\"", "line 17: map: expected channel numbers"),
            ("\"1+3,2+4\"", "[1, 2]", "line 17: map: write text or a number, and no array"),
            ("take.flac", "take.mp3", "line 19: "),
            ("take.flac", r"C:\Users\take.flac", "in 'single quotes'"),
            (
                "take.flac",
                r"C:\takes\new.flac",
                "line 20: file: its name has a control character; put a path",
            ),
            ("map = 2", "format = \"wav\"", "take.flac: its name stands for another format"),
            ("map = 2", "bits = 20", "line 21: bits: write one of 8, 16"),
        ] {
            let message = loaded(&ROUTE.replace(right, wrong)).unwrap_err();
            assert!(message.contains(words), "{wrong}: {message}");
        }
    }
}
