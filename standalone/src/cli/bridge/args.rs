//! The flags of `resinc bridge`.

use std::path::PathBuf;

use clap::ValueHint;

use super::config;
use crate::cli::Failure;
use crate::cli::live::SoundArgs;
use crate::cli::values::{decibels, named};
use crate::formats::{OutputContainer, SampleFormat};
use crate::live::{BridgeOptions, ChannelMap, DestinationOptions, Place, Service, SourceOptions};
use crate::units::parse_rate;

const EXAMPLES: &str = "\
Examples:
  resinc bridge --from usb --to speaker
  resinc bridge --from mic1 --from mic2 --to take.wav           # two microphones, aligned in one file
  resinc bridge --from mic --from synth --map 1+2,1+3 --gain 0 --gain -6 --to headphones
  resinc bridge --from default.monitor --to heard.flac          # what the computer is playing
  arecord -f cd | resinc bridge --from - --to speaker
  resinc bridge --config route.toml

A DEVICE is an id from `resinc devices`, a part of an id or name that fits only one, or `default`.
--gain and --from-rate are given once for all sources, or once for each; so are --map and --to-rate for destinations.";

/// What a route's file says in place of flags.
const ROUTE_FLAGS: [&str; 13] = [
    "from",
    "to",
    "latency",
    "from_rate",
    "to_rate",
    "map",
    "gain",
    "bits",
    "format",
    "raw_input",
    "quality",
    "phase",
    "buffer",
];

/// Join sound devices, files and pipes, following the drift between their clocks
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// An input, an output to record, or - for standard input. Several stand side by side as channels
    #[arg(long, value_name = "DEVICE", required_unless_present = "config")]
    from: Vec<PathBuf>,
    /// An output, a file to record in, or - for standard output. It may be repeated
    #[arg(long, value_name = "DEVICE|FILE", required_unless_present = "config")]
    to: Vec<PathBuf>,
    /// For each output channel, the source channels that it takes: 2,1 or 1+3,2+4; 0 is silence; or mono or stereo
    #[arg(long, value_name = "CHANNELS")]
    map: Vec<ChannelMap>,
    /// Change a source's level
    #[arg(long, value_name = "DB", value_parser = decibels, allow_hyphen_values = true)]
    gain: Vec<f64>,
    /// The latency to hold, from capture to hearing [default: the least that gives no dropouts]
    #[arg(long, value_name = "MS", allow_negative_numbers = true, value_parser = config::milliseconds)]
    latency: Option<f64>,
    /// The rate to record at, such as 44.1k [default: the device's own]
    #[arg(long, value_name = "RATE", value_parser = parse_rate)]
    from_rate: Vec<u32>,
    /// The rate to play or write at [default: a device's own; for a file, the first source's]
    #[arg(long, value_name = "RATE", value_parser = parse_rate)]
    to_rate: Vec<u32>,
    #[command(flatten)]
    pub sound: SoundArgs,
    /// Print the status as a line of JSON every second, and at the end
    #[arg(long, help_heading = "Service")]
    pub json: bool,
    /// Read the route from a TOML file
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, conflicts_with_all = ROUTE_FLAGS)]
    #[arg(help_heading = "Service")]
    config: Option<PathBuf>,

    /// The sample format of files and standard output [default: 24]
    #[arg(short, long, value_parser = named::<SampleFormat>(), ignore_case = true, help_heading = "Recording")]
    bits: Option<SampleFormat>,
    /// The container of standard output, or of a file whose name does not tell [default: wav]
    #[arg(long, value_parser = named::<OutputContainer>(), ignore_case = true, help_heading = "Recording")]
    format: Option<OutputContainer>,
    /// Replace files that exist
    #[arg(short, long, help_heading = "Recording")]
    force: bool,
}

impl Args {
    pub fn options(&self) -> Result<BridgeOptions, Failure> {
        let mut options = match &self.config {
            Some(path) => config::load(path).map_err(Failure::Usage)?,
            None => self.route().map_err(Failure::Usage)?,
        };
        let (Service { waits, follows_default, is_realtime }, service) =
            (self.sound.service(), &mut options.service);
        service.waits |= waits;
        service.follows_default |= follows_default;
        service.is_realtime |= is_realtime;
        options.destinations.iter_mut().for_each(|destination| destination.replaces |= self.force);
        Ok(options)
    }

    fn route(&self) -> Result<BridgeOptions, String> {
        let (from, to) = (("--from", self.from.len()), ("--to", self.to.len()));
        let (gains, from_rates) =
            (each("--gain", &self.gain, from)?, each("--from-rate", &self.from_rate, from)?);
        let (maps, to_rates) = (each("--map", &self.map, to)?, each("--to-rate", &self.to_rate, to)?);
        let sources =
            self.from.iter().zip(gains).zip(from_rates).map(|((name, gain_db), rate_hz)| SourceOptions {
                place: Place::named(name),
                rate_hz,
                gain_db: gain_db.unwrap_or(0.0),
                raw: self.sound.raw_input,
            });
        let is_pipe = |name: &PathBuf| Place::named(name) == Place::Pipe;
        let is_piping = self.to.iter().any(is_pipe);
        let destinations =
            self.to.iter().zip(maps).zip(to_rates).map(|((name, map), rate_hz)| DestinationOptions {
                place: Place::named(name),
                rate_hz,
                map: map.unwrap_or_default(),
                container: self.format.filter(|_| is_pipe(name) || !is_piping),
                sample_format: self.bits,
                replaces: false,
            });
        let (sources, destinations): (Vec<_>, Vec<_>) = (sources.collect(), destinations.collect());
        if self.sound.raw_input.is_some() && sources.iter().all(|source| source.place != Place::Pipe) {
            return Err("--raw-input is for --from -".into());
        }
        let records = destinations.iter().any(|destination| !matches!(destination.place, Place::Device(_)));
        if !records && (self.bits.is_some() || self.format.is_some()) {
            return Err("--bits and --format are for --to - or a file such as take.wav".into());
        }
        Ok(BridgeOptions {
            sources,
            destinations,
            latency_ms: self.latency,
            quality: self.sound.quality,
            phase: self.sound.phase,
            buffer_frames: self.sound.buffer,
            service: Service::default(),
        })
    }
}

/// A flag's value for each end: none, the one for all, or its own.
fn each<T: Clone>(
    flag: &str,
    values: &[T],
    (ends_flag, ends): (&str, usize),
) -> Result<Vec<Option<T>>, String> {
    match values.len() {
        0 | 1 => Ok(vec![values.first().cloned(); ends]),
        count if count == ends => Ok(values.iter().cloned().map(Some).collect()),
        count => Err(format!(
            "{flag} is given {count} times for {ends} of {ends_flag}: give it once, or once for each"
        )),
    }
}
