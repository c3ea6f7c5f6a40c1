//! The throughput schedule: overlap-save, from an FFT of M·k points into an inverse FFT of L·k.
//!
//! Two consecutive blocks of one channel ride as the real and imaginary parts, so no channel ever
//! meets another.

use std::sync::Arc;

use fearless_simd::{Level, dispatch};
use rustfft::num_complex::Complex;
use rustfft::{Fft, FftPlanner};

use super::{Shape, Stage};
use crate::float::{Aligned, Float};
use crate::queue::Queue;

/// Past this, a transform leaves the caches and a user's memory suffers.
const MAX_POINTS: usize = 1 << 20;
/// An advanced stage answers some inputs a frame or two early, so the last outputs of a block
/// would need the next block's input. They are taken from that block instead.
const LEAD: usize = 4;

pub(crate) struct Fourier<T: Float> {
    level: Level,
    forward: Arc<dyn Fft<T>>,
    inverse: Arc<dyn Fft<T>>,
    /// The response at the bins below the lower Nyquist frequency: from 0 up, then up to -1.
    gains: [Vec<Complex<T>>; 2],
    /// The frames that each block shares with the one before it, in and out.
    overlap: (usize, usize),
    /// Whether the first block, whose first outputs lie before time 0, is done.
    started: bool,
    buffers: [Aligned<Complex<T>>; 2],
    scratch: Aligned<Complex<T>>,
}

/// The sizes of a stage's transforms, in periods of M input frames and L output frames.
#[derive(Clone, Copy)]
pub(crate) struct Blocks {
    up: usize,
    down: usize,
    periods: usize,
    overlap_periods: usize,
}

impl Blocks {
    /// For a response that lasts `response_frames` at the output, if FFTs suit the ratio.
    pub(crate) fn choose(up: u64, down: u64, response_frames: usize) -> Option<Self> {
        let (up, down) = (usize::try_from(up).ok()?, usize::try_from(down).ok()?);
        if up.max(down) > 2048 || !is_smooth(up * down) {
            return None;
        }
        let overlap_periods = (response_frames + LEAD).div_ceil(up);
        let wanted = (6 * overlap_periods).max(1024_usize.div_ceil(up.min(down)));
        let periods = wanted.next_power_of_two();
        (periods.saturating_mul(up.max(down)) <= MAX_POINTS).then_some(Self {
            up,
            down,
            periods,
            overlap_periods,
        })
    }
}

/// Whether rustfft has a fast path for every prime factor.
fn is_smooth(mut number: usize) -> bool {
    for prime in [2, 3, 5, 7, 11] {
        while number.is_multiple_of(prime) {
            number /= prime;
        }
    }
    number == 1
}

impl<T: Float> Fourier<T> {
    /// `response` is what the stage shall write for a unit impulse. It must hold nothing above
    /// the lower Nyquist frequency.
    pub(crate) fn new(blocks: Blocks, response: &[f64]) -> Self {
        let Blocks { up, down, periods, overlap_periods } = blocks;
        let (points_in, points_out) = (down * periods, up * periods);

        // In 64 bits whatever the quality, since rounding here would spread through whole blocks.
        let mut spectrum = vec![Complex::default(); points_out];
        spectrum.iter_mut().zip(response).for_each(|(bin, sample)| bin.re = sample / points_out as f64);
        FftPlanner::<f64>::new().plan_fft_forward(points_out).process(&mut spectrum);
        let bins = points_in.min(points_out) / 2;
        let narrow = |bins: &[Complex<f64>]| {
            bins.iter().map(|bin| Complex::new(T::of(bin.re), T::of(bin.im))).collect()
        };

        let mut planner = FftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(points_in), planner.plan_fft_inverse(points_out));
        Self {
            level: Level::new(),
            gains: [narrow(&spectrum[..bins]), narrow(&spectrum[points_out + 1 - bins..])],
            overlap: (down * overlap_periods, up * overlap_periods),
            started: false,
            buffers: [(); 2].map(|()| Aligned::zeros(points_in.max(points_out))),
            scratch: Aligned::zeros(
                forward.get_outofplace_scratch_len().max(inverse.get_outofplace_scratch_len()),
            ),
            forward,
            inverse,
        }
    }

    #[inline(always)]
    fn convert(&mut self, input: &[T], output: &mut [T]) {
        let (points_in, points_out) = (self.forward.len(), self.inverse.len());
        let (hop_in, hop_out) = (points_in - self.overlap.0, points_out - self.overlap.1);
        let [near, far] = &mut self.buffers;

        for ((point, first), second) in near[..points_in].iter_mut().zip(input).zip(&input[hop_in..]) {
            *point = Complex::new(*first, *second);
        }
        self.forward.process_outofplace_with_scratch(
            &mut near[..points_in],
            &mut far[..points_in],
            &mut self.scratch,
        );

        let [positive, negative] = &self.gains;
        let (low, rest) = near[..points_out].split_at_mut(positive.len());
        let (empty, high) = rest.split_at_mut(rest.len() - negative.len());
        multiply(far, positive, low);
        empty.fill(Complex::default());
        multiply(&far[points_in - negative.len()..], negative, high);

        self.inverse.process_outofplace_with_scratch(
            &mut near[..points_out],
            &mut far[..points_out],
            &mut self.scratch,
        );
        let (first, second) = output.split_at_mut(hop_out);
        for ((point, first), second) in
            far[self.overlap.1 - LEAD..points_out - LEAD].iter().zip(first).zip(second)
        {
            (*first, *second) = (point.re, point.im);
        }
    }
}

#[inline(always)]
fn multiply<T: Float>(bins: &[Complex<T>], gains: &[Complex<T>], products: &mut [Complex<T>]) {
    for ((product, bin), gain) in products.iter_mut().zip(bins).zip(gains) {
        *product = bin * gain;
    }
}

impl<T: Float> Stage<T> for Fourier<T> {
    fn shape(&self) -> Shape {
        let (history, spoiled) = self.overlap;
        Shape {
            batch_in: 2 * (self.forward.len() - history),
            batch_out: 2 * (self.inverse.len() - spoiled),
            ..Shape::direct(history)
        }
    }

    fn run(&mut self, input: &mut Queue<T>, output: &mut Queue<T>) {
        let Shape { history, batch_in, batch_out, .. } = self.shape();
        while input.len() >= history + batch_in && output.room() >= batch_out {
            let early = if self.started { 0 } else { LEAD };
            for (channel, lane) in output.append(batch_out - early).enumerate() {
                dispatch!(self.level, _ => self.convert(input.lane(channel), lane));
                if !self.started {
                    lane.copy_within(early..batch_out, 0);
                }
            }
            self.started = true;
            input.consume(batch_in);
        }
    }

    fn reset(&mut self) {
        self.started = false;
    }
}
