//! The shape of a file's audio.

use std::fmt;

use resinc_engine::limits::{CHANNELS, RATES_HZ};

use super::Container;
use super::error::{Result, Warnings, unsupported};

/// How the samples are coded inside the container.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Codec {
    /// Plain integers or floats.
    Pcm,
    /// G.711 A-law.
    ALaw,
    /// G.711 mu-law.
    MuLaw,
    /// FLAC.
    Flac,
    /// Apple Lossless.
    Alac,
    /// Vorbis.
    Vorbis,
    /// MPEG audio layer III.
    Mp3,
    /// MPEG audio layer I.
    Mp1,
    /// MPEG audio layer II.
    Mp2,
    /// AAC-LC.
    Aac,
    /// Opus.
    Opus,
    /// IMA's or Microsoft's 4-bit ADPCM.
    Adpcm,
    /// Direct Stream Digital. Each bit is read as a sample of 1 or -1, at the rate of the bits.
    Dsd,
    /// One that ffmpeg decodes: [`Info::ffmpeg_codec`] names it.
    Other,
}

impl fmt::Display for Codec {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Pcm => "PCM",
            Self::ALaw => "A-law",
            Self::MuLaw => "mu-law",
            Self::Flac => "FLAC",
            Self::Alac => "ALAC",
            Self::Vorbis => "Vorbis",
            Self::Mp3 => "MP3",
            Self::Mp1 => "MP1",
            Self::Mp2 => "MP2",
            Self::Aac => "AAC",
            Self::Opus => "Opus",
            Self::Adpcm => "ADPCM",
            Self::Dsd => "DSD",
            Self::Other => "other",
        })
    }
}

/// The type of one sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SampleFormat {
    /// 8-bit integers; unsigned in WAV and raw files.
    I8,
    /// 16-bit integers.
    I16,
    /// 24-bit integers.
    I24,
    /// 32-bit integers.
    I32,
    /// 32-bit floats.
    F32,
    /// 64-bit floats.
    F64,
}

impl SampleFormat {
    /// The size of a sample in bytes.
    pub fn bytes(self) -> usize {
        match self {
            Self::I8 => 1,
            Self::I16 => 2,
            Self::I24 => 3,
            Self::I32 | Self::F32 => 4,
            Self::F64 => 8,
        }
    }

    /// The size of a sample in bits.
    pub fn bits(self) -> u32 {
        8 * self.bytes() as u32
    }

    /// Whether samples are floats, which may pass full scale.
    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// The smallest integer format that holds `bits`.
    pub(super) fn holding(bits: u32) -> Result<Self> {
        match bits {
            1..=8 => Ok(Self::I8),
            9..=16 => Ok(Self::I16),
            17..=24 => Ok(Self::I24),
            25..=32 => Ok(Self::I32),
            _ => Err(unsupported(format!("{bits}-bit integer samples are not supported (1 to 32)"))),
        }
    }
}

impl fmt::Display for SampleFormat {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(&format!("{}-bit{}", self.bits(), if self.is_float() { " float" } else { "" }))
    }
}

/// What a file holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// The kind of file.
    pub container: Container,
    /// How its samples are coded.
    pub codec: Codec,
    /// The smallest format that holds the decoded samples: `I24` for 20 bits, `I16` for A-law,
    /// `F32` for a lossy codec. DSD counts as `I24`, which holds it once it is decimated.
    pub format: SampleFormat,
    /// The bits in a sample according to the header, such as 20. A lossy codec has none.
    pub bits: Option<u32>,
    /// Frames a second.
    pub rate_hz: u32,
    /// Samples in a frame.
    pub channels: usize,
    /// The length, if it is known. It is exact for uncompressed audio in a file. A pipe or a compressed
    /// file that was cut short ends sooner, with a warning.
    pub frames: Option<u64>,
    /// ffmpeg's name for the codec, if the file is read through ffmpeg.
    pub ffmpeg_codec: Option<Box<str>>,
}

impl Info {
    /// What a codec's header says: all but the container and the length. A lossy codec has no `bits`.
    pub(super) fn coded(codec: Codec, bits: Option<u32>, rate_hz: u32, channels: usize) -> Result<Self> {
        check_limits(rate_hz, channels)?;
        let format = bits.map_or(Ok(SampleFormat::F32), SampleFormat::holding)?;
        Ok(Self {
            container: Container::Raw,
            codec,
            format,
            bits,
            rate_hz,
            channels,
            frames: None,
            ffmpeg_codec: None,
        })
    }

    /// Whether the codec is a perceptual one, whose output has no bit depth and may pass full scale.
    pub fn is_lossy(&self) -> bool {
        self.bits.is_none()
    }
}

/// The layout of interleaved samples that have no header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RawLayout {
    /// Frames a second.
    pub rate_hz: u32,
    /// Samples in a frame.
    pub channels: usize,
    /// The type of a sample.
    pub format: SampleFormat,
    /// Whether the most significant byte comes first.
    pub big_endian: bool,
}

/// Refuses a rate or a channel count that the engine would refuse, before any buffer is sized by it.
pub(super) fn check_limits(rate_hz: u32, channels: usize) -> Result<()> {
    if !CHANNELS.contains(&channels) {
        let (least, most) = CHANNELS.into_inner();
        return Err(unsupported(format!("{channels} channels are outside the range {least} to {most}")));
    }
    if !RATES_HZ.contains(&rate_hz) {
        let (least, most) = RATES_HZ.into_inner();
        return Err(unsupported(format!("a rate of {rate_hz} Hz is outside the range {least} to {most} Hz")));
    }
    Ok(())
}

/// Rounds the rate of a container that stores a float, such as an old Macintosh's 22254.545 Hz.
pub(super) fn whole_rate_hz(exact_hz: f64, warnings: &mut Warnings) -> Result<u32> {
    let rate_hz = exact_hz.round() as u32;
    check_limits(rate_hz, 1)?;
    if (exact_hz - f64::from(rate_hz)).abs() > 1e-3 {
        warnings.add(format!("its rate of {exact_hz:.3} Hz is taken as {rate_hz} Hz"));
    }
    Ok(rate_hz)
}
