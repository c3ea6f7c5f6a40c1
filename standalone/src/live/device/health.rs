//! What a stream's callbacks and its owner tell each other.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU32, AtomicU64};
use std::thread;
use std::time::Duration;

use atomic_float::AtomicF32;

/// ALSA reports some dead devices as an endless run of errors, thousands a second.
const MOST_XRUNS_IN_A_ROW: u64 = 100;
const PEAK_FALL_DB_PER_S: f32 = 40.0;

#[derive(Default)]
pub struct Health {
    pub peak: AtomicF32,
    pub must_close: AtomicBool,
    /// The buffer's size, which the owner may change on a sound server.
    pub buffer_frames: AtomicU32,
    /// The next callback asks for real-time priority, and leaves the system's error number if it is refused.
    pub wants_priority: AtomicBool,
    pub priority_error: AtomicI32,
    pub is_fading: AtomicBool,
    pub frames_since_fade: AtomicU64,
    pub frames: AtomicU64,
    pub xruns: AtomicU64,
    xruns_in_a_row: AtomicU64,
    pub failure: OnceLock<cpal::Error>,
}

impl Health {
    /// Counts and meters a block.
    pub fn note_block(&self, samples: &[f32], frames: usize, rate_hz: u32) {
        let fall = 10f32.powf(-PEAK_FALL_DB_PER_S / 20.0 * frames as f32 / rate_hz as f32);
        // `max` passes over a NaN, which is right here: the engine reads one as silence.
        let peak = samples.iter().fold(self.peak.load(Relaxed) * fall, |peak, sample| peak.max(sample.abs()));
        // The limits keep infinity and denormals out of the meter.
        self.peak.store(if peak < 1e-9 { 0.0 } else { peak.min(1e3) }, Relaxed);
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

    /// Whether the stream is still wanted, and still works.
    pub fn is_open(&self) -> bool {
        !self.must_close.load(Relaxed) && !self.has_failed()
    }

    pub fn has_failed(&self) -> bool {
        self.failure.get().is_some()
    }
}
