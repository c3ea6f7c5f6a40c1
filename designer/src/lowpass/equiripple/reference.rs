//! Where the extrema of a two-band filter will lie, before it is designed.
//!
//! They follow the equilibrium measure of the two bands, which crowds them towards the transition.
//! An evenly spaced start would level to an error far below rounding, and lose its way.

use std::f64::consts::{FRAC_PI_2, PI};

/// One band's share of the measure, added up from its outer end to the transition.
struct Band {
    outer: f64,
    inner: f64,
    cumulative: Vec<f64>,
}

/// First references of `count` frequencies for a filter of `length` taps, which split them between the bands in a few ways.
pub(super) fn first_references(length: usize, pass: f64, stop: f64, count: usize) -> Vec<Vec<f64>> {
    let steps = 4 * count + 256;
    // sin²(πa) - sin²(πb), without the cancellation.
    let apart = |a: f64, b: f64| (PI * (a + b)).sin() * (PI * (a - b)).sin();
    let pole = |frequency: f64| (apart(frequency, pass) * apart(frequency, stop)).abs().sqrt().recip();

    // The density has one zero, placed so that the transition band gets nothing on balance.
    let (mut moment, mut mass) = (0.0, 0.0);
    for angle in (0..steps).map(|step| PI * (step as f64 + 0.5) / steps as f64) {
        let frequency = (pass + stop) / 2.0 + (stop - pass) / 2.0 * angle.cos();
        mass += pole(frequency) * angle.sin();
        moment += pole(frequency) * angle.sin() * apart(frequency, pass);
    }
    let density = |frequency: f64| (apart(frequency, pass) - moment / mass).abs() * pole(frequency);
    let (passband, stopband) = (Band::new(0.0, pass, steps, density), Band::new(0.5, stop, steps, density));

    // An even length has a zero at 0.5, so its last extremum lies half a step short of there.
    let inset = if length.is_multiple_of(2) { 0.5 } else { 0.0 };
    let share = passband.mass() / (passband.mass() + stopband.mass());
    let expected = (share * (count - 2) as f64).round() as usize + 1;
    (expected.saturating_sub(3).max(1)..=(expected + 3).min(count - 1))
        .map(|passing| passband.spread(passing, 0.0).chain(stopband.spread(count - passing, inset).rev()))
        .map(Iterator::collect)
        .collect()
}

impl Band {
    /// Steps evenly in an angle whose sine is the frequency, which tames the pole at `inner`.
    fn new(outer: f64, inner: f64, steps: usize, density: impl Fn(f64) -> f64) -> Self {
        let mut cumulative = vec![0.0];
        for step in 0..steps {
            let angle = FRAC_PI_2 * (step as f64 + 0.5) / steps as f64;
            let width = (inner - outer).abs() * angle.cos();
            cumulative.push(cumulative[step] + density(outer + (inner - outer) * angle.sin()) * width);
        }
        Self { outer, inner, cumulative }
    }

    fn mass(&self) -> f64 {
        self.cumulative[self.cumulative.len() - 1]
    }

    /// `count` frequencies with equal mass between them, the last on the inner edge.
    fn spread(&self, count: usize, inset: f64) -> impl DoubleEndedIterator<Item = f64> {
        let steps = self.cumulative.len() - 1;
        let inside = (0..count - 1).map(move |index| {
            let mass = self.mass() * (index as f64 + inset) / ((count - 1) as f64 + inset);
            let step = self.cumulative.partition_point(|&sum| sum <= mass).clamp(1, steps) - 1;
            let fraction =
                (mass - self.cumulative[step]) / (self.cumulative[step + 1] - self.cumulative[step]);
            self.outer
                + (self.inner - self.outer) * (FRAC_PI_2 * (step as f64 + fraction) / steps as f64).sin()
        });
        inside.chain([self.inner])
    }
}
