//! What a stream's callbacks and its owner tell each other.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::thread;
use std::time::Duration;

use atomic_float::AtomicF32;

/// ALSA reports some dead devices as an endless run of errors, thousands a second.
const MOST_XRUNS_IN_A_ROW: u64 = 100;

#[derive(Default)]
pub struct Health {
    pub peak: AtomicF32,
    pub is_fading: AtomicBool,
    pub frames_since_fade: AtomicU64,
    pub frames: AtomicU64,
    pub xruns: AtomicU64,
    xruns_in_a_row: AtomicU64,
    pub failure: OnceLock<cpal::Error>,
}

impl Health {
    pub fn note_frames(&self, frames: usize) {
        self.frames.fetch_add(frames as u64, Relaxed);
        self.xruns_in_a_row.store(0, Relaxed);
    }

    /// An error that the stream may survive. In a run of them no sound is passing, so this slows the run down.
    pub fn note_xrun(&self, error: cpal::Error) {
        match self.xruns_in_a_row.fetch_add(1, Relaxed) {
            0 => _ = self.xruns.fetch_add(1, Relaxed),
            1..4 => {}
            MOST_XRUNS_IN_A_ROW => self.fail(error),
            _ => thread::sleep(Duration::from_millis(10)),
        }
    }

    pub fn fail(&self, error: cpal::Error) {
        let _ = self.failure.set(error);
    }

    pub fn has_failed(&self) -> bool {
        self.failure.get().is_some()
    }
}
