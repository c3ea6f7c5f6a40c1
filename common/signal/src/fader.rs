//! Starts and stops a stream without a click, even when it stops with no warning.

use std::f32::consts::PI;

/// The length of a fade, and of the sound that a fade-out replays.
pub const FADE_S: f64 = 0.01;

/// Fades sound in and out. Sound that ends with no warning is faded by playing its last moments backwards:
/// keeping some in reserve would cost latency, while a reflection costs none and joins without a step.
pub struct Fader {
    channels: usize,
    /// A raised cosine from 0 to 1, one gain a frame.
    gains: Vec<f32>,
    /// The last frames of output, in a ring whose oldest is `next_frame`.
    recent: Vec<f32>,
    next_frame: usize,
    /// The fade-out, ready to be added.
    tail: Vec<f32>,
    tail_frames_played: usize,
    frames_faded_in: usize,
}

impl Fader {
    /// The first sound will be faded in.
    pub fn new(channels: usize, rate_hz: u32) -> Self {
        let frames = (FADE_S * f64::from(rate_hz)).ceil() as usize;
        Self {
            channels,
            gains: (0..frames).map(|frame| 0.5 - 0.5 * (PI * frame as f32 / frames as f32).cos()).collect(),
            recent: vec![0.0; frames * channels],
            next_frame: 0,
            tail: vec![0.0; frames * channels],
            tail_frames_played: frames,
            frames_faded_in: 0,
        }
    }

    /// The first sound will pass as it is.
    pub fn open(mut self) -> Self {
        self.frames_faded_in = self.gains.len();
        self
    }

    /// Marks a break in the sound: what went before is faded out by reflection, and what comes next is faded in.
    pub fn cut(&mut self) {
        if std::mem::take(&mut self.frames_faded_in) == 0 {
            return;
        }
        let frames = self.gains.len();
        for (age, faded) in self.tail.chunks_exact_mut(self.channels).enumerate() {
            let frame = (self.next_frame + frames - 1 - age) % frames;
            for (faded, sample) in faded.iter_mut().zip(&self.recent[frame * self.channels..]) {
                *faded = sample * (1.0 - self.gains[age]);
            }
        }
        self.tail_frames_played = 0;
    }

    /// Shapes a block whose first `sound_frames` are sound. The rest is overwritten.
    pub fn apply(&mut self, block: &mut [f32], sound_frames: usize) {
        for (index, frame) in block.chunks_exact_mut(self.channels).enumerate() {
            if index >= sound_frames {
                self.cut();
                frame.fill(0.0);
            } else if let Some(gain) = self.gains.get(self.frames_faded_in) {
                frame.iter_mut().for_each(|sample| *sample *= gain);
                self.frames_faded_in += 1;
            }
            self.finish(frame);
        }
    }

    /// Fades out sound that is still arriving, so that no reflection is needed. Once [`Self::is_closed`], the block is overwritten.
    pub fn fade_out(&mut self, block: &mut [f32]) {
        for frame in block.chunks_exact_mut(self.channels) {
            if self.is_closed() {
                frame.fill(0.0);
            } else {
                self.frames_faded_in -= 1;
                frame.iter_mut().for_each(|sample| *sample *= self.gains[self.frames_faded_in]);
            }
            self.finish(frame);
        }
    }

    /// Whether it lets no new sound through.
    pub fn is_closed(&self) -> bool {
        self.frames_faded_in == 0
    }

    /// Adds what is left of a reflection, and remembers the frame for the next.
    fn finish(&mut self, frame: &mut [f32]) {
        if self.tail_frames_played < self.gains.len() {
            let tail = &self.tail[self.tail_frames_played * self.channels..];
            frame.iter_mut().zip(tail).for_each(|(sample, faded)| *sample += faded);
            self.tail_frames_played += 1;
        }
        self.recent[self.next_frame * self.channels..][..self.channels].copy_from_slice(frame);
        self.next_frame = (self.next_frame + 1) % self.gains.len();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_pattern_of_gaps_makes_a_step() {
        let mut fader = Fader::new(1, 48_000);
        let mut output = vec![0.0];
        for (frames, sound_frames) in [(900, 700), (10, 10), (300, 0), (100, 30), (2000, 2000), (600, 0)] {
            let mut block = vec![1.0; frames];
            fader.apply(&mut block, sound_frames);
            output.extend(block);
        }
        assert!(output.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.01));
        assert_eq!((output[600], output[3000], output[output.len() - 1]), (1.0, 1.0, 0.0));
    }
}
