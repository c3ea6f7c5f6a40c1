//! WAV and its relatives: RIFX, RF64, BW64 and Wave64.

mod format;
mod markers;
mod metadata;
mod read;
mod sampler;
mod write;

pub(super) use format::{Format, parse as parse_format};
pub(super) use metadata::{WavMetadata, ixml_body, parse_ixml};
pub(super) use read::open;
pub(super) use write::WavEnvelope;
