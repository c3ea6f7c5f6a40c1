//! What can go wrong with a file. Messages leave out the file's name, which the caller knows.

use std::{fmt, io};

use resinc_units::text::printable;

use super::{MAX_METADATA_BYTES, MAX_METADATA_ITEMS, OutputContainer, readable_names};

/// The result of reading or writing a file.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a file cannot be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The system refused.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The content is none of the known containers.
    #[error("not a {} file", readable_names())]
    UnknownFormat,
    /// The file breaks its container's rules.
    #[error("damaged file: {}", printable(.0))]
    Damaged(String),
    /// The file, or the output that was asked for, is beyond the container or beyond Resinc.
    #[error("{}", printable(.0))]
    Unsupported(String),
    /// The metadata is past [`MAX_METADATA_BYTES`] or [`MAX_METADATA_ITEMS`].
    #[error(
        "its metadata is past the limit of {} MiB and {MAX_METADATA_ITEMS} chunks, tags or markers",
        MAX_METADATA_BYTES >> 20
    )]
    TooMuchMetadata,
    /// The format or codec with this name is one that only ffmpeg reads, and ffmpeg was not asked for or not found.
    #[error("Resinc does not read {} itself: ffmpeg would, from a file, if it were on the PATH", printable(.0))]
    NeedsFfmpeg(String),
    /// A video or a picture that has no audio track.
    #[error("it has no audio track")]
    NoSound,
}

pub(super) fn needs_ffmpeg(name: impl Into<String>) -> Error {
    Error::NeedsFfmpeg(name.into())
}

pub(super) fn damaged(cause: impl Into<String>) -> Error {
    Error::Damaged(cause.into())
}

pub(super) fn unsupported(cause: impl Into<String>) -> Error {
    Error::Unsupported(cause.into())
}

/// Something the user should know that did not stop the work. It holds no control characters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning(String);

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl From<Warning> for String {
    fn from(warning: Warning) -> Self {
        warning.0
    }
}

/// Collects warnings, each once, and no more than anyone would read.
#[derive(Debug, Default)]
pub(super) struct Warnings(pub Vec<Warning>);

impl Warnings {
    const MOST: usize = 32;

    pub fn cannot_carry(&mut self, container: OutputContainer, what: &str) {
        self.add(format!("dropped {what}, which {container} cannot carry"));
    }

    pub fn add(&mut self, message: impl AsRef<str>) {
        let warning = match self.0.len() {
            ..Self::MOST => Warning(printable(message.as_ref())),
            Self::MOST => Warning("further warnings are left out".into()),
            _ => return,
        };
        if !self.0.contains(&warning) {
            self.0.push(warning);
        }
    }
}
