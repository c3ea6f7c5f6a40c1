//! What is known about a device, on any host.

use std::fmt;
use std::ops::RangeInclusive;
use std::time::Duration;

use cpal::SampleFormat;
use resinc_signal::speakers::Speaker;

use crate::formats;

/// PulseAudio, and PipeWire in its place.
pub(super) const SERVER_HOST: &str = "pulseaudio";
pub(super) const WASAPI_HOST: &str = "wasapi";
/// This after an output's id makes the id of the input that records it.
pub(super) const MONITOR: &str = ".monitor";
/// How long a host may take to list its devices.
pub(super) const PATIENCE: Duration = Duration::from_secs(8);
pub(super) const USUAL_RATES_HZ: [u32; 11] =
    [8000, 16_000, 22_050, 32_000, 44_100, 48_000, 88_200, 96_000, 176_400, 192_000, 384_000];

/// Whether a device records or plays.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    /// It records.
    Input,
    /// It plays.
    Output,
}

impl fmt::Display for Direction {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(if *self == Self::Input { "input" } else { "output" })
    }
}

/// The shape of a device's audio.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Format {
    /// Frames a second, nominally.
    pub rate_hz: u32,
    /// Samples in a frame.
    pub channels: usize,
    /// Shown as `f32`, `i16` and so on.
    #[serde(serialize_with = "as_text")]
    pub sample_format: SampleFormat,
}

impl Format {
    /// Of a file or a pipe.
    pub(in crate::live) fn of_file(rate_hz: u32, channels: usize, format: formats::SampleFormat) -> Self {
        let sample_format = match format {
            formats::SampleFormat::I8 => SampleFormat::U8,
            formats::SampleFormat::I16 => SampleFormat::I16,
            formats::SampleFormat::I24 => SampleFormat::I24,
            formats::SampleFormat::I32 => SampleFormat::I32,
            formats::SampleFormat::F32 => SampleFormat::F32,
            formats::SampleFormat::F64 => SampleFormat::F64,
        };
        Self { rate_hz, channels, sample_format }
    }
}

fn as_text<S: serde::Serializer>(format: &SampleFormat, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(format)
}

/// The speaker of each channel in turn.
pub type Speakers = Vec<Speaker>;

/// Why a host lists no devices.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub struct HostFailure {
    /// Such as `pulseaudio`.
    pub host: String,
    /// Not yet safe for a terminal.
    pub reason: String,
}

impl HostFailure {
    /// Words to follow a message that something was not found.
    pub fn causes(failures: &[Self]) -> String {
        failures.iter().map(|failure| format!(" ({failure})")).collect()
    }
}

impl fmt::Display for HostFailure {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} failed: {}", self.host, self.reason)
    }
}

/// What the hosts answered.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Listing {
    /// Every usable device, the preferred host's first.
    pub devices: Vec<Device>,
    /// The hosts that are there but did not work.
    pub failures: Vec<HostFailure>,
}

/// One way in which a device can be opened.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Mode {
    pub channels: usize,
    pub sample_format: SampleFormat,
    /// Whether a 24-bit sample takes three bytes, and not four.
    pub is_packed: bool,
    pub rates_hz: RangeInclusive<u32>,
    pub buffer_frames: RangeInclusive<u32>,
}

/// One direction of a sound device.
#[derive(Clone, Debug, PartialEq)]
pub struct Device {
    /// The host, a colon, and the host's name for the device, such as `pulseaudio:mic`. It outlasts a restart.
    pub id: String,
    /// A name for people. It may hold any character.
    pub name: String,
    /// Whether it records or plays.
    pub direction: Direction,
    /// Whether it is its host's default.
    pub is_default: bool,
    /// Its own format. A device that another program holds does not tell.
    pub format: Option<Format>,
    pub(super) modes: Vec<Mode>,
    /// The speakers of its channels, for each number of channels for which they are known.
    pub(super) layouts: Vec<Speakers>,
    /// The ids of the outputs that this input records, or of the others that this output plays on.
    pub(super) joined_to: Vec<String>,
}

impl Device {
    /// Such as `alsa` or `pulseaudio`.
    pub fn host(&self) -> &str {
        host_of(&self.id)
    }

    /// Whether this input hears what an output plays.
    pub(in crate::live) fn records(&self, output: &Self) -> bool {
        self.joined_to.iter().any(|heard| *heard == output.id || output.joined_to.contains(heard))
    }

    /// Whether a sound server stands between the device and its streams.
    pub(in crate::live) fn is_on_server(&self) -> bool {
        self.host() == SERVER_HOST
    }

    /// The usual rates that it accepts. A sound server accepts them all, and converts all but its own.
    pub fn rates_hz(&self) -> Vec<u32> {
        let own_hz = self.format.map(|format| format.rate_hz);
        let accepts = |rate_hz: &u32| self.modes.iter().any(|mode| mode.rates_hz.contains(rate_hz));
        let mut rates_hz: Vec<_> = USUAL_RATES_HZ.into_iter().filter(accepts).chain(own_hz).collect();
        rates_hz.sort_unstable();
        rates_hz.dedup();
        rates_hz
    }
}

pub(super) fn host_of(id: &str) -> &str {
    id.split_once(':').map_or("", |(host, _)| host)
}

/// A device as it was opened.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Endpoint {
    /// As in [`Device::id`].
    pub id: String,
    /// The rate, channels and sample format in use.
    #[serde(flatten)]
    pub format: Format,
    /// The size of callback that was asked for.
    pub buffer_frames: u32,
    /// The recent peak of the loudest channel, full scale being 1. It falls by 40 dB a second.
    pub peak: f32,
    #[serde(skip)]
    pub(super) is_packed: bool,
    #[serde(skip)]
    pub(in crate::live) speakers: Speakers,
    /// How far the buffer can grow while the stream runs. Only a sound server's can.
    #[serde(skip)]
    pub(in crate::live) largest_buffer_frames: u32,
}

impl Endpoint {
    pub(in crate::live) fn new(id: &str, format: Format, buffer_frames: u32, speakers: Speakers) -> Self {
        let (id, largest_buffer_frames) = (id.to_owned(), buffer_frames);
        Self { id, format, buffer_frames, peak: 0.0, is_packed: false, speakers, largest_buffer_frames }
    }

    pub(in crate::live) fn with_peak(self, peak: f32) -> Self {
        Self { peak, ..self }
    }

    /// Whether it has been under -60 dB for a while, so that a gap would not be missed.
    pub(in crate::live) fn is_quiet(&self) -> bool {
        self.peak < 1e-3
    }

    /// The frames in one callback of an input. However large the buffer, a server is asked for frequent ones,
    /// which tell the clock more exactly, and WASAPI makes them unasked.
    pub(in crate::live) fn block_frames(&self) -> u32 {
        let is_frequent = [SERVER_HOST, WASAPI_HOST].contains(&host_of(&self.id));
        let most = if is_frequent { self.format.rate_hz.div_ceil(100) } else { u32::MAX };
        self.buffer_frames.min(most)
    }

    /// A callback that is larger than this is worked in parts.
    pub(in crate::live) fn most_frames(&self) -> usize {
        (4 * self.buffer_frames as usize).max(4096)
    }
}
