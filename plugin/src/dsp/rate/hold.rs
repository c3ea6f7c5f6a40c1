//! An early sampler: no filter on the way in, and each sample held until the next on the way out.

use fearless_simd::{Level, Simd, dispatch};

use super::ladder::{Ladder, MAX_TAPS, Row};
use super::quantizer::Quantizer;
use crate::dsp::{Frame, RateSettings};

/// The width of the kernel that reads the input between its frames.
const READ_TAPS: f32 = 110.0;

pub struct Hold {
    simd: Level,
    ladder: &'static Ladder,
    steps: Steps,
    row: Row,
}

/// Samples, each held until the next.
#[derive(Default)]
pub struct Steps {
    /// How much of the present step has passed.
    phase: f64,
    held: Frame,
    /// The next output, which a step just after it may still round off.
    upcoming: Frame,
    quantizer: Quantizer,
}

impl Hold {
    pub fn new(ladder: &'static Ladder) -> Self {
        Self { simd: Level::new(), ladder, steps: Steps::default(), row: Row::new() }
    }

    pub fn reset(&mut self) {
        self.steps = Steps::default();
    }

    /// The output for frame [`MAX_TAPS`] - 1 of `input`, at `ratio` steps a frame.
    pub fn next(&mut self, input: [&[f32]; 2], ratio: f64, settings: &RateSettings) -> Frame {
        self.steps.next(ratio, settings, |frames_ago| {
            // Sampling at the middle of the step keeps the output in time with the dry signal.
            let place = MAX_TAPS as f64 - frames_ago + 0.5 / ratio;
            dispatch!(self.simd, simd => read(simd, self.ladder, &mut self.row, input, place))
        })
    }
}

impl Steps {
    /// Moves on by `ratio` of a step, at most 1. If one begins, `sample` is told how many frames ago.
    ///
    /// Steps fall between frames, so each is spread over two by Välimäki and Huovilainen's polyBLEP.
    /// That keeps the low rate's images, and holds down those of the host's rate.
    pub fn next(&mut self, ratio: f64, settings: &RateSettings, sample: impl FnOnce(f64) -> Frame) -> Frame {
        let mut output = std::mem::replace(&mut self.upcoming, self.held);
        self.phase += ratio;
        if self.phase >= 1.0 {
            self.phase -= 1.0;
            let frames_ago = self.phase / ratio;
            let sample = self.quantizer.next(sample(frames_ago), settings);
            let [after, before] = [frames_ago, 1.0 - frames_ago].map(|frames| (frames * frames / 2.0) as f32);
            for channel in 0..2 {
                let step = sample[channel] - self.held[channel];
                output[channel] += step * after;
                self.upcoming[channel] = sample[channel] - step * before;
            }
            self.held = sample;
        }
        output
    }
}

/// The input at `place`, between its frames.
#[inline(always)]
fn read(simd: impl Simd, ladder: &Ladder, row: &mut Row, [left, right]: [&[f32]; 2], place: f64) -> Frame {
    let whole = place as usize;
    ladder.read(simd, READ_TAPS, (place - whole as f64) as f32, row);
    [row.gather(simd, left, whole), row.gather(simd, right, whole)]
}
