//! What each container's parser hands to the reader.

use resinc_units::clock;

use super::error::{Result, Warnings};
use super::source::Source;
use super::{Info, Metadata};

/// A longer gap is taken for a wrong timestamp, and is not filled.
const LONGEST_GAP_S: u64 = 3600;

/// Timestamps that jump by less are jitter, as in recordings from a phone or a browser.
pub(super) const JITTER_MS: i64 = 30;

/// A codec's side of a [`Reader`](super::Reader).
pub(super) trait Decoder: Send {
    /// Gives some frames, or 0 at the end. `samples` has room for one frame at least.
    fn read(&mut self, samples: &mut [f64], warnings: &mut Warnings) -> Result<usize>;

    fn seek(&mut self, frame: u64) -> Result<()>;

    /// Starts threads, if the codec can share its work. A seek may end them.
    fn use_cores(&mut self, _cores: usize) {}

    /// Changes to a frame for every eight of DSD if it can, and says whether it did.
    fn decimate_dsd(&mut self) -> bool {
        false
    }

    /// Another file that is joined to the end of this one, as soon as it is known.
    fn take_following(&mut self) -> Option<Source> {
        None
    }

    /// The length, if it was found only by reaching the end, as after a seek past it.
    fn found_frames(&self) -> Option<u64> {
        None
    }
}

/// What a container's parser returns.
pub(super) struct Opened {
    pub info: Info,
    pub metadata: Metadata,
    pub decoder: Box<dyn Decoder>,
}

/// Samples that are decoded and not yet handed out.
#[derive(Default)]
pub(super) struct Pending {
    pub samples: Vec<f64>,
    used: usize,
}

impl Pending {
    pub fn is_empty(&self) -> bool {
        self.used == self.samples.len()
    }

    pub fn clear(&mut self) {
        self.samples.clear();
        self.used = 0;
    }

    /// Passes over up to `frames`, and returns how many there were.
    pub fn skip(&mut self, frames: u64, channels: usize) -> u64 {
        let frames = frames.min(((self.samples.len() - self.used) / channels) as u64);
        self.used += frames as usize * channels;
        frames
    }

    /// Moves as many whole frames as fit, and returns their number.
    pub fn hand_out(&mut self, samples: &mut [f64], channels: usize) -> usize {
        let start = self.used;
        let frames = self.skip((samples.len() / channels) as u64, channels) as usize;
        samples[..frames * channels].copy_from_slice(&self.samples[start..self.used]);
        frames
    }
}

pub(super) fn is_credible_gap(frames: u64, rate_hz: u32) -> bool {
    frames <= LONGEST_GAP_S * u64::from(rate_hz)
}

/// A place in the audio, as messages give it.
pub(super) fn place(frame: u64, rate_hz: u32) -> String {
    format!("{} (frame {frame})", clock(frame as f64 / f64::from(rate_hz), 3))
}

pub(super) fn warn_lost(warnings: &mut Warnings, frames: u64, start_frame: u64, rate_hz: u32) {
    let place = place(start_frame, rate_hz);
    warnings.add(format!("damaged: {frames} frames are lost at {place}, and became silence"));
}

pub(super) fn warn_truncated(warnings: &mut Warnings, present_frames: u64, claimed_frames: u64) {
    warnings.add(format!("truncated: the audio ends after {present_frames} of its {claimed_frames} frames"));
}

pub(super) fn warn_broken_off(warnings: &mut Warnings, present_frames: u64) {
    warnings.add(format!("truncated: the audio breaks off after {present_frames} frames"));
}
