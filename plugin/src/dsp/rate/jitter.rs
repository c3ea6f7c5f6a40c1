//! Jitter: each sample is taken a little early or late.
//!
//! The error is a function of the place in the song, so every render gets the same. It is applied through the
//! signal's slope, which is how so small an error shows.

use crate::dsp::{Frame, SILENCE};

/// At full depth, either way.
const MOST_SECONDS: f64 = 20e-6;

pub struct Jitter {
    most_frames: f64,
    last: Frame,
}

impl Jitter {
    pub fn new(rate_hz: u32) -> Self {
        Self { most_frames: MOST_SECONDS * f64::from(rate_hz), last: SILENCE }
    }

    pub fn reset(&mut self) {
        self.last = SILENCE;
    }

    /// `song_frame` is that of the first of `frames`.
    pub fn process(&mut self, frames: &mut [Frame], song_frame: i64, depth: f64) {
        let (reach_frames, last) = ((depth * depth * self.most_frames) as f32, frames.last().copied());
        if depth > 0.0 {
            for (frame, index) in frames.iter_mut().zip(0..) {
                let (error_frames, before) = (
                    reach_frames * scatter(song_frame.wrapping_add(index)),
                    std::mem::replace(&mut self.last, *frame),
                );
                *frame = [0, 1].map(|side| frame[side] + error_frames * (frame[side] - before[side]));
            }
        }
        self.last = last.unwrap_or(self.last);
    }
}

/// From -1 to 1, with no likeness between neighbours.
fn scatter(number: i64) -> f32 {
    /// 2^64 over the golden ratio.
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let mixed = (0..3).fold(number as u64, |bits, _| (bits ^ bits >> 31).wrapping_mul(ODD));
    mixed as i64 as f32 / i64::MAX as f32
}
