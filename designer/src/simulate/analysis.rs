//! Reading a signal: its spectrum, and the tones in it.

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

/// The phase of a tone at `frame`, exact for whole hertz however late the frame.
pub(super) fn phase(hertz: f64, frame: usize, rate_hz: f64) -> f64 {
    TAU * (hertz * frame as f64 % rate_hz) / rate_hz
}

/// Takes the least-squares fit of tones out of `signal`, and returns their amplitudes.
pub(super) fn remove_tones(signal: &mut [f64], tones_hz: &[f64], rate_hz: f64) -> Vec<f64> {
    let wave = |hertz: f64, shape: fn(f64) -> f64| -> Vec<f64> {
        (0..signal.len()).map(|frame| shape(phase(hertz, frame, rate_hz))).collect()
    };
    let mut waves: Vec<_> =
        tones_hz.iter().flat_map(|&hertz| [wave(hertz, f64::cos), wave(hertz, f64::sin)]).collect();
    // Gram and Schmidt's method: `overlaps[later][earlier]` is how much of one was taken from the other.
    let (mut overlaps, mut weights) = (Vec::new(), Vec::new());
    for index in 0..waves.len() {
        let (earlier, later) = waves.split_at_mut(index);
        overlaps.push(earlier.iter().map(|wave| remove(&mut later[0], wave)).collect::<Vec<_>>());
        weights.push(remove(signal, &later[0]));
    }
    for (later, overlaps) in overlaps.iter().enumerate().rev() {
        for (earlier, overlap) in overlaps.iter().enumerate() {
            weights[earlier] -= weights[later] * overlap;
        }
    }
    weights.chunks(2).map(|pair| pair[0].hypot(pair[1])).collect()
}

/// Subtracts the multiple of `wave` that fits `signal` best, and returns it.
fn remove(signal: &mut [f64], wave: &[f64]) -> f64 {
    let dot = |left: &[f64]| left.iter().zip(wave).map(|(left, right)| left * right).sum::<f64>();
    let weight = dot(signal) / dot(wave).max(f64::MIN_POSITIVE);
    signal.iter_mut().zip(wave).for_each(|(sample, wave)| *sample -= weight * wave);
    weight
}

/// The root of the mean square.
pub(crate) fn rms(signal: &[f64]) -> f64 {
    (signal.iter().map(|sample| sample * sample).sum::<f64>() / signal.len() as f64).sqrt()
}
