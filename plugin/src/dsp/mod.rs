//! The signal path. Nothing here knows the plugin framework.
//!
//! ```text
//! input ─┬─ tape ─┐
//!        ├─ keys ─┴─ rate ─┐
//!        └─ delay ─────────┴─ mix, output, bypass
//! ```
//!
//! Every decision is taken frame by frame from state that advances frame by frame, which is why the
//! output does not depend on block sizes. Only constructors and the [`CaptureStore`] allocate.

mod chain;
mod delay;
mod frame;
mod keys;
mod rate;
mod settings;
mod smooth;
mod tape;
mod timeline;

pub use chain::Chain;
pub use frame::{CHUNK_FRAMES, Frame, HOST_RATES_HZ, finite};
use frame::{SILENCE, blend, scale};
pub use keys::{Capture, CaptureStore, Note, NoteAction, Playhead, VOICE_SLOTS};
pub use settings::*;
use smooth::ease;
pub use timeline::HostTime;
