//! What a bridge is asked for.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use resinc_engine::{Phase, Quality};

use crate::convert::{PIPE, identity};
use crate::formats::{
    FileType, OutputContainer, RawLayout, SampleFormat, has_audio_extension, writable_extensions,
};
use crate::live::{ChannelMap, Error, LATENCIES_MS, Service};
use crate::text::printable_path;

const MAX_GAIN_DB: f64 = 200.0;

/// What to bridge, and how.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BridgeOptions {
    /// Their channels stand side by side, in this order.
    pub sources: Vec<SourceOptions>,
    /// Each gets its own mix of those channels.
    pub destinations: Vec<DestinationOptions>,
    /// From capture to hearing. `None` starts low, rises until dropouts stop, and comes down when they have.
    pub latency_ms: Option<f64>,
    /// The resampler's quality.
    pub quality: Quality,
    /// The resampler's phase response.
    pub phase: Phase,
    /// The size of all devices' buffers. `None` follows the latency.
    pub buffer_frames: Option<u32>,
    /// How devices are treated when nobody is there to help.
    pub service: Service,
}

/// Where sound comes from, or goes.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Place {
    /// A device's id, a part of its id or name, or `default`. An output that is a source is recorded.
    Device(String),
    /// A file to record in. `{time}` in its name stands for the time at which it begins.
    File(PathBuf),
    /// Standard input or standard output.
    #[default]
    Pipe,
}

/// One source.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SourceOptions {
    /// A device or the pipe.
    pub place: Place,
    /// `None` is its own rate.
    pub rate_hz: Option<u32>,
    /// Applies to all its channels.
    pub gain_db: f64,
    /// The layout of a pipe that has no header.
    pub raw: Option<RawLayout>,
}

/// One destination.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct DestinationOptions {
    /// A device, a file or the pipe.
    pub place: Place,
    /// `None` is a device's own rate, or for a file or the pipe the first source's.
    pub rate_hz: Option<u32>,
    /// Which of the sources' channels each of its own takes.
    pub map: ChannelMap,
    /// `None` goes by a file's name, and is WAV for the pipe.
    pub container: Option<OutputContainer>,
    /// Of a file or the pipe. `None` is 24 bits.
    pub sample_format: Option<SampleFormat>,
    /// Whether a file that exists is replaced.
    pub replaces: bool,
}

impl Place {
    /// `-` is the pipe, a name that ends as an audio file's does is a file, and any other is a device.
    pub fn named(name: &Path) -> Self {
        if name.as_os_str() == PIPE {
            Self::Pipe
        } else if has_audio_extension(name) || FileType::of_path(name).is_some() {
            Self::File(name.to_owned())
        } else {
            Self::Device(name.to_string_lossy().into_owned())
        }
    }

    fn is_same_as(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::File(one), Self::File(other)) => identity(one) == identity(other),
            _ => self == other,
        }
    }
}

impl DestinationOptions {
    /// The kind of file that it writes, unless it is a device.
    pub fn container(&self) -> Result<Option<OutputContainer>, Error> {
        Ok(match &self.place {
            Place::Device(_) => None,
            Place::Pipe => Some(self.container.unwrap_or(OutputContainer::Wav)),
            Place::File(path) => {
                let refuse = |reason: &str| Error::Route(format!("{}: {reason}", printable_path(path)));
                resinc_disk::check_name(path).map_err(|error| refuse(&error.to_string()))?;
                let by_name = FileType::of_path(path).and_then(|kind| kind.output);
                if by_name.zip(self.container).is_some_and(|(by_name, asked)| by_name != asked) {
                    return Err(refuse("its name stands for another format than the one asked for"));
                }
                let advice = || refuse(&format!("a recording's name ends in {}", writable_extensions()));
                Some(by_name.or(self.container).ok_or_else(advice)?)
            }
        })
    }
}

impl BridgeOptions {
    /// Refuses values out of range, and ends that cannot go together.
    pub fn check(&self) -> Result<(), Error> {
        let refuse = |reason: &str| Err(Error::Route(reason.to_owned()));
        if let Some(latency_ms) = self.latency_ms.filter(|latency_ms| !LATENCIES_MS.contains(latency_ms)) {
            return Err(Error::Latency(latency_ms));
        } else if self.sources.is_empty() || self.destinations.is_empty() {
            return refuse("a route needs a source and a destination");
        } else if self.sources.iter().filter(|source| source.place == Place::Pipe).count() > 1 {
            return refuse("standard input can be only one of the sources");
        }
        self.sources.iter().try_for_each(SourceOptions::check)?;
        let reads_pipe = self.sources.iter().any(|source| source.place == Place::Pipe);
        let input = reads_pipe.then(resinc_disk::file_behind_stdin).flatten().map(Place::File);
        for (number, destination) in self.destinations.iter().enumerate() {
            destination.container()?;
            let is_repeated =
                self.destinations[..number].iter().any(|other| other.place.is_same_as(&destination.place));
            match &destination.place {
                Place::Pipe | Place::File(_) if is_repeated => {
                    return refuse("two destinations are the same file");
                }
                place if input.as_ref().is_some_and(|input| input.is_same_as(place)) => {
                    return refuse(
                        "a destination is standard input's file, and an input is never overwritten",
                    );
                }
                Place::Pipe if io::stdout().is_terminal() => {
                    return refuse("standard output is a terminal, not a pipe");
                }
                Place::File(path) if path.is_file() && !destination.replaces => {
                    return Err(Error::file(&printable_path(path), "it exists: --force replaces it"));
                }
                _ => {}
            }
        }
        Ok(())
    }
}

impl SourceOptions {
    /// Refuses what no source can be.
    pub fn check(&self) -> Result<(), Error> {
        if let Place::File(path) = &self.place {
            let path = printable_path(path);
            Err(Error::Route(format!("a source is a device or a pipe: write --from - < {path}")))
        } else if !(-MAX_GAIN_DB..=MAX_GAIN_DB).contains(&self.gain_db) {
            Err(Error::Route(format!("a gain is between -{MAX_GAIN_DB} and {MAX_GAIN_DB} dB")))
        } else {
            Ok(())
        }
    }
}
