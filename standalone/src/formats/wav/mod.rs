//! WAV and its relatives: RIFX, RF64, BW64 and Wave64.

mod format;
mod read;
mod write;

pub(super) use read::open;
pub(super) use write::WavEnvelope;
