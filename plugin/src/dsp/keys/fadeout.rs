//! The ends of notes that were cut short.
//!
//! A voice that must make way plays its whole fade-out at once, into this buffer, and is then free. So any
//! number of notes can start on their frame, and none of those that they replace clicks.

use crate::dsp::{Frame, SILENCE, sum};

pub struct Fadeouts {
    frames: Vec<Frame>,
    /// The frames that have been heard. When it is all of them, there is nothing to add.
    played: usize,
}

impl Fadeouts {
    pub fn new(frames: usize) -> Self {
        // Not silence, so that every page is written now, and not on the audio thread.
        Self { frames: vec![[1.0; 2]; frames], played: frames }
    }

    pub fn clear(&mut self) {
        self.played = self.frames.len();
    }

    pub fn is_empty(&self) -> bool {
        self.played == self.frames.len()
    }

    /// What is still to be heard, from the next frame on, for a voice to add to.
    pub fn ahead(&mut self) -> &mut [Frame] {
        let kept = self.frames.len() - self.played;
        self.frames.copy_within(self.played.., 0);
        self.frames[kept..].fill(SILENCE);
        self.played = 0;
        &mut self.frames
    }

    /// Adds the next frames to `output`.
    pub fn play(&mut self, output: &mut [Frame]) {
        for (output, frame) in output.iter_mut().zip(&self.frames[self.played..]) {
            *output = sum(*output, *frame);
        }
        self.played = self.frames.len().min(self.played + output.len());
    }
}
