//! Linear prediction: a window, the autocorrelation, Levinson and Durbin's recursion, and rounding.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};

use crate::flac::FIXED_WEIGHTS;

/// The most that the streamable subset allows at 48 kHz and below.
pub(super) const MOST_ORDER: usize = 12;
const LANES: usize = 8;
const MOST_SHIFT: f64 = 15.0;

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

/// The best predictor of one order for a run of samples, before it is rounded.
#[derive(Clone, Copy, Default)]
pub(super) struct Fit {
    order: usize,
    weights: [f64; MOST_ORDER],
    /// The weights are to be rounded to so many binary places.
    shift: u32,
    /// Whether that rounding adds much to the error, which makes the size hard to foresee.
    pub is_coarse: bool,
    /// About the size of the subframe.
    pub bits: f64,
}

impl Fit {
    /// `None` if that leaves no weight.
    pub fn rounded(&self) -> Option<Predictor> {
        let (mut weights, mut carried) = ([0; MOST_ORDER], 0.0);
        // Each weight makes up for the error of the last, as neighbouring samples are alike.
        for (rounded, weight) in weights.iter_mut().zip(&self.weights[..self.order]) {
            carried += weight * f64::from(1 << self.shift);
            *rounded = carried.round() as i32;
            carried -= f64::from(*rounded);
        }
        let precision = weights.iter().map(|weight| weight.unsigned_abs()).max()?.checked_ilog2()? + 2;
        Some(Predictor { order: self.order, weights, shift: self.shift, precision })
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
    /// Replaces `fits` with one for each order from 0 up. `bits` is the depth of `samples`.
    pub fn fit(&mut self, samples: &[i32], bits: u32, fits: &mut Vec<Fit>) {
        if self.window.len() != samples.len() {
            self.window = window(samples.len());
            self.window_energy = self.window.iter().map(|weight| weight * weight).sum();
            self.windowed = vec![0.0; samples.len().next_multiple_of(LANES) + MOST_ORDER];
        }
        let lags = dispatch!(Level::new(), simd => self.autocorrelation(simd, samples));
        let (mut weights, mut error) = ([0.0; MOST_ORDER], lags[0]);
        fits.clear();
        fits.push(Fit { bits: samples.len() as f64 * self.bits_per_sample(error), ..Fit::default() });
        for order in 1..=MOST_ORDER.min(samples.len() - 1) {
            let earlier = weights;
            let guess: f64 = (1..order).map(|lag| earlier[lag - 1] * lags[order - lag]).sum();
            let reflection = (lags[order] - guess) / error;
            error *= 1.0 - reflection * reflection;
            if error.is_nan() || error <= 0.0 {
                break;
            }
            (1..order).for_each(|lag| weights[lag - 1] -= reflection * earlier[order - 1 - lag]);
            weights[order - 1] = reflection;
            fits.push(self.priced(Fit { order, weights, ..Fit::default() }, error, &lags, bits));
        }
    }

    /// Chooses how finely the weights are stated, and counts what that adds to the `error` and to the size.
    fn priced(&self, fit: Fit, error: f64, lags: &[f64], bits: u32) -> Fit {
        let (frames, order) = (self.window.len() as f64, fit.order as f64);
        // What rounding the weights to whole numbers would add. Each binary place divides it by 4.
        let rounding = (lags[0] + (order - 1.0) * 2.0 * (lags[0] - lags[1])) / 12.0;
        let worthwhile = (0.5 * (frames * rounding / (order * error)).log2()).floor();
        // Small players sum 16-bit audio in 32 bits. Rounding can add 1 to a weight.
        let most_precision = if bits <= 17 { (29 - bits).min(15) } else { 15 };
        let largest = fit.weights.iter().fold(0.0, |largest, weight| weight.abs().max(largest));
        let possible = (f64::from((1 << (most_precision - 1)) - 2) / largest).log2().floor();
        let shift = worthwhile.min(possible).clamp(0.0, MOST_SHIFT) as u32;
        let added = rounding / f64::from(1 << (2 * shift));
        let each_bits = self.bits_per_sample(error + added);
        Fit {
            shift,
            is_coarse: 4.0 * added > error,
            bits: each_bits * (frames - order) + order * f64::from(bits + shift + 2),
            ..fit
        }
    }

    fn bits_per_sample(&self, error: f64) -> f64 {
        0.5 * (1.0 + 16.0 * error / self.window_energy).log2()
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
