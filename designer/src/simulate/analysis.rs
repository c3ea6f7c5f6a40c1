//! A signal's spectrum, and the noise in it.

use std::f64::consts::TAU;
use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};

use crate::lowpass::kaiser_window;
use crate::response::decibels;

/// Puts the Kaiser window's sidelobes near -260 dB.
const KAISER_BETA: f64 = 33.0;
const BLACKMAN_HARRIS: [f64; 4] = [0.35875, -0.48829, 0.14128, -0.01168];
/// Bins this near a tone belong to it. Any nearer, and the window's leakage would count as noise.
const TONE_BINS: f64 = 20.0;

/// The taper applied before the Fourier transform.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Window {
    /// Leaks less than any bank does.
    #[default]
    Kaiser,
    /// Hagerty's four-term window. Its lines are narrower, and it leaks at -92 dB.
    BlackmanHarris,
}

pub(crate) struct Analyzer {
    /// Scaled so that a full-scale tone reads 0 dB.
    window: Vec<f64>,
    transform: Arc<dyn RealToComplex<f64>>,
}

impl Analyzer {
    /// For `frames` at a time, which it pads with zeros to a power of two.
    pub fn new(window: Window, frames: usize) -> Self {
        let weight = |position: f64| match window {
            Window::Kaiser => kaiser_window(KAISER_BETA, 2.0 * position - 1.0),
            Window::BlackmanHarris => (BLACKMAN_HARRIS.iter().zip(0..))
                .map(|(term, harmonic)| term * (TAU * f64::from(harmonic) * position).cos())
                .sum(),
        };
        let weights: Vec<f64> = (0..frames).map(|frame| weight(frame as f64 / (frames - 1) as f64)).collect();
        let scale = 2.0 / weights.iter().sum::<f64>();
        Self {
            window: weights.iter().map(|weight| weight * scale).collect(),
            transform: RealFftPlanner::new().plan_fft_forward(frames.next_power_of_two()),
        }
    }

    /// The level of each bin from 0 Hz to the Nyquist frequency.
    pub fn levels_db(&self, frames: &[f64]) -> Vec<f64> {
        let mut tapered: Vec<f64> =
            frames.iter().zip(&self.window).map(|(frame, weight)| frame * weight).collect();
        tapered.resize(self.transform.len(), 0.0);
        let mut bins = self.transform.make_output_vec();
        self.transform.process(&mut tapered, &mut bins).expect("the buffers have the planned size");
        bins.iter().map(|bin| decibels(bin.norm())).collect()
    }
}

/// Hagerty's signal-to-noise ratio: the bins away from the tones stand for the noise in all.
pub(super) fn spectral_snr_db(levels_db: &[f64], tone_bins: &[f64]) -> f64 {
    let powers: Vec<f64> = levels_db[..levels_db.len() - 1].iter().map(|db| 10_f64.powf(db / 10.0)).collect();
    let is_noise = |bin: &usize| tone_bins.iter().all(|tone| (*bin as f64 - tone).abs() > TONE_BINS);
    let quiet: Vec<f64> = (0..powers.len()).filter(is_noise).map(|bin| powers[bin]).collect();
    let noise = quiet.iter().sum::<f64>() / quiet.len() as f64 * powers.len() as f64;
    decibels(((powers.iter().sum::<f64>() - noise) / noise).sqrt())
}
