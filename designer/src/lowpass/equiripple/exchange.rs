//! The Remez exchange for a symmetric lowpass. Frequencies are in cycles per sample.

use std::f64::consts::{PI, TAU};

use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;
use resinc_signal::level::largest;

use super::levelled::Levelled;
use super::reference::first_references;

const MAX_EXCHANGES: usize = 60;
/// The exchange ends when no extremum stands out by more than this share.
const FLATNESS: f64 = 1e-5;
/// The error of a response near 1 is not known any closer.
const ROUNDING: f64 = 4e-15;
const POINTS_PER_LOBE: usize = 4;
const REFINEMENTS: usize = 4;

pub(super) struct Problem {
    pub length: usize,
    pub pass: f64,
    pub stop: f64,
    /// The passband's error over the stopband's.
    pub pass_tolerance: f64,
}

pub(super) struct Solution {
    pub taps: Vec<f64>,
    pub extrema: Vec<f64>,
    /// No filter of this length does better.
    pub stop_error: f64,
}

#[derive(Clone, Copy)]
struct Point {
    frequency: f64,
    error: f64,
}

impl Problem {
    /// The minimax filter, unless its ripple is lost in rounding.
    pub fn solve(&self) -> Option<Solution> {
        let count = self.length.div_ceil(2) + 1;
        // Every ripple is a lower bound on the answer, so the highest is the best start.
        let (mut fit, mut extrema) = first_references(self.length, self.pass, self.stop, count)
            .into_iter()
            .map(|reference| (self.fit(&reference), reference))
            .filter(|(fit, _)| fit.ripple.is_finite())
            .max_by(|a, b| a.0.ripple.abs().total_cmp(&b.0.ripple.abs()))?;
        for _ in 0..MAX_EXCHANGES {
            let ripple = fit.ripple.abs();
            let peaks = alternating(self.peaks(&fit, &extrema), count)?;
            let highest = largest(peaks.iter().map(|peak| peak.error.abs()));
            extrema = peaks.iter().map(|peak| peak.frequency).collect();
            fit = self.fit(&extrema);
            if highest - ripple <= FLATNESS * ripple + ROUNDING / self.pass_tolerance.min(1.0) {
                break;
            }
        }
        let stop_error = fit.ripple.abs();
        Some(Solution { taps: self.taps(fit, &extrema), extrema, stop_error })
    }

    /// The gain wanted at `frequency`, and the error that counts as 1 there.
    fn target(&self, frequency: f64) -> (f64, f64) {
        if frequency < (self.pass + self.stop) / 2.0 { (1.0, self.pass_tolerance) } else { (0.0, 1.0) }
    }

    /// An even length's response is a polynomial times this.
    fn factor(&self, frequency: f64) -> f64 {
        if self.length.is_multiple_of(2) { (PI * frequency).cos() } else { 1.0 }
    }

    fn fit(&self, reference: &[f64]) -> Levelled {
        let mut fit = Levelled::new(reference, |frequency| self.target(frequency).1 / self.factor(frequency));
        let target = |&frequency: &f64| self.target(frequency).0 / self.factor(frequency);
        fit.fit(&reference.iter().map(target).collect::<Vec<_>>());
        fit
    }

    /// Every local extremum of the error that is not well under the ripple, in order.
    fn peaks(&self, fit: &Levelled, reference: &[f64]) -> Vec<Point> {
        let point = |frequency: f64| {
            let (gain, tolerance) = self.target(frequency);
            Point { frequency, error: (fit.at(frequency) * self.factor(frequency) - gain) / tolerance }
        };
        let mut peaks = Vec::new();
        for (from, to) in [(0.0, self.pass), (self.stop, 0.5)] {
            let inside = reference.iter().copied().filter(|&frequency| from < frequency && frequency < to);
            let knots: Vec<f64> = [from].into_iter().chain(inside).chain([to]).collect();
            let between = |pair: &[f64]| {
                let (start, step) = (pair[0], (pair[1] - pair[0]) / POINTS_PER_LOBE as f64);
                (0..POINTS_PER_LOBE).map(move |index| start + step * index as f64)
            };
            let grid: Vec<Point> = knots.windows(2).flat_map(between).chain([to]).map(point).collect();
            for (index, &here) in grid.iter().enumerate() {
                let (before, after) = (grid[index.saturating_sub(1)], grid[(index + 1).min(grid.len() - 1)]);
                if here.height(before).max(here.height(after)) <= here.error.abs() {
                    peaks.push(climb([before, here, after], point));
                }
            }
        }
        peaks.retain(|peak| peak.error.abs() >= fit.ripple.abs() / 2.0);
        peaks
    }

    /// Samples the response and transforms it back. Samples inside the transition band are only good to
    /// the rounding error over the ripple, so what the taps then miss is fitted again and added.
    fn taps(&self, mut fit: Levelled, reference: &[f64]) -> Vec<f64> {
        let transform = RealFftPlanner::new().plan_fft_inverse(self.length);
        let wanted = fit.values().to_vec();
        let mut taps = vec![0.0; self.length];
        for _ in 0..REFINEMENTS {
            let sample = |bin: usize| {
                let frequency = bin as f64 / self.length as f64;
                let gain = fit.at(frequency) * self.factor(frequency) / self.length as f64;
                Complex64::cis(PI * frequency) * if bin.is_multiple_of(2) { gain } else { -gain }
            };
            let mut bins: Vec<_> = (0..self.length.div_ceil(2)).map(sample).collect();
            bins[0].im = 0.0;
            bins.resize(self.length / 2 + 1, Complex64::ZERO);
            let mut change = transform.make_output_vec();
            transform.process(&mut bins, &mut change).expect("the buffers have the planned size");
            for (index, tap) in taps.iter_mut().enumerate() {
                *tap += change[index.min(self.length - 1 - index)];
            }
            let miss = |(&frequency, wanted): (&f64, &f64)| {
                wanted - zero_phase_gain(&taps, frequency) / self.factor(frequency)
            };
            fit.fit(&reference.iter().zip(&wanted).map(miss).collect::<Vec<_>>());
        }
        taps
    }
}

impl Point {
    /// The error at `other`, in the direction of the error here.
    fn height(self, other: Self) -> f64 {
        other.error * self.error.signum()
    }
}

/// Closes in on the peak that three points bracket, by parabolas.
fn climb([mut before, mut top, mut after]: [Point; 3], point: impl Fn(f64) -> Point) -> Point {
    for _ in 0..3 {
        let (left, right) = (top.frequency - before.frequency, after.frequency - top.frequency);
        let (fall_left, fall_right) = (top.error - before.error, top.error - after.error);
        let shift = (right * right * fall_left - left * left * fall_right)
            / (2.0 * (right * fall_left + left * fall_right));
        // At a band's edge there is no parabola, and the peak may lie just inside.
        let shift = if -left < shift && shift < right { shift } else { (right - left) / 4.0 };
        let probe = point(top.frequency + shift);
        match (top.height(probe) > top.error.abs(), shift < 0.0) {
            (true, true) => (after, top) = (top, probe),
            (true, false) => (before, top) = (top, probe),
            (false, true) => before = probe,
            (false, false) => after = probe,
        }
    }
    top
}

/// The `count` highest peaks that alternate in sign.
fn alternating(mut peaks: Vec<Point>, count: usize) -> Option<Vec<Point>> {
    loop {
        peaks.dedup_by(|next, kept| {
            let height = kept.height(*next);
            if height > kept.error.abs() {
                *kept = *next;
            }
            height > 0.0
        });
        if peaks.len() <= count {
            return (peaks.len() == count).then_some(peaks);
        }
        // Dropping an inner peak costs a neighbour too, so a single one must come off an end.
        let stride = if peaks.len() == count + 1 { count } else { 1 };
        let size = |index: &usize| peaks[*index].error.abs();
        let lowest = (0..peaks.len()).step_by(stride).min_by(|a, b| size(a).total_cmp(&size(b)))?;
        peaks.remove(lowest);
    }
}

/// The response of symmetric `taps` with their delay taken out.
fn zero_phase_gain(taps: &[f64], frequency: f64) -> f64 {
    let step = Complex64::cis(TAU * frequency);
    let outward = &taps[taps.len() / 2..];
    let sum = outward.iter().rev().fold(Complex64::ZERO, |sum, tap| sum * step + tap);
    if taps.len().is_multiple_of(2) {
        2.0 * (sum * Complex64::cis(PI * frequency)).re
    } else {
        2.0 * sum.re - outward[0]
    }
}
