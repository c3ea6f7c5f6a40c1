//! The options with their files loaded, and what they make of one input.
//!
//! | module | decides |
//! |---|---|
//! | `channels` | what the map and merging make of its channels |
//! | `rates`, `dsd` | its new rate; whether its reader goes part of the way |
//! | `course`, `loops` | its length, and where each of its frames lands |

mod channels;
mod course;
mod dsd;
mod loops;
mod rates;

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use resinc_engine::bank::Bank;
use resinc_engine::limits::MAX_RATIO;
use resinc_engine::{Edges, Schedule, Setup, SetupError};
use resinc_signal::curve::Curve;

pub use self::channels::{Channels, Header, metadata_of_part, speaker_of_part};
pub use self::course::{Course, SECTOR_FRAMES};
pub use self::loops::{FittedLoop, scaled};
use super::options::CD_HZ;
use super::report::{Error, PlanError, Result};
use super::{Dither, OnClip, Options};
use crate::formats::{Container, Info, OutputContainer, OutputSpec, SampleFormat};
use crate::text::printable_path;
use crate::units::{Speed, parse_speed_curve};

/// The largest bank or curve file. Anything larger was named by mistake.
const MAX_FILE_BYTES: u64 = 64 << 20;

const FAR_BACK_S: f64 = 10.0;

pub struct Recipe {
    pub options: Options,
    pub curve: Option<Curve>,
    bank: Option<Bank>,
}

impl Recipe {
    pub fn new(options: &Options) -> Result<Self, PlanError> {
        options.check()?;
        let curve = options.speed_curve.as_deref().map(|path| load(path, parse_speed_curve)).transpose()?;
        let curve = curve.map(|rows| Curve::through(&rows));
        let bank = options.bank.as_deref().map(|path| load(path, Bank::from_bytes)).transpose()?;
        if let (Some(Bank { output_rate_hz, .. }), Some(rate_hz)) = (&bank, options.rate_hz)
            && *output_rate_hz != rate_hz
        {
            let cause =
                format!("the bank converts to {output_rate_hz} Hz, not {rate_hz} Hz: leave out --rate");
            return Err(PlanError::new(cause));
        }
        Ok(Self { options: options.clone(), curve, bank })
    }

    /// The output's rate, unless it is the input's.
    pub fn rate_hz(&self) -> Option<u32> {
        self.bank.as_ref().map(|bank| bank.output_rate_hz).or(self.options.rate_hz)
    }

    /// The rate that `input` gets.
    pub fn rate_hz_for(&self, input: &Info) -> u32 {
        self.rate_hz().unwrap_or_else(|| rates::own_rate_hz(input, &self.options))
    }

    /// Whether the curve goes back so far that the input's true length decides how much memory it takes.
    pub fn goes_far_back(&self) -> bool {
        self.curve.as_ref().is_some_and(|curve| curve.deepest_backtrack_s() > FAR_BACK_S)
    }

    /// Whether the gain depends on the audio, which is then converted twice.
    pub fn measures(&self) -> bool {
        let options = &self.options;
        options.on_clip == OnClip::Lower || options.loudness_lufs.or(options.normalize_db).is_some()
    }

    /// Whether each input is read more than once.
    pub fn rereads(&self) -> bool {
        self.measures() || self.options.looped || self.options.keep_loops || self.goes_far_back()
    }

    /// Whether the input's samples pass the resampler unchanged.
    pub fn is_copied(&self, input: &Info) -> bool {
        let (up, down) = self.ratio(input);
        self.options.relabel || (up == down && self.curve.is_none() && self.bank.is_none())
    }

    /// What `input`, after the map, becomes if it is converted alone. With `--split`, that is each of its parts.
    pub fn output_spec(
        &self,
        input: &Info,
        course: &Course,
        container: OutputContainer,
    ) -> Result<OutputSpec> {
        if let Some(bank) = self.bank.as_ref().filter(|bank| bank.input_rate_hz != input.rate_hz) {
            let (found, needed) = (input.rate_hz, bank.input_rate_hz);
            return Err(Error::new(format!(
                "its rate is {found} Hz, and the bank converts from {needed} Hz"
            )));
        }
        let (up, down) = self.ratio(input);
        if !self.options.relabel && up.max(down).div_ceil(up.min(down).max(1)) > MAX_RATIO.into() {
            return Err(Error::new(SetupError::Ratio(up as f64 / down as f64)));
        }
        let format = self.options.sample_format.unwrap_or_else(|| self.kept_format(input, container));
        let rate_hz = self.rate_hz_for(input);
        rates::check_relabelled_pull(input, rate_hz, &self.options)?;
        if self.options.sectors && rate_hz != CD_HZ {
            return Err(Error::new(format!(
                "--sectors is for a CD, at {CD_HZ} Hz, not {rate_hz} Hz: add -r 44.1k"
            )));
        }
        let frames = input.frames.map(|frames| self.output_frames(input, course, frames));
        let channels = if self.options.split { 1 } else { input.channels };
        let spec = OutputSpec { container, format, rate_hz, channels, frames };
        spec.check().map_err(Error::new)?;
        Ok(spec)
    }

    /// The input's format, unless it would spoil a response, or FLAC cannot hold it, or few programs could read that.
    fn kept_format(&self, input: &Info, container: OutputContainer) -> SampleFormat {
        let becomes_flac = container == OutputContainer::Flac && input.container != Container::Flac;
        let is_too_wide = becomes_flac && input.format.bits() > 24 && !self.options.relabel;
        let is_too_narrow =
            self.options.impulse_response && input.format.bits() < 24 && !self.is_copied(input);
        if is_too_wide || is_too_narrow { SampleFormat::I24 } else { input.format }
    }

    /// Warnings of what differs from what was asked for: fewer bits, or a rounded rate.
    pub fn compromises(&self, input: &Info, output: &OutputSpec) -> Vec<String> {
        let why =
            if input.format.is_float() { "FLAC holds no floats" } else { "few programs read 32-bit FLAC" };
        let loses_bits = self.options.sample_format.is_none() && output.format.bits() < input.format.bits();
        let lost_bits = (loses_bits && !input.is_lossy())
            .then(|| format!("its {} samples became {}, as {why}", input.format, output.format));
        let drift = rates::check_relabelled_pull(input, output.rate_hz, &self.options).ok().flatten();
        lost_bits.into_iter().chain(drift).collect()
    }

    /// Output frames over input frames.
    fn ratio(&self, input: &Info) -> (u64, u64) {
        let Speed { numerator, denominator } = self.options.playing_speed();
        let (from_hz, to_hz) = (input.rate_hz, self.rate_hz_for(input));
        (u64::from(to_hz) * u64::from(denominator), u64::from(from_hz) * u64::from(numerator))
    }

    pub fn edges(&self) -> Edges {
        if self.options.impulse_response { Edges::Ring } else { self.options.edges }
    }

    /// The engine's set-up, all but the speed.
    pub fn setup(&self, input: &Info) -> Setup {
        let options = &self.options;
        let setup = match &self.bank {
            Some(bank) => Setup::from_bank(bank.clone()),
            None => Setup::new(input.rate_hz, self.rate_hz_for(input))
                .quality(options.quality)
                .phase(options.phase),
        };
        let schedule = if options.realtime { Schedule::RealTime } else { Schedule::Throughput };
        setup.schedule(schedule).edges(self.edges()).channels(input.channels)
    }

    /// A set-up that has the same timing, and is quick to build.
    fn mono_setup(&self, input: &Info) -> Setup {
        let Speed { numerator, denominator } = self.options.playing_speed();
        self.setup(input).channels(1).speed(numerator, denominator)
    }

    /// The dither for samples that `format` cannot hold exactly. In a response, it would be part of the filter.
    pub fn dither(&self, format: SampleFormat) -> Dither {
        match self.options.dither {
            _ if format.is_float() => Dither::None,
            Some(dither) => dither,
            None if format.bits() > 24 || self.options.impulse_response => Dither::None,
            None => Dither::Tpdf,
        }
    }
}

fn load<T, E: Display>(path: &Path, parse: fn(&[u8]) -> Result<T, E>) -> Result<T, PlanError> {
    let refuse = |cause: &dyn Display| PlanError::new(format!("{}: {cause}", printable_path(path)));
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes));
    if read.map_err(|error| refuse(&error))? as u64 > MAX_FILE_BYTES {
        return Err(refuse(&format!("it is over the limit of {} MiB", MAX_FILE_BYTES >> 20)));
    }
    parse(&bytes).map_err(|error| refuse(&error))
}
