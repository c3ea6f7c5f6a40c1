//! How a capture's end joins its start.
//!
//! The end crossfades into the lead-in, which is what came just before the start, and a gain keeps the power
//! steady. Where the two are in antiphase they would cancel, and no gain can mend that. The crossfade then
//! passes through a *bridge*: the end once more, about a quarter of a period late.

use std::f32::consts::FRAC_PI_2;

use crate::dsp::{Frame, ease};

/// The bridge starts to come in at this correlation, and is at full level at -1.
const BRIDGE_FROM: f32 = -0.25;

/// A capture as an endless loop. Its `sound` is given frame by frame, from the start of the lead-in.
#[derive(Clone, Copy, Default)]
pub struct Seam {
    /// The length of the loop.
    pub loop_frames: usize,
    /// The length of the crossfade, and of the lead-in.
    pub frames: usize,
    /// The correlation of the end and the lead-in. A bar that repeats gives 1, and unrelated sounds give 0.
    likeness: f32,
    bridge: Bridge,
}

#[derive(Clone, Copy, Default)]
struct Bridge {
    gain: f32,
    delay_frames: usize,
    /// Its correlation with the end, and with the lead-in.
    likeness: [f32; 2],
}

impl Seam {
    pub fn new(loop_frames: usize, frames: usize, sound: impl Fn(usize) -> Frame) -> Self {
        let correlation = |first: usize, second: usize| {
            let (mut product, mut powers) = (0.0, f32::MIN_POSITIVE);
            for index in 0..frames {
                for (first, second) in sound(first + index).into_iter().zip(sound(second + index)) {
                    product += first * second;
                    powers += first * first + second * second;
                }
            }
            2.0 * product / powers
        };
        let likeness = correlation(0, loop_frames);
        if likeness >= BRIDGE_FROM {
            return Self { loop_frames, frames, likeness: likeness.max(0.0), bridge: Bridge::default() };
        }
        // Whatever the period, one power of two is within a third of a quarter of it.
        let delays = (0..frames.ilog2()).map(|power| 1 << power);
        let (delay_frames, with_end) = delays
            .map(|delay| (delay, correlation(loop_frames - delay, loop_frames)))
            .min_by(|first, second| first.1.abs().total_cmp(&second.1.abs()))
            .unwrap_or_default();
        // A delayed copy that is still like the end would cancel too, as it does in a constant signal.
        if delay_frames == 0 || with_end.abs() > 0.9 {
            return Self { frames, ..Self::plain(loop_frames) };
        }
        let with_lead_in = correlation(loop_frames - delay_frames, 0);
        // A bridge that is unlike both would cancel them, so it is turned upside down.
        let gain = ((likeness - BRIDGE_FROM) / (-1.0 - BRIDGE_FROM)).copysign(with_end + with_lead_in);
        Self {
            loop_frames,
            frames,
            likeness,
            bridge: Bridge { gain, delay_frames, likeness: [with_end, with_lead_in] },
        }
    }

    /// With no crossfade.
    pub fn plain(loop_frames: usize) -> Self {
        Self { loop_frames, ..Self::default() }
    }

    /// Fills `output` with the loop from `first` on, where the capture starts at 0.
    pub fn read(&self, first: i64, output: &mut [Frame], sound: impl Fn(usize) -> Frame) {
        let start = first.rem_euclid(self.loop_frames as i64) as usize;
        for (frame, place) in
            output.iter_mut().zip((start..self.loop_frames).chain((0..self.loop_frames).cycle()))
        {
            *frame = match (place + self.frames).checked_sub(self.loop_frames) {
                Some(index) => self.crossfade(index, &sound),
                None => sound(self.frames + place),
            };
        }
    }

    fn crossfade(&self, index: usize, sound: impl Fn(usize) -> Frame) -> Frame {
        let Bridge { gain, delay_frames, likeness: [with_end, with_lead_in] } = self.bridge;
        let (rising, falling) = (ease(index as f64 / self.frames as f64) as f32 * FRAC_PI_2).sin_cos();
        let bridging = gain * 2.0 * rising * falling;
        let power = 1.0
            + 2.0 * self.likeness * rising * falling
            + bridging * (bridging + 2.0 * (with_end * falling + with_lead_in * rising));
        let [end, lead_in, bridge] =
            [self.loop_frames, 0, self.loop_frames - delay_frames].map(|start| sound(start + index));
        // Sounds of very unequal loudness make the estimate of the power too low.
        let swell = power.max(0.1).sqrt();
        [0, 1].map(|side| (end[side] * falling + lead_in[side] * rising + bridge[side] * bridging) / swell)
    }
}
