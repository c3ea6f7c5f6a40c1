//! Reads and writes audio files, with their metadata.
//!
//! | module | job |
//! |---|---|
//! | `reader`, `writer` | the two ways in; they pick the container |
//! | `table`, `foreign`, `signature` | every format's names, extensions and signatures; those that only ffmpeg reads |
//! | `extensions` | the names of both kinds together |
//! | `info`, `output`, `limits`, `error` | what a file holds, what one is to hold, and what can be wrong with it |
//! | `decoder`, `joined` | what each container's parser hands to the reader; several files end to end |
//! | [`metadata`] | one model for every container's metadata, and its rescaling |
//! | `source`, `sink` | a file or a pipe, behind one type each |
//! | `chunks`, `bytes`, `trailer` | the walk through a chunked file, the fields inside a chunk, and what follows the audio |
//! | `pcm` | uncompressed samples to and from numbers |
//! | `wav`, `aiff`, `caf`, `au`, `sphere`, `flac`, `dsd` | the containers of one track |
//! | `mp4`, `matroska`, `ogg`, `mpeg` | the containers of packets |
//! | `packets`, `codecs` | packets laid out in time, with their trims and gaps; what decodes them |
//! | `id3`, `ape`, `speakers`, `tracks` | the tags, channel layouts and choice of track that several containers share |
//! | `ffmpeg` | any other format, for a caller who asks |
//! | `workers` | threads that share one file's blocks or packets |
//! | `guard` | a panic in another crate's codec, made an error |
//! | `exercise` | what the tests and the fuzzers ask of any bytes |

mod aiff;
mod ape;
mod au;
mod bytes;
mod caf;
mod chunks;
mod codecs;
mod decoder;
mod dsd;
mod error;
#[doc(hidden)]
pub mod exercise;
mod extensions;
mod ffmpeg;
mod flac;
mod foreign;
mod guard;
mod id3;
mod info;
mod joined;
mod limits;
mod matroska;
pub mod metadata;
mod mp4;
mod mpeg;
mod ogg;
mod output;
mod packets;
mod pcm;
mod reader;
mod signature;
mod sink;
mod source;
mod speakers;
mod sphere;
mod table;
mod tracks;
mod trailer;
mod wav;
mod workers;
mod writer;

pub use error::{Error, Result, Warning};
pub use extensions::{has_audio_extension, readable_extensions};
pub use guard::quiet_panic_hook;
pub use info::{Codec, Info, RawLayout, SampleFormat};
pub use limits::{MAX_METADATA_BYTES, MAX_METADATA_ITEMS};
pub use metadata::{Change, Metadata, Placement, Timing};
pub use output::OutputSpec;
pub use reader::{ReadOptions, Reader};
pub use table::{Container, FILE_TYPES, FileType, OutputContainer, readable_names, writable_extensions};
pub use writer::Writer;
