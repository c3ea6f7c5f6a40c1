//! Short continuous kernels, for tables and for stages with many phases.
//!
//! A kernel is a sum of cosines that vanish at its ends. Lawson's reweighted least squares brings
//! it close to the minimax fit, with sidelobes that fall so that their power sum stays small.
//! Time is in samples and frequency in cycles per sample.

use std::f64::consts::{PI, TAU};

use crate::DesignError;
use crate::least_squares::lawson;
use crate::lowpass::herrmann_factor;

const MAX_WIDTH: usize = 64;
/// Cosines per sample of width: enough to shape the sidelobes well past the stop edge.
const TERMS_PER_SAMPLE: f64 = 1.5;
/// The fit ends at this frequency. Beyond it the sidelobes fall by 12 dB an octave unaided.
const HIGHEST_FREQUENCY: f64 = 3.0;

/// What a kernel must meet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct KernelSpec {
    /// Up to here the error is `flat_error`.
    pub flat: f64,
    pub flat_error: f64,
    /// From there to here it is `pass_error`.
    pub pass: f64,
    pub pass_error: f64,
    /// From here on it is `stop_error`, falling by 6 dB an octave.
    pub stop: f64,
    pub stop_error: f64,
}

/// A symmetric function of time with a gain of 1.
#[derive(Clone, Debug)]
pub(crate) struct Kernel {
    width: f64,
    cosines: Vec<f64>,
}

impl KernelSpec {
    /// The narrowest kernel that meets this spec, with a width that is a multiple of `step`.
    pub fn narrowest(&self, step: f64) -> Result<Kernel, DesignError> {
        // Herrmann's estimate in the limit of many phases, less what a narrow passband can save.
        let least = 0.85 * herrmann_factor(self.pass_error, self.stop_error) / (self.stop - self.pass);
        let widths = (1..=(MAX_WIDTH as f64 / step) as u32).map(|steps| f64::from(steps) * step);
        let mut kernels = widths.filter(|&width| width >= least).map(|width| self.fit(width));
        kernels
            .find(|kernel| self.is_met_by(kernel))
            .ok_or(DesignError::TooLong { taps: MAX_WIDTH + 1, limit: MAX_WIDTH })
    }

    fn is_met_by(&self, kernel: &Kernel) -> bool {
        self.grid(kernel.width, 64.0)
            .all(|(frequency, gain, limit)| (kernel.gain(frequency) - gain).abs() <= limit)
    }

    fn fit(&self, width: f64) -> Kernel {
        let terms = (TERMS_PER_SAMPLE * width).ceil() as usize;
        let grid: Vec<_> = self.grid(width, 6.0).collect();
        let column = |term| {
            grid.iter().map(|(frequency, _, limit)| term_gain(width, term, *frequency) / limit).collect()
        };
        let targets: Vec<f64> = grid.iter().map(|(_, gain, limit)| gain / limit).collect();
        Kernel { width, cosines: lawson(&(0..terms).map(column).collect::<Vec<_>>(), &targets) }
    }

    /// Frequencies with their gains and limits, crowded towards the transition as the lobes are.
    fn grid(&self, width: f64, points_per_lobe: f64) -> impl Iterator<Item = (f64, f64, f64)> {
        let band = move |edge: f64, far: f64| {
            let steps = (2.0 * points_per_lobe * (width * (far - edge).abs() + 2.0)).ceil();
            (0..=steps as usize).map(move |step| edge + (far - edge) * (step as f64 / steps).powi(2))
        };
        let flat = band(self.flat, 0.0).map(|frequency| (frequency, 1.0, self.flat_error));
        let pass = band(self.pass, 0.0).map(|frequency| (frequency, 1.0, self.pass_error));
        let stop = band(self.stop, HIGHEST_FREQUENCY)
            .map(|frequency| (frequency, 0.0, self.stop_error * self.stop / frequency));
        flat.chain(pass.filter(|point| point.0 > self.flat)).chain(stop)
    }
}

impl Kernel {
    pub fn width(&self) -> f64 {
        self.width
    }

    pub fn at(&self, time: f64) -> f64 {
        if time.abs() >= self.width / 2.0 {
            return 0.0;
        }
        self.terms().map(|(amplitude, frequency)| amplitude * (TAU * frequency * time.abs()).cos()).sum()
    }

    pub fn gain(&self, frequency: f64) -> f64 {
        let terms = self.cosines.iter().enumerate();
        terms.map(|(term, amplitude)| amplitude * term_gain(self.width, term, frequency)).sum()
    }

    /// No derivative of this `degree` is larger.
    pub fn derivative_bound(&self, degree: usize) -> f64 {
        self.terms()
            .map(|(amplitude, frequency)| amplitude.abs() * (TAU * frequency).powi(degree as i32))
            .sum()
    }

    /// An odd number of taps with a gain of 1, at `phases` to the sample.
    pub fn sampled(&self, phases: f64) -> Vec<f64> {
        let reach = (self.width * phases / 2.0).ceil() as i32 - 1;
        (-reach..=reach).map(|tap| self.at(f64::from(tap) / phases) / phases).collect()
    }

    fn terms(&self) -> impl Iterator<Item = (f64, f64)> {
        self.cosines
            .iter()
            .enumerate()
            .map(|(term, &amplitude)| (amplitude, (term as f64 + 0.5) / self.width))
    }
}

/// The Fourier transform of one cosine, cut off at the kernel's ends.
fn term_gain(width: f64, term: usize, frequency: f64) -> f64 {
    let sinc = |cycles: f64| if cycles == 0.0 { 1.0 } else { (PI * cycles).sin() / (PI * cycles) };
    let (cycles, own) = (frequency * width, term as f64 + 0.5);
    width / 2.0 * (sinc(cycles - own) + sinc(cycles + own))
}
