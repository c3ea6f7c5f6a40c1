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
mod keys;
mod rate;
mod settings;
mod smooth;
mod tape;
mod timeline;

pub use chain::Chain;
pub use keys::{Capture, CaptureStore, Note, NoteAction, Playhead, VOICE_SLOTS};
pub use settings::*;
pub use timeline::HostTime;

/// Left and right. Mono runs as two equal channels.
pub type Frame = [f32; 2];

/// The most frames that a stage is given at once.
pub const CHUNK_FRAMES: usize = 128;

const SILENCE: Frame = [0.0; 2];

/// Infinity and NaN become silence, and the rest is kept far enough from overflow that sums stay finite.
pub fn finite(sample: f32) -> f32 {
    if sample.is_finite() { sample.clamp(-1e12, 1e12) } else { 0.0 }
}

/// Exactly `from` at 0, and exactly `to` at 1.
fn blend(from: Frame, to: Frame, amount: f32) -> Frame {
    [0, 1].map(|channel| from[channel] * (1.0 - amount) + to[channel] * amount)
}

fn scale(frame: Frame, gain: f32) -> Frame {
    frame.map(|sample| sample * gain)
}

/// Rises from 0 to 1 as `progress` does, and is level at both ends.
fn ease(progress: f64) -> f64 {
    let progress = progress.clamp(0.0, 1.0);
    progress * progress * (3.0 - 2.0 * progress)
}
