//! The options with their files loaded, and what they make of one input.

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use resinc_engine::bank::Bank;
use resinc_engine::limits::MAX_RATIO;
use resinc_engine::{Edges, Schedule, Setup, SetupError};
use resinc_signal::curve::Curve;

use super::report::{Error, PlanError, Result};
use super::{Dither, OnClip, Options};
use crate::formats::{Codec, Container, Info, OutputContainer, OutputSpec, SampleFormat, Timing};
use crate::text::printable_path;
use crate::units::{Speed, parse_speed_curve};

/// The largest bank or curve file. Anything larger was named by mistake.
const MAX_FILE_BYTES: u64 = 64 << 20;

const DSD_OUTPUT_HZ: u32 = 88_200;
const FAR_BACK_S: f64 = 10.0;

/// ffmpeg gives DSD that it has decimated only part of the way.
pub fn is_dsd(input: &Info) -> bool {
    input.codec == Codec::Dsd || input.ffmpeg_codec.as_deref() == Some("dst")
}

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
        self.rate_hz().unwrap_or(if is_dsd(input) { DSD_OUTPUT_HZ } else { input.rate_hz })
    }

    /// Whether the curve goes back so far that the input's true length decides how much memory it takes.
    pub fn goes_far_back(&self) -> bool {
        self.curve.as_ref().is_some_and(|curve| curve.deepest_backtrack_s() > FAR_BACK_S)
    }

    /// Whether each input is read more than once.
    pub fn rereads(&self) -> bool {
        self.options.on_clip == OnClip::Lower || self.options.looped || self.goes_far_back()
    }

    /// What `input` becomes, if it is converted alone.
    pub fn output_spec(&self, input: &Info, container: OutputContainer) -> Result<OutputSpec> {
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
        let frames = input.frames.map(|frames| self.output_frames(input, frames));
        let spec = OutputSpec { container, format, rate_hz, channels: input.channels, frames };
        spec.check().map_err(Error::new)?;
        Ok(spec)
    }

    /// The input's format, unless FLAC cannot hold it or few programs could read the result.
    fn kept_format(&self, input: &Info, container: OutputContainer) -> SampleFormat {
        let becomes_flac = container == OutputContainer::Flac && input.container != Container::Flac;
        if becomes_flac && input.format.bits() > 24 && !self.options.relabel {
            SampleFormat::I24
        } else {
            input.format
        }
    }

    /// A warning if the output has fewer bits than the input, and nobody asked for that.
    pub fn lost_bits(&self, input: &Info, output: &OutputSpec) -> Option<String> {
        let why =
            if input.format.is_float() { "FLAC holds no floats" } else { "few programs read 32-bit FLAC" };
        (self.options.sample_format.is_none() && output.format != input.format && !input.is_lossy())
            .then(|| format!("its {} samples became {}, as {why}", input.format, output.format))
    }

    /// Corrects the lengths of a gapless stream's tracks: it is the cuts between them that are rounded.
    pub fn cut_album<'a>(&self, tracks: impl Iterator<Item = (&'a Info, &'a mut OutputSpec)>) {
        let (mut input_end, mut output_start) = (0_u64, 0);
        for (input, output) in tracks {
            let Some(frames) = input.frames else { return };
            input_end = input_end.saturating_add(frames);
            let output_end = self.output_frames(input, input_end);
            (output.frames, output_start) = (Some(output_end.saturating_sub(output_start)), output_end);
        }
    }

    /// The exact length that `input_frames` become.
    pub fn output_frames(&self, input: &Info, input_frames: u64) -> u64 {
        if self.options.relabel {
            return input_frames;
        }
        if let Some(curve) = &self.curve {
            return curve.output_frames(input_frames, input.rate_hz, self.rate_hz_for(input));
        }
        let (up, down) = self.ratio(input);
        let frames =
            (2 * u128::from(input_frames) * u128::from(up) + u128::from(down)) / (2 * u128::from(down));
        let least = u64::from(self.options.looped && input_frames > 0);
        u64::try_from(frames).unwrap_or(u64::MAX).max(least).saturating_add(self.tail_frames(input))
    }

    /// What `--edges ring` adds. A set-up that is refused adds nothing, and is reported when it is built.
    fn tail_frames(&self, input: &Info) -> u64 {
        if self.options.edges != Edges::Ring {
            return 0;
        }
        let Speed { numerator, denominator } = self.options.speed;
        self.mono_setup(input).speed(numerator, denominator).tail_frames().unwrap_or(0)
    }

    /// Output frames over input frames.
    fn ratio(&self, input: &Info) -> (u64, u64) {
        let Speed { numerator, denominator } = self.options.speed;
        let (from_hz, to_hz) = (input.rate_hz, self.rate_hz_for(input));
        (u64::from(to_hz) * u64::from(denominator), u64::from(from_hz) * u64::from(numerator))
    }

    /// How positions in the input's metadata move.
    pub fn timing(&self, input: &Info, output: &OutputSpec) -> Timing {
        let (output_frames, input_frames) = self.ratio(input);
        match output.frames {
            _ if self.options.relabel => Timing::Relabelled,
            _ if self.curve.is_some() => Timing::Curve,
            _ if self.options.speed != Speed::NORMAL => Timing::Scaled { output_frames, input_frames },
            Some(output_frames) if self.options.looped || self.options.gapless => {
                Timing::Fitted { output_frames }
            }
            _ => Timing::Resampled,
        }
    }

    /// The engine's set-up, all but the speed.
    pub fn setup(&self, input: &Info) -> Setup {
        self.mono_setup(input).channels(input.channels)
    }

    fn mono_setup(&self, input: &Info) -> Setup {
        let options = &self.options;
        let setup = match &self.bank {
            Some(bank) => Setup::from_bank(bank.clone()),
            None => Setup::new(input.rate_hz, self.rate_hz_for(input))
                .quality(options.quality)
                .phase(options.phase),
        };
        let schedule = if options.realtime { Schedule::RealTime } else { Schedule::Throughput };
        setup.schedule(schedule).edges(options.edges)
    }

    /// No dither goes on floats, nor on samples that the output holds exactly.
    pub fn dither(&self, input: &Info, output: &OutputSpec, gain_db: f64) -> Dither {
        let (up, down) = self.ratio(input);
        let is_copied = self.options.relabel || (up == down && self.curve.is_none() && self.bank.is_none());
        let fits = !input.format.is_float() && input.format.bits() <= output.format.bits();
        if output.format.is_float() || (is_copied && fits && gain_db == 0.0) {
            return Dither::None;
        }
        self.options.dither.unwrap_or(if output.format.bits() <= 24 { Dither::Tpdf } else { Dither::None })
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
