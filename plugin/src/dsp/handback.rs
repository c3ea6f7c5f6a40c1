//! Gives the input back at the very output, when a fill ends and Rate has nothing to do.
//!
//! Tape makes the same cut, but has less than half of the latency to do it in. Here there is all of it. That
//! makes the crossfade smoother, and still saves the beat when a host sends the change that much too late.

use super::smooth::FadeIn;
use super::{CHUNK_FRAMES, Frame, SILENCE, blend, scale, sum};

/// A crossfade shorter than this ticks more than a switch with its step evened out.
const LEAST_FADE_SECONDS: f64 = 0.0025;

pub struct Handback {
    latency_frames: usize,
    least_fade_frames: usize,
    /// Until Tape's own cut comes out.
    frames_left: usize,
    dry_share: FadeIn,
    /// What a switch would have stepped by. It is added back, and dies away.
    step: Frame,
    decay: FadeIn,
    last_output: Frame,
}

impl Handback {
    pub fn new(rate_hz: u32, latency_frames: usize) -> Self {
        Self {
            latency_frames,
            least_fade_frames: (LEAST_FADE_SECONDS * f64::from(rate_hz)) as usize,
            frames_left: 0,
            dry_share: FadeIn::DONE,
            step: SILENCE,
            decay: FadeIn::DONE,
            last_output: SILENCE,
        }
    }

    pub fn reset(&mut self) {
        (self.frames_left, self.last_output) = (0, SILENCE);
    }

    /// The beat to be saved went in `late_frames` ago. `last_dry` is the dry frame beside the last output.
    pub fn start(&mut self, late_frames: usize, last_dry: Frame) {
        if std::mem::replace(&mut self.frames_left, self.latency_frames) > 0 {
            return;
        }
        let fade_frames = self.latency_frames.saturating_sub(late_frames);
        if fade_frames >= self.least_fade_frames {
            (self.dry_share, self.decay) = (FadeIn::new(0, fade_frames), FadeIn::DONE);
        } else {
            self.step = [0, 1].map(|side| self.last_output[side] - last_dry[side]);
            (self.dry_share, self.decay) = (FadeIn::DONE, FadeIn::new(0, self.latency_frames));
        }
    }

    /// `read_dry` is asked only while there is something to give back.
    pub fn process(&mut self, frames: &mut [Frame], read_dry: impl FnOnce(&mut [Frame])) {
        let count = self.frames_left.min(frames.len());
        if count > 0 {
            let dry = &mut [SILENCE; CHUNK_FRAMES][..count];
            read_dry(dry);
            for (frame, dry) in frames.iter_mut().zip(dry) {
                let step = scale(self.step, 1.0 - self.decay.next());
                *frame = blend(*frame, sum(*dry, step), self.dry_share.next());
            }
            self.frames_left -= count;
        }
        self.last_output = frames.last().copied().unwrap_or(self.last_output);
    }
}
