//! The words that stand for choices and raw layouts.

use resinc_engine::SetupError;
use resinc_engine::limits::CHANNELS;
use resinc_signal::dither::Dither;

use super::OnClip;
use crate::formats::{OutputContainer, RawLayout, SampleFormat};
use crate::units::parse_rate;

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
