//! The one table of formats. Probing, messages, folder scans and file dialogs all follow from it.
//!
//! A new format needs a [`Container`], a row here, and an arm in `reader`, which the compiler asks for.
//! One that can be written also needs its name among the programs' choices, which their tests ask for.

use std::fmt;
use std::path::Path;

/// The kind of file, as its content shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Container {
    /// RIFF or RIFX WAVE.
    Wav,
    /// RF64 or BW64.
    Rf64,
    /// Sony Wave64.
    W64,
    /// AIFF or AIFC.
    Aiff,
    /// Apple's Core Audio Format.
    Caf,
    /// Native FLAC.
    Flac,
    /// MP4 or M4A.
    Mp4,
    /// Ogg.
    Ogg,
    /// A bare MPEG audio stream.
    Mp3,
    /// Samples with no header.
    Raw,
}

/// The kinds of file that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OutputContainer {
    /// WAV, which turns into RF64 past 4 GB.
    Wav,
    /// AIFF, or AIFC for floats. Up to 4 GB.
    Aiff,
    /// FLAC: integers, and up to 8 channels.
    Flac,
    /// Little-endian samples with no header.
    Raw,
}

/// A row of [`FILE_TYPES`].
#[derive(Debug)]
pub struct FileType {
    /// The container that it describes.
    pub container: Container,
    /// The container's name, as reports give it.
    name: &'static str,
    /// What messages call the files of this type that Resinc can use.
    known_as: &'static str,
    /// In lower case with no dot, the usual one first.
    pub extensions: &'static [&'static str],
    /// The ways in which such a file starts. A `?` stands for any byte.
    signatures: &'static [&'static [u8]],
    /// What is written to a file with one of its extensions, if anything can be.
    pub output: Option<OutputContainer>,
}

/// Every type of file that can be read.
pub const FILE_TYPES: &[FileType] = &[
    FileType {
        container: Container::Wav,
        name: "WAV",
        known_as: "WAV",
        extensions: &["wav", "wave", "bwf", "amb"],
        signatures: &[b"RIFF????WAVE", b"RIFX????WAVE"],
        output: Some(OutputContainer::Wav),
    },
    FileType {
        container: Container::Rf64,
        name: "RF64",
        known_as: "RF64",
        extensions: &["rf64", "bw64"],
        signatures: &[b"RF64????WAVE", b"BW64????WAVE"],
        output: None,
    },
    FileType {
        container: Container::W64,
        name: "W64",
        known_as: "W64",
        extensions: &["w64"],
        signatures: &[b"riff\x2E\x91\xCF\x11"],
        output: None,
    },
    FileType {
        container: Container::Aiff,
        name: "AIFF",
        known_as: "AIFF",
        extensions: &["aiff", "aif", "aifc"],
        signatures: &[b"FORM????AIFF", b"FORM????AIFC"],
        output: Some(OutputContainer::Aiff),
    },
    FileType {
        container: Container::Caf,
        name: "CAF",
        known_as: "CAF",
        extensions: &["caf"],
        signatures: &[b"caff"],
        output: None,
    },
    FileType {
        container: Container::Flac,
        name: "FLAC",
        known_as: "FLAC",
        extensions: &["flac"],
        signatures: &[b"fLaC"],
        output: Some(OutputContainer::Flac),
    },
    FileType {
        container: Container::Mp4,
        name: "MP4",
        known_as: "ALAC",
        extensions: &["m4a"],
        signatures: &[b"????ftyp"],
        output: None,
    },
    FileType {
        container: Container::Ogg,
        name: "Ogg",
        known_as: "Ogg Vorbis",
        extensions: &["ogg", "oga"],
        signatures: &[b"OggS"],
        output: None,
    },
    FileType {
        container: Container::Mp3,
        name: "MP3",
        known_as: "MP3",
        extensions: &["mp3"],
        signatures: &[],
        output: None,
    },
    FileType {
        container: Container::Raw,
        name: "raw",
        known_as: "raw PCM",
        extensions: &["raw", "pcm"],
        signatures: &[],
        output: Some(OutputContainer::Raw),
    },
];

/// Audio that cannot be read. Knowing its names lets a batch report such a file, and not pass over it.
const UNREAD_EXTENSIONS: &[&str] =
    &["aac", "ac3", "ape", "au", "dff", "dsf", "mka", "mp2", "opus", "sd2", "wma", "wv"];

impl FileType {
    /// The length of the longest signature.
    pub(crate) const SIGNATURE_BYTES: usize = 12;

    /// The type of a file that starts with these bytes. MP3 and raw files have no signature.
    pub fn of_start(start: &[u8]) -> Option<&'static Self> {
        let fits = |signature: &&[u8]| {
            let is_same = |(wanted, found): (&u8, &u8)| *wanted == b'?' || wanted == found;
            start.len() >= signature.len() && signature.iter().zip(start).all(is_same)
        };
        FILE_TYPES.iter().find(|row| row.signatures.iter().any(fits))
    }

    /// The type that a path's extension claims, in any case. Reading goes by the content instead.
    pub fn of_path(path: &Path) -> Option<&'static Self> {
        FILE_TYPES.iter().find(|row| has_extension(path, row.extensions))
    }

    /// The types that can be opened with nothing said about them, which is all but raw samples.
    pub fn self_describing() -> impl Iterator<Item = &'static Self> {
        FILE_TYPES.iter().filter(|row| row.container != Container::Raw)
    }
}

/// Whether a path is named as audio: raw, readable or neither.
pub fn has_audio_extension(path: &Path) -> bool {
    FileType::of_path(path).is_some() || has_extension(path, UNREAD_EXTENSIONS)
}

/// What can be read, for a message: `WAV, RF64, ... or MP3`.
pub fn readable_names() -> String {
    one_of(FileType::self_describing().map(|row| row.known_as.into()))
}

/// What can be written, for a message: `.wav, .aiff, .flac or .raw`.
pub fn writable_extensions() -> String {
    one_of(FILE_TYPES.iter().filter_map(|row| Some(format!(".{}", row.output?.extension()))))
}

fn one_of(words: impl Iterator<Item = String>) -> String {
    let mut words: Vec<_> = words.collect();
    let last = words.pop().unwrap_or_default();
    format!("{} or {last}", words.join(", "))
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension()
        .is_some_and(|found| extensions.iter().any(|extension| found.eq_ignore_ascii_case(extension)))
}

impl Container {
    /// Its row of the table.
    pub fn file_type(self) -> &'static FileType {
        FILE_TYPES.iter().find(|row| row.container == self).expect("every container has a row")
    }
}

impl fmt::Display for Container {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.file_type().name)
    }
}

impl OutputContainer {
    /// The usual extension, without its dot.
    pub fn extension(self) -> &'static str {
        self.file_type().extensions[0]
    }

    fn file_type(self) -> &'static FileType {
        FILE_TYPES.iter().find(|row| row.output == Some(self)).expect("every output has a row")
    }
}

impl fmt::Display for OutputContainer {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.file_type().known_as)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_signature_and_extension_leads_to_its_own_row() {
        let container = |row: Option<&FileType>| row.map(|row| row.container);
        for row in FILE_TYPES {
            for signature in row.signatures {
                assert!(signature.len() <= FileType::SIGNATURE_BYTES);
                assert_eq!(container(FileType::of_start(signature)), Some(row.container));
                assert_eq!(container(FileType::of_start(&signature[..signature.len() - 1])), None);
            }
            for extension in row.extensions {
                let path = Path::new("a").with_extension(extension.to_uppercase());
                assert_eq!(container(FileType::of_path(&path)), Some(row.container));
                assert!(!UNREAD_EXTENSIONS.contains(extension));
            }
        }
        assert_eq!(
            ["a.Opus", "a.pcm", "a.txt", "wav"].map(|name| has_audio_extension(name.as_ref())),
            [true, true, false, false]
        );
    }

    #[test]
    fn messages_list_the_rows() {
        assert_eq!(readable_names(), "WAV, RF64, W64, AIFF, CAF, FLAC, ALAC, Ogg Vorbis or MP3");
        assert_eq!(writable_extensions(), ".wav, .aiff, .flac or .raw");
    }
}
