//! The one table of formats. Probing, messages, folder scans and file dialogs all follow from it.
//!
//! A new format needs a [`Container`], a row here, and an arm in `reader`, which the compiler asks for.
//! One that can be written also needs its name among the programs' choices, which their tests ask for.

use std::fmt;
use std::path::Path;

use super::signature::{has_extension, starts_as};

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
    /// MP4, M4A or QuickTime.
    Mp4,
    /// Ogg.
    Ogg,
    /// A bare stream of MP3, MP2 or MP1.
    Mp3,
    /// Samples with no header.
    Raw,
    /// A bare stream of AAC.
    Adts,
    /// Matroska or WebM.
    Matroska,
    /// Sun and NeXT's AU.
    Au,
    /// NIST SPHERE.
    Sphere,
    /// Sony's DSD stream file.
    Dsf,
    /// Philips's DSDIFF.
    Dff,
    /// Whatever is read through ffmpeg.
    Other,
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
        known_as: "MP4",
        extensions: &["m4a", "m4b", "m4r", "mp4", "m4v", "mov", "3gp", "3g2"],
        signatures: &[b"????ftyp", b"????moov", b"????mdat", b"\0\0\0\x08wide"],
        output: None,
    },
    FileType {
        container: Container::Matroska,
        name: "Matroska",
        known_as: "Matroska",
        extensions: &["mka", "mkv", "webm", "weba"],
        signatures: &[b"\x1A\x45\xDF\xA3"],
        output: None,
    },
    FileType {
        container: Container::Ogg,
        name: "Ogg",
        known_as: "Ogg",
        extensions: &["ogg", "oga", "opus", "ogv", "spx"],
        signatures: &[b"OggS"],
        output: None,
    },
    FileType {
        container: Container::Mp3,
        name: "MP3",
        known_as: "MP3",
        extensions: &["mp3", "mp2", "mp1", "mpa"],
        signatures: &[],
        output: None,
    },
    FileType {
        container: Container::Adts,
        name: "ADTS",
        known_as: "AAC",
        extensions: &["aac", "adts"],
        signatures: &[],
        output: None,
    },
    FileType {
        container: Container::Au,
        name: "AU",
        known_as: "AU",
        extensions: &["au", "snd"],
        signatures: &[b".snd", b"dns."],
        output: None,
    },
    FileType {
        container: Container::Sphere,
        name: "SPHERE",
        known_as: "SPHERE",
        extensions: &["sph", "nist"],
        signatures: &[b"NIST_1A"],
        output: None,
    },
    FileType {
        container: Container::Dsf,
        name: "DSF",
        known_as: "DSF",
        extensions: &["dsf"],
        signatures: &[b"DSD \x1C"],
        output: None,
    },
    FileType {
        container: Container::Dff,
        name: "DFF",
        known_as: "DFF",
        extensions: &["dff"],
        signatures: &[b"FRM8"],
        output: None,
    },
    FileType {
        container: Container::Other,
        name: "other",
        known_as: "other",
        extensions: &[],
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

impl FileType {
    /// The length of the longest signature.
    pub(crate) const SIGNATURE_BYTES: usize = 16;

    /// The type of a file that starts with these bytes. MP3, AAC and raw files have no signature.
    pub fn of_start(start: &[u8]) -> Option<&'static Self> {
        FILE_TYPES.iter().find(|row| row.signatures.iter().any(|signature| starts_as(start, signature)))
    }

    /// The type that a path's extension claims, in any case. Reading goes by the content instead.
    pub fn of_path(path: &Path) -> Option<&'static Self> {
        FILE_TYPES.iter().find(|row| has_extension(path, row.extensions))
    }

    /// The types that can be opened with nothing said about them, which is all but raw samples and ffmpeg's.
    pub fn self_describing() -> impl Iterator<Item = &'static Self> {
        FILE_TYPES.iter().filter(|row| !matches!(row.container, Container::Raw | Container::Other))
    }
}

/// What can be read, for a message: `WAV, RF64, ... or DFF`.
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
            }
        }
    }

    #[test]
    fn messages_list_the_rows() {
        assert_eq!(
            readable_names(),
            "WAV, RF64, W64, AIFF, CAF, FLAC, MP4, Matroska, Ogg, MP3, AAC, AU, SPHERE, DSF or DFF"
        );
        assert_eq!(writable_extensions(), ".wav, .aiff, .flac or .raw");
    }
}
