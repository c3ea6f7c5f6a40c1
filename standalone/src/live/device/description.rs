//! What is known about a device, on any host.

use std::fmt;
use std::ops::RangeInclusive;
use std::time::Duration;

use cpal::SampleFormat;

/// How long a host may take to list its devices.
pub(super) const PATIENCE: Duration = Duration::from_secs(8);
const USUAL_RATES_HZ: [u32; 11] =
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

fn as_text<S: serde::Serializer>(format: &SampleFormat, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(format)
}

/// One way in which a device can be opened.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Mode {
    pub channels: usize,
    pub sample_format: SampleFormat,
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
    /// The id of the output that this input records.
    pub(super) monitor_of: Option<String>,
}

impl Device {
    /// Such as `alsa` or `pulseaudio`.
    pub fn host(&self) -> &str {
        host_of(&self.id)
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
}
