//! Reads and writes audio files, with their metadata.
//!
//! | module | job |
//! |---|---|
//! | `reader`, `writer` | the two ways in; they pick the container |
//! | `table` | every format's names, extensions and signatures |
//! | `info`, `output`, `limits`, `error` | what a file holds, what one is to hold, and what can be wrong with it |
//! | `decoder` | what each container's parser hands to the reader |
//! | [`metadata`] | one model for every container's metadata, and its rescaling |
//! | `source`, `sink` | a file or a pipe, behind one type each |
//! | `chunks`, `bytes` | the walk through a chunked file, and the fields inside a chunk |
//! | `pcm` | uncompressed samples to and from numbers |
//! | `wav`, `aiff`, `caf`, `flac` | the containers that we parse |
//! | `id3`, `speakers` | the tags and channel layouts that several of them share |
//! | `compressed` | ALAC, Vorbis and MP3, through Symphonia |
//! | `guard` | a panic in another crate's codec, made an error |
//! | `exercise` | what the tests and the fuzzers ask of any bytes |

mod aiff;
mod bytes;
mod caf;
mod chunks;
mod compressed;
mod decoder;
mod error;
#[doc(hidden)]
pub mod exercise;
mod flac;
mod guard;
mod id3;
mod info;
mod limits;
pub mod metadata;
mod output;
mod pcm;
mod reader;
mod sink;
mod source;
mod speakers;
mod table;
mod wav;
mod writer;

pub use error::{Error, Result, Warning};
pub use guard::quiet_panic_hook;
pub use info::{Codec, Info, RawLayout, SampleFormat};
pub use limits::{MAX_METADATA_BYTES, MAX_METADATA_ITEMS};
pub use metadata::{Change, Metadata, Timing};
pub use output::OutputSpec;
pub use reader::Reader;
pub use table::{
    Container, FILE_TYPES, FileType, OutputContainer, has_audio_extension, readable_names,
    writable_extensions,
};
pub use writer::Writer;
