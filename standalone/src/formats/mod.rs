//! Reads and writes audio files, with their metadata.
//!
//! | module | job |
//! |---|---|
//! | `reader`, `writer` | the two ways in; they pick the container |
//! | `info`, `error` | what a file holds, and what can be wrong with it |
//! | [`metadata`] | one model for every container's metadata, and its rescaling |
//! | `source`, `sink` | a file or a pipe, behind one type each |
//! | `chunks`, `bytes` | the walk through a chunked file, and the fields inside a chunk |
//! | `pcm` | uncompressed samples to and from numbers |
//! | `wav`, `aiff`, `caf`, `flac` | the containers that we parse |
//! | `id3`, `speakers` | the tags and channel layouts that several of them share |
//! | `compressed` | ALAC, Vorbis and MP3, through Symphonia |
//! | `guard` | a panic in another crate's codec, made an error |

mod aiff;
mod bytes;
mod caf;
mod chunks;
mod compressed;
mod error;
mod flac;
mod guard;
mod id3;
mod info;
pub mod metadata;
mod pcm;
mod reader;
mod sink;
mod source;
mod speakers;
mod wav;
mod writer;

pub use error::{Error, Result, Warning};
pub use info::{Codec, Container, Info, RawLayout, SampleFormat};
pub use metadata::{Change, Metadata, Timing};
pub use reader::Reader;
pub use writer::{OutputContainer, OutputSpec, Writer};

/// The most metadata that one file may hold, pictures included.
pub const MAX_METADATA_BYTES: u64 = 32 << 20;
/// The most chunks, tags or markers that one file may hold.
pub const MAX_METADATA_ITEMS: usize = 65_536;
