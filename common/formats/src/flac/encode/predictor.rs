//! Linear prediction: a window, the autocorrelation, Levinson and Durbin's recursion, and rounding.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};

use crate::flac::FIXED_WEIGHTS;

/// The most that the streamable subset allows at 48 kHz and below.
pub(super) const MOST_ORDER: usize = 12;
const LANES: usize = 8;
const MOST_SHIFT: i32 = 15;

/// Weights from the newest sample back, whose sum is shifted right.
#[derive(Clone, Copy, Default)]
pub(super) struct Predictor {
    pub order: usize,
    pub weights: [i32; MOST_ORDER],
    pub shift: u32,
    /// The bits in each weight. A fixed predictor has 0, as its weights are not written.
    pub precision: u32,
}

impl Predictor {
    pub fn fixed(order: usize) -> Self {
        let mut weights = [0; MOST_ORDER];
        weights[..order].copy_from_slice(FIXED_WEIGHTS[order]);
        Self { order, weights, shift: 0, precision: 0 }
    }
}

/// The best predictor for a run of samples, before it is rounded.
#[derive(Clone, Copy, Default)]
pub(super) struct Fit {
    order: usize,
    weights: [f64; MOST_ORDER],
    /// The step to which the weights are worth stating is 2 to the minus this.
    shift: f64,
    /// About the size of the subframe.
    pub bits: f64,
}

impl Fit {
    /// `None` if no prediction is worth its weights, or they are too large to state.
    pub fn rounded(&self, most_precision: u32) -> Option<Predictor> {
        let largest = self.weights.iter().fold(0.0, |largest, weight| weight.abs().max(largest));
        let highest = (1 << (most_precision - 1)) - 1;
        let wanted = (self.shift.round() as i32).clamp(0, MOST_SHIFT);
        let shift = (0..=wanted).rev().find(|shift| largest * f64::from(1 << shift) <= f64::from(highest))?;
        let (mut weights, mut carried) = ([0; MOST_ORDER], 0.0);
        // Each weight makes up for the error of the last, as neighbouring samples are alike.
        for (rounded, weight) in weights.iter_mut().zip(&self.weights[..self.order]) {
            carried += weight * f64::from(1 << shift);
            *rounded = (carried.round() as i32).clamp(-highest, highest);
            carried -= f64::from(*rounded);
        }
        let precision = weights.iter().map(|weight| weight.unsigned_abs()).max()?.checked_ilog2()? + 2;
        Some(Predictor { order: self.order, weights, shift: shift as u32, precision })
    }
}

#[derive(Default)]
pub(super) struct Analyser {
    window: Vec<f64>,
    window_energy: f64,
    /// Followed by zeros, so that every lag has whole vectors.
    windowed: Vec<f64>,
}

impl Analyser {
    /// `bits` is the depth of `samples`.
    pub fn fit(&mut self, samples: &[i32], bits: u32) -> Fit {
        if self.window.len() != samples.len() {
            self.window = window(samples.len());
            self.window_energy = self.window.iter().map(|weight| weight * weight).sum();
            self.windowed = vec![0.0; samples.len().next_multiple_of(LANES) + MOST_ORDER];
        }
        let lags = dispatch!(Level::new(), simd => self.autocorrelation(simd, samples));
        let frames = samples.len() as f64;
        let (mut fit, mut error) = (Fit::default(), lags[0]);
        let rate = |fit: &mut Fit, error: f64| {
            // Coarser weights add more to the residual than they save, and finer ones the reverse.
            fit.shift = 0.5 * (frames * lags[0] / error / 12.0).log2();
            let each_bits = 0.5 * (1.0 + 16.0 * error / self.window_energy).log2();
            let order = fit.order as f64;
            fit.bits =
                each_bits * (frames - order) + order * (f64::from(bits) + fit.shift.clamp(0.0, 13.0) + 2.0);
        };
        rate(&mut fit, error);
        let mut best = fit;
        for order in 1..=MOST_ORDER.min(samples.len() - 1) {
            let earlier = fit.weights;
            let guess: f64 = (1..order).map(|lag| earlier[lag - 1] * lags[order - lag]).sum();
            let reflection = (lags[order] - guess) / error;
            error *= 1.0 - reflection * reflection;
            if error.is_nan() || error <= 0.0 {
                break;
            }
            (1..order).for_each(|lag| fit.weights[lag - 1] -= reflection * earlier[order - 1 - lag]);
            (fit.order, fit.weights[order - 1]) = (order, reflection);
            rate(&mut fit, error);
            if fit.bits < best.bits {
                best = fit;
            }
        }
        best
    }

    #[inline(always)]
    fn autocorrelation<S: Simd>(&mut self, simd: S, samples: &[i32]) -> [f64; MOST_ORDER + 1] {
        for ((windowed, &sample), weight) in self.windowed.iter_mut().zip(samples).zip(&self.window) {
            *windowed = f64::from(sample) * weight;
        }
        let mut sums = [f64x8::splat(simd, 0.0); MOST_ORDER + 1];
        for run in self.windowed.array_windows::<{ LANES + MOST_ORDER }>().step_by(LANES) {
            let first = f64x8::from_slice(simd, &run[..LANES]);
            for (lag, sum) in sums.iter_mut().enumerate() {
                *sum += first * f64x8::from_slice(simd, &run[lag..lag + LANES]);
            }
        }
        sums.map(|sum| sum.as_slice().iter().sum())
    }
}

/// Tukey's window, which fades over a quarter at each end. Its curve is a polynomial, as cosines differ by platform.
fn window(frames: usize) -> Vec<f64> {
    let weight = |index: usize| {
        let rise = (4.0 * (index.min(frames - 1 - index) as f64 + 0.5) / frames as f64).min(1.0);
        rise * rise * (3.0 - 2.0 * rise)
    };
    (0..frames).map(weight).collect()
}
