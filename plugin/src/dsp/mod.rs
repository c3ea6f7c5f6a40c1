//! The signal path. Nothing here knows the plugin framework.
//!
//! ```text
//! input ── history ─┬─ tape ── split ─┐
//!                   ├─ keys ──────────┴─ rate ─┐
//!                   └─ dry ────────────────────┴─ handback, mix, output, bypass
//! ```
//!
//! Every decision is taken frame by frame from state that advances frame by frame, which is why the
//! output does not depend on block sizes. Only constructors and the [`CaptureStore`] allocate, and
//! constructors write all that they allocate, so that the audio thread meets no fresh page.

mod chain;
mod delay;
mod filter;
mod frame;
mod handback;
mod history;
mod keys;
mod note;
mod output;
mod rate;
mod settings;
mod smooth;
mod split;
mod spool;
mod tail;
mod tape;
mod timeline;

pub use chain::Chain;
pub use frame::{CHUNK_FRAMES, Frame, HOST_RATES_HZ, finite, flushed};
use frame::{SILENCE, blend, scale, sum};
pub use keys::{
    Capture, CaptureLength, CaptureStore, Hits, Marker, Markers, Origin, Playhead, Sound, VOICES, slice,
};
pub use note::{Address, Note, NoteAction};
pub use settings::*;
use smooth::ease;
pub use tail::{latency_frames, tail_frames};
pub use timeline::{Clock, HostTime};
