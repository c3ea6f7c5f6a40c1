//! What the user asks for. Each field is one flag of `resinc convert`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use resinc_engine::limits::CHANNELS;
use resinc_engine::{Edges, Phase, Quality, SetupError};
use resinc_signal::dither::Dither;

use super::PlanError;
use crate::formats::{OutputContainer, RawLayout, ReadOptions, SampleFormat};
use crate::units::{Speed, parse_rate};

/// The path that stands for standard input or standard output.
pub const PIPE: &str = "-";

const MAX_GAIN_DB: f64 = 200.0;
const LOWEST_CEILING_DB: f64 = -60.0;

/// How to convert. The default changes nothing but the name.
#[derive(Clone, Debug, PartialEq)]
pub struct Options {
    /// The output's rate. `None` keeps the input's, or for DSD is 88.2 kHz.
    pub rate_hz: Option<u32>,
    /// How clean the resampling is.
    pub quality: Quality,
    /// The filter's phase response.
    pub phase: Phase,
    /// What the filter finds beyond the ends of each input, and whether its tail is kept.
    pub edges: Edges,
    /// Renders on the real-time schedule, as a plugin would.
    pub realtime: bool,
    /// A `.bank` file, which sets the filter and both rates.
    pub bank: Option<PathBuf>,
    /// Changes the rate in the header, and no sample.
    pub relabel: bool,
    /// A fixed speed.
    pub speed: Speed,
    /// A file of `seconds,speed` rows.
    pub speed_curve: Option<PathBuf>,
    /// Takes all the inputs as one stream.
    pub gapless: bool,
    /// Takes each input as one period of a loop.
    pub looped: bool,
    /// The output's sample format. `None` keeps the input's.
    pub sample_format: Option<SampleFormat>,
    /// `None` is TPDF for 24 bits or fewer.
    pub dither: Option<Dither>,
    /// Gain to apply.
    pub gain_db: f64,
    /// What to do when the output is too loud.
    pub on_clip: OnClip,
    /// The highest true peak allowed. `None` is -1 for [`OnClip::Lower`], and otherwise no limit.
    pub ceiling_db: Option<f64>,
    /// A file, a folder or [`PIPE`]. `None` writes beside each input.
    pub output: Option<PathBuf>,
    /// The output's container. `None` follows the output's name, or else the input.
    pub container: Option<OutputContainer>,
    /// The layout of inputs that have no header.
    pub raw_input: Option<RawLayout>,
    /// Which audio track to read, counted from 1. `None` is the main one.
    pub track: Option<NonZeroUsize>,
    /// What to do when an output exists.
    pub existing: Existing,
    /// How many cores to keep busy. `None` is all of them.
    pub jobs: Option<NonZeroUsize>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            rate_hz: None,
            quality: Quality::Master,
            phase: Phase::Linear,
            edges: Edges::Silence,
            realtime: false,
            bank: None,
            relabel: false,
            speed: Speed::NORMAL,
            speed_curve: None,
            gapless: false,
            looped: false,
            sample_format: None,
            dither: None,
            gain_db: 0.0,
            on_clip: OnClip::Warn,
            ceiling_db: None,
            output: None,
            container: None,
            raw_input: None,
            track: None,
            existing: Existing::Refuse,
            jobs: None,
        }
    }
}

impl Options {
    pub(super) fn reading(&self) -> ReadOptions {
        ReadOptions::with_ffmpeg(self.raw_input, self.track)
    }

    /// Refuses values out of range and options that contradict each other.
    pub fn check(&self) -> Result<(), PlanError> {
        let speed = ("--speed", self.speed != Speed::NORMAL);
        let curve = ("--speed-curve", self.speed_curve.is_some());
        let bank = ("--bank", self.bank.is_some());
        let gapless = ("--gapless", self.gapless);
        let looped = ("--loop", self.looped);
        let bits = ("--bits", self.sample_format.is_some());
        let gain = ("--gain", self.gain_db != 0.0);
        let lower = ("--on-clip lower", self.on_clip == OnClip::Lower);
        let relabel = ("--relabel", self.relabel);
        exclude(relabel, &[speed, curve, bank, gapless, looped, bits, gain, lower], "it changes no sample")?;
        exclude(bank, &[speed, curve], "a bank has one fixed ratio")?;
        exclude(curve, &[speed, gapless, looped], "the curve alone says what is played when")?;
        exclude(looped, &[gapless], "a loop is followed by itself")?;

        let predict = ("--edges predict", self.edges == Edges::Predict);
        let ring = ("--edges ring", self.edges == Edges::Ring);
        let exact = ("--quality exact", self.quality.is_for_files_only());
        exclude(relabel, &[predict, ring], "it changes no sample")?;
        exclude(looped, &[predict, ring], "a loop has no ends")?;
        exclude(curve, &[predict, ring], "those edges are for a fixed ratio")?;
        exclude(gapless, &[ring], "every track keeps its length")?;
        exclude(exact, &[curve], "it has only fixed ratios, so use ultra or a lower quality")?;
        if !self.quality.phases().contains(&self.phase) {
            return Err(PlanError::new(SetupError::Phase(self.quality, self.phase).to_string()));
        }

        if self.relabel && self.rate_hz.is_none() {
            return Err(PlanError::new("--relabel needs the new rate: add --rate"));
        }
        if !(-MAX_GAIN_DB..=MAX_GAIN_DB).contains(&self.gain_db) {
            return Err(PlanError::new(format!("--gain is between -{MAX_GAIN_DB} and {MAX_GAIN_DB} dB")));
        }
        if self.ceiling_db.is_some_and(|ceiling_db| !(LOWEST_CEILING_DB..=0.0).contains(&ceiling_db)) {
            return Err(PlanError::new(format!("--ceiling is between {LOWEST_CEILING_DB} and 0 dBTP")));
        }
        Ok(())
    }
}

fn exclude((flag, is_given): (&str, bool), others: &[(&str, bool)], why: &str) -> Result<(), PlanError> {
    match others.iter().find(|(_, is_also_given)| is_given && *is_also_given) {
        Some((other, _)) => Err(PlanError::new(format!("{flag} cannot go with {other}: {why}"))),
        None => Ok(()),
    }
}

/// What to do when the output would clip or pass the ceiling.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnClip {
    /// Write it, and say so.
    Warn,
    /// Lower the gain until the true peak is under the ceiling.
    Lower,
    /// Write nothing.
    Fail,
}

/// What to do when an output exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    /// Fail that file.
    Refuse,
    /// Replace it, once the new one is whole.
    Replace,
    /// Take it as done.
    Skip,
}

/// A choice with a word for each of its values.
pub trait Named: Copy + PartialEq + 'static {
    /// Every value, with its word.
    const NAMES: &[(&str, Self)];

    /// This value's word.
    fn name(self) -> &'static str {
        Self::NAMES.iter().find(|(_, value)| *value == self).map_or("", |(name, _)| name)
    }

    /// The value that has this word, in any case.
    fn from_name(word: &str) -> Option<Self> {
        Self::NAMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|(_, value)| *value)
    }
}

impl Named for Dither {
    const NAMES: &[(&str, Self)] = &[("none", Self::None), ("tpdf", Self::Tpdf), ("shaped", Self::Shaped)];
}

impl Named for OnClip {
    const NAMES: &[(&str, Self)] = &[("warn", Self::Warn), ("lower", Self::Lower), ("fail", Self::Fail)];
}

impl Named for OutputContainer {
    const NAMES: &[(&str, Self)] =
        &[("wav", Self::Wav), ("aiff", Self::Aiff), ("flac", Self::Flac), ("raw", Self::Raw)];
}

impl Named for SampleFormat {
    const NAMES: &[(&str, Self)] = &[
        ("8", Self::I8),
        ("16", Self::I16),
        ("24", Self::I24),
        ("32", Self::I32),
        ("f32", Self::F32),
        ("f64", Self::F64),
    ];
}

/// Reads `RATE,CHANNELS,TYPE`, such as `44.1k,2,s16le`. The types are named as in ffmpeg.
pub fn parse_raw_layout(text: &str) -> Result<RawLayout, String> {
    let [rate, channels, sample_type] = text.split(',').map(str::trim).collect::<Vec<_>>()[..] else {
        return Err("write the rate, the channels and the sample type, like 44.1k,2,s16le".into());
    };
    let rate_hz = parse_rate(rate)?;
    let channels = channels.parse().map_err(|_| format!("{channels:?} is not a number of channels"))?;
    if !CHANNELS.contains(&channels) {
        return Err(SetupError::Channels(channels).to_string());
    }
    SampleFormat::NAMES
        .iter()
        .flat_map(|&(_, format)| {
            [false, true].map(|big_endian| RawLayout { rate_hz, channels, format, big_endian })
        })
        .find(|layout| raw_sample_type(layout).eq_ignore_ascii_case(sample_type))
        .ok_or_else(|| "the sample type is u8, or s16, s24, s32, f32 or f64 followed by le or be".into())
}

pub(super) fn raw_sample_type(layout: &RawLayout) -> String {
    if layout.format == SampleFormat::I8 {
        return "u8".into();
    }
    let kind = if layout.format.is_float() { 'f' } else { 's' };
    format!("{kind}{}{}", layout.format.bits(), if layout.big_endian { "be" } else { "le" })
}
