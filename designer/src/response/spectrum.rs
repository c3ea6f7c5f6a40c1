//! One filter's frequency response, on a dense grid that can be read between its points.

use std::f64::consts::TAU;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;
use resinc_signal::level::larger;

const POINTS_PER_TAP: usize = 16;
/// Lagrange's barycentric weights for twelve even steps. On this grid they are good to 2e-13 of how much the
/// response changes nearby, however deep it is.
const LAGRANGE: [f64; 12] =
    [1.0, -11.0, 55.0, -165.0, 330.0, -462.0, 462.0, -330.0, 165.0, -55.0, 11.0, -1.0];
/// The steps that lie before the one at or below the frequency that is read.
const STEPS_BEFORE: usize = LAGRANGE.len() / 2 - 1;

/// The largest errors of a lowpass filter.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BandErrors {
    /// The most that the passband strays from its gain.
    pub pass: f64,
    /// The highest gain in the stopband.
    pub stop: f64,
}

/// A filter's response. Frequencies are in cycles per sample.
#[derive(Clone, Debug)]
pub struct Spectrum {
    /// From 0 to 0.5, with time counted from the middle tap so that the phase turns slowly.
    bins: Vec<Complex64>,
    middle: usize,
}

impl Spectrum {
    /// The response of `taps`.
    pub fn new(taps: &[f64]) -> Self {
        let size = (POINTS_PER_TAP * taps.len()).next_power_of_two().max(4096);
        let middle = taps.len() / 2;
        let mut padded = taps.to_vec();
        padded.resize(size, 0.0);
        padded.rotate_left(middle);
        let transform = RealFftPlanner::new().plan_fft_forward(size);
        let mut bins = transform.make_output_vec();
        transform.process(&mut padded, &mut bins).expect("the buffers have the planned size");
        Self { bins, middle }
    }

    /// The magnitude of the gain at any `frequency`.
    pub fn gain(&self, frequency: f64) -> f64 {
        self.centred(frequency).norm_sqr().sqrt()
    }

    /// The group delay at `frequency`, in samples from the first tap.
    pub fn group_delay(&self, frequency: f64) -> f64 {
        let step = 0.25 / self.size() as f64;
        let turn = self.centred(frequency + step) * self.centred(frequency - step).conj();
        self.middle as f64 - turn.arg() / (2.0 * TAU * step)
    }

    /// The errors of a lowpass of passband `gain` with the edges `pass` and `stop`.
    pub fn band_errors(&self, pass: f64, stop: f64, gain: f64) -> BandErrors {
        BandErrors { pass: self.peak_error(0.0, pass, gain), stop: self.peak_error(stop, 0.5, 0.0) }
    }

    /// The most that the magnitude strays from `gain` between two frequencies of 0 to 0.5.
    pub(crate) fn peak_error(&self, from: f64, to: f64, gain: f64) -> f64 {
        let size = self.size() as f64;
        let error = |frequency: f64| (self.gain(frequency) - gain).abs();
        // The lobes beside an edge are several times narrower than the rest.
        let beside_edges = (0..1024)
            .map(|step| (f64::from(step) / (16.0 * size)).min(to - from))
            .map(|inset| larger(error(from + inset), error(to - inset)))
            .fold(0.0, larger);
        let first = (from * size).ceil() as usize;
        let inside = self.bins.get(first..=(to * size) as usize).unwrap_or_default();
        let errors: Vec<f64> = inside.iter().map(|bin| (bin.norm_sqr().sqrt() - gain).abs()).collect();
        if errors.iter().any(|error| !error.is_finite()) {
            return f64::INFINITY;
        }
        let highest = errors.iter().copied().fold(beside_edges, larger);
        let summits = errors.array_windows().zip(first + 1..).filter_map(|(&[before, top, after], bin)| {
            let vertex = (after - before) / (2.0 * (2.0 * top - before - after));
            (top > before.max(highest / 2.0) && top >= after).then(|| error((bin as f64 + vertex) / size))
        });
        summits.fold(highest, larger)
    }

    /// The gain with time counted from the middle tap.
    pub(super) fn centred(&self, frequency: f64) -> Complex64 {
        let position = (frequency - frequency.floor()) * self.size() as f64;
        let whole = position as usize;
        let fraction = position - whole as f64;
        if fraction < 1e-15 {
            return self.bin(whole);
        }
        let (mut sum, mut total) = (Complex64::ZERO, 0.0);
        for (node, weight) in LAGRANGE.iter().enumerate() {
            let weight = weight / (fraction - (node as f64 - STEPS_BEFORE as f64));
            sum += self.bin(whole + self.size() + node - STEPS_BEFORE) * weight;
            total += weight;
        }
        sum / total
    }

    /// What [`Self::centred`] leaves out.
    pub(super) fn centre_delay(&self, frequency: f64) -> Complex64 {
        Complex64::cis(-TAU * (frequency * self.middle as f64).fract())
    }

    fn size(&self) -> usize {
        2 * (self.bins.len() - 1)
    }

    fn bin(&self, index: usize) -> Complex64 {
        let index = index & (self.size() - 1);
        self.bins.get(index).copied().unwrap_or_else(|| self.bins[self.size() - index].conj())
    }
}
