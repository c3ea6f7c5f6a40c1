//! The last frames that went into Rate, a channel at a time so that a kernel can read them.

use crate::dsp::{CHUNK_FRAMES, Frame};

/// The frames between two moves of the kept ones to the front.
const ROOM_FRAMES: usize = 16 * CHUNK_FRAMES;

pub struct Recent {
    planes: [Vec<f32>; 2],
    kept_frames: usize,
    /// Where the last run starts and ends.
    start: usize,
    end: usize,
}

impl Recent {
    /// Keeps `frames` before each run.
    pub fn new(frames: usize) -> Self {
        // Not silence, so that every page is written now, and not on the audio thread.
        let mut recent = Self {
            planes: [(); 2].map(|()| vec![1.0; frames + ROOM_FRAMES]),
            kept_frames: frames,
            start: 0,
            end: 0,
        };
        recent.clear();
        recent
    }

    pub fn clear(&mut self) {
        self.planes.iter_mut().for_each(|plane| plane[..self.kept_frames].fill(0.0));
        (self.start, self.end) = (self.kept_frames, self.kept_frames);
    }

    pub fn push(&mut self, run: &[Frame]) {
        if self.end + run.len() > self.planes[0].len() {
            self.planes
                .iter_mut()
                .for_each(|plane| plane.copy_within(self.end - self.kept_frames..self.end, 0));
            self.end = self.kept_frames;
        }
        (self.start, self.end) = (self.end, self.end + run.len());
        let [left, right] = self.planes.each_mut().map(|plane| &mut plane[self.start..]);
        for ((left, right), frame) in left.iter_mut().zip(right).zip(run) {
            [*left, *right] = *frame;
        }
    }

    /// Each channel, from `frames` before the last run to its end.
    pub fn since(&self, frames: usize) -> [&[f32]; 2] {
        self.planes.each_ref().map(|plane| &plane[self.start - frames..self.end])
    }

    /// The last run, `frames` late.
    pub fn delayed(&self, frames: usize, output: &mut [Frame]) {
        let [left, right] = self.since(frames);
        for (frame, (left, right)) in output.iter_mut().zip(left.iter().zip(right)) {
            *frame = [*left, *right];
        }
    }
}
