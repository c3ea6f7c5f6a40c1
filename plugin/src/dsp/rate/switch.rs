//! Changes from one way through to another without a click. Only one change runs at a time.

use crate::dsp::smooth::FadeIn;
use crate::dsp::{CHUNK_FRAMES, Frame, SILENCE, blend};

const FADE_SECONDS: f64 = 0.01;

pub struct Switch<Way> {
    /// The one before the last change, and the present one.
    ways: [Way; 2],
    fade: FadeIn,
    /// As it is when a change begins. The new way's filters fill before it is faded in.
    whole_fade: FadeIn,
}

impl<Way: Copy + PartialEq> Switch<Way> {
    pub fn new(rate_hz: u32, latency_frames: usize, way: Way) -> Self {
        let whole_fade = FadeIn::new(2 * latency_frames, (FADE_SECONDS * f64::from(rate_hz)) as usize);
        Self { ways: [way; 2], fade: FadeIn::DONE, whole_fade }
    }

    pub fn rest_on(&mut self, way: Way) {
        (self.ways, self.fade) = ([way; 2], FadeIn::DONE);
    }

    pub fn rests_on(&self, way: Way) -> bool {
        self.fade.is_done() && self.ways[1] == way
    }

    /// Returns whether a change has begun, for which `way` must be emptied.
    pub fn turn_to(&mut self, way: Way) -> bool {
        let begins = self.fade.is_done() && self.ways[1] != way;
        if begins {
            (self.ways, self.fade) = ([self.ways[1], way], self.whole_fade);
        }
        begins
    }

    pub fn frames_unchanged(&self) -> usize {
        if self.fade.is_done() { usize::MAX } else { self.fade.frames_left() }
    }

    /// Sends `frames` through each way that is heard.
    pub fn process(&mut self, frames: &mut [Frame], mut through: impl FnMut(Way, &mut [Frame])) {
        if self.fade.is_done() {
            return through(self.ways[1], frames);
        }
        let old = &mut [SILENCE; CHUNK_FRAMES][..frames.len()];
        old.copy_from_slice(frames);
        through(self.ways[0], old);
        through(self.ways[1], frames);
        frames.iter_mut().zip(old).for_each(|(new, old)| *new = blend(*old, *new, self.fade.next()));
    }
}
