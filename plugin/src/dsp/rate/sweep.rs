//! To any lower rate and back, with Smith and Gossett's table worked at the low rate in both directions.
//!
//! Each host frame has a place on the low rate's clock. The input is scattered into the low-rate samples
//! around that place, and one latency later the output is gathered from around the same place. Both
//! kernels together must fit between the two, so they are as wide as the clock moved in that time.

use fearless_simd::{Level, Simd, dispatch};

use super::ladder::{Ladder, MAX_TAPS, Row};
use super::quantizer::Quantizer;
use crate::dsp::delay::DelayLine;
use crate::dsp::{Frame, RateSettings};

/// One low-rate sample on the clock, which counts in fixed point and wraps.
const SAMPLE: f64 = (1_u64 << 32) as f64;

pub struct Sweep {
    simd: Level,
    ladder: &'static Ladder,
    latency_frames: usize,
    clock: u64,
    earlier_clock: DelayLine<u64>,
    /// A window onto each channel's low-rate samples, which starts at `window_start` on the clock.
    window: [Vec<f32>; 2],
    window_start: u64,
    /// The samples of the window before this one are complete, and have been quantised.
    quantized: usize,
    quantizer: Quantizer,
    row: Row,
}

impl Sweep {
    pub fn new(ladder: &'static Ladder, latency_frames: usize) -> Self {
        Self {
            simd: Level::new(),
            ladder,
            latency_frames,
            clock: 0,
            earlier_clock: DelayLine::new(latency_frames),
            // Not silence, so that every page is written now, and not on the audio thread.
            window: [(); 2].map(|()| vec![1.0; 2 * (latency_frames + 2 * MAX_TAPS)]),
            window_start: 0,
            quantized: 0,
            quantizer: Quantizer::default(),
            row: Row::new(),
        }
    }

    /// As if silence had long been passing at `ratio`, the low rate over the host's.
    pub fn reset(&mut self, ratio: f64) {
        self.window.iter_mut().for_each(|samples| samples.fill(0.0));
        (self.clock, self.window_start, self.quantized) = ((MAX_TAPS as u64) << 32, 0, 0);
        self.quantizer = Quantizer::default();
        for _ in 0..self.latency_frames {
            self.tick(ratio);
        }
    }

    pub fn process(&mut self, frames: &mut [Frame], ratios: &[f64], settings: &RateSettings) {
        dispatch!(self.simd, simd => self.run(simd, frames, ratios, settings));
    }

    #[inline(always)]
    fn run(&mut self, simd: impl Simd, frames: &mut [Frame], ratios: &[f64], settings: &RateSettings) {
        for (frame, &ratio) in frames.iter_mut().zip(ratios) {
            let earlier = self.tick(ratio);
            let room = (self.clock.wrapping_sub(earlier) as f64 / SAMPLE) as f32;
            if self.index(self.clock) + MAX_TAPS >= self.window[0].len() {
                self.slide(self.index(earlier) - MAX_TAPS);
            }

            let whole = self.read_row(simd, self.clock, room);
            for (samples, input) in self.window.iter_mut().zip(*frame) {
                self.row.scatter(simd, samples, whole, input * ratio as f32);
            }

            let whole = self.read_row(simd, earlier, room);
            let [left, right] = &mut self.window;
            while self.quantized <= self.row.last(whole) {
                let index = self.quantized;
                [left[index], right[index]] = self.quantizer.next([left[index], right[index]], settings);
                self.quantized += 1;
            }
            *frame = [self.row.gather(simd, left, whole), self.row.gather(simd, right, whole)];
        }
    }

    /// Advances the clock by a host frame, and returns what it read one latency ago.
    fn tick(&mut self, ratio: f64) -> u64 {
        self.clock = self.clock.wrapping_add((ratio * SAMPLE) as u64);
        self.earlier_clock.next(self.clock)
    }

    fn index(&self, clock: u64) -> usize {
        (clock.wrapping_sub(self.window_start) >> 32) as usize
    }

    #[inline(always)]
    fn read_row(&mut self, simd: impl Simd, clock: u64, room: f32) -> usize {
        self.ladder.read(simd, room, clock as u32 as f32 / SAMPLE as f32, &mut self.row);
        self.index(clock)
    }

    fn slide(&mut self, count: usize) {
        for samples in &mut self.window {
            let kept = samples.len() - count;
            samples.copy_within(count.., 0);
            samples[kept..].fill(0.0);
        }
        self.window_start = self.window_start.wrapping_add((count as u64) << 32);
        self.quantized -= count;
    }
}
