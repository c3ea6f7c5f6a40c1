//! Continues a signal by linear prediction, with Burg's method.
//!
//! The model runs as the lattice that the method finds. Its reflection coefficients lie within ±1, so it is
//! stable, where the rounding of a direct form's coefficients can push a pure tone's poles out of the circle.

use std::iter::zip;

use crate::float::{Float, resident_zeros};

/// Two for each partial of a sound that fills the band.
const MAX_ORDER: usize = 512;
/// A model with fewer samples than this for each coefficient learns their noise.
const SAMPLES_PER_ORDER: usize = 3;
/// Once the errors have this share of the signal's energy, only rounding is left to fit.
const ROUNDING: f64 = 1e-30;
/// A continuation this many times louder than its signal has run away, and a lower order is tried.
const MAX_GROWTH: f64 = 4.0;
/// Sums are split this many ways, so that they vectorise.
const LANES: usize = 8;

pub(super) struct Burg {
    /// The errors of predicting each sample from those before it, and from those after it.
    forward: Vec<f64>,
    backward: Vec<f64>,
    /// Each stage's reflection coefficient, and its backward error at the signal's last sample.
    lattice: Vec<(f64, f64)>,
    state: Vec<f64>,
}

impl Burg {
    /// For signals of up to `max_samples`. Nothing else allocates.
    pub(super) fn new(max_samples: usize) -> Self {
        Self {
            forward: resident_zeros(max_samples),
            backward: resident_zeros(max_samples),
            lattice: resident_zeros(MAX_ORDER),
            state: resident_zeros(MAX_ORDER + 1),
        }
    }

    /// Fills `continuation` with what would follow `signal`.
    pub(super) fn extend(&mut self, signal: &[f64], continuation: &mut [f64]) {
        let limit = MAX_GROWTH * signal.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
        let mut order = self.fit(signal);
        while !self.run(order, limit, continuation) {
            order /= 2;
        }
    }

    /// Finds the lattice, and returns its order.
    fn fit(&mut self, signal: &[f64]) -> usize {
        let length = signal.len();
        self.forward[..length].copy_from_slice(signal);
        self.backward[..length].copy_from_slice(signal);
        let (max_order, floor) = (MAX_ORDER.min(length / SAMPLES_PER_ORDER), ROUNDING * dot(signal, signal));
        for stage in 0..max_order {
            let last_error = self.backward[length - stage - 1];
            let (forward, backward) =
                (&mut self.forward[stage + 1..length], &mut self.backward[..length - stage - 1]);
            let energy = dot(forward, forward) + dot(backward, backward);
            if energy <= floor {
                return stage;
            }
            let reflection = (-2.0 * dot(forward, backward) / energy).clamp(-1.0, 1.0);
            for (forward, backward) in zip(forward, backward) {
                (*forward, *backward) =
                    (*forward + reflection * *backward, *backward + reflection * *forward);
            }
            self.lattice[stage] = (reflection, last_error);
        }
        max_order
    }

    /// Runs the first `order` stages with no input, and tells whether their output stayed within `limit`.
    fn run(&mut self, order: usize, limit: f64, continuation: &mut [f64]) -> bool {
        let (lattice, state) = (&self.lattice[..order], &mut self.state[..=order]);
        zip(&mut *state, lattice).for_each(|(error, (_, last_error))| *error = *last_error);
        continuation.fill(0.0);
        for sample in continuation {
            let mut forward = 0.0;
            for (stage, (reflection, _)) in lattice.iter().enumerate().rev() {
                forward -= reflection * state[stage];
                state[stage + 1] = state[stage] + reflection * forward;
            }
            (state[0], *sample) = (forward, forward);
            if forward.abs() > limit {
                return false;
            }
            // It has died away, and would go on into denormals.
            if state.iter().all(|error| error.abs() < f64::FLOOR) {
                break;
            }
        }
        true
    }
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    let ((left, left_rest), (right, right_rest)) = (left.as_chunks::<LANES>(), right.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (left, right) in zip(left, right) {
        (0..LANES).for_each(|lane| sums[lane] += left[lane] * right[lane]);
    }
    zip(left_rest, right_rest).map(|(left, right)| left * right).chain(sums).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_continuation_that_runs_away_is_made_again_at_a_lower_order() {
        // A sweep is fitted as many steady tones, whose peaks meet later on.
        let signal: Vec<f64> = (0..3500).map(|frame| (f64::from(frame).powi(2) / 3500.0).sin()).collect();
        let (mut burg, mut continuation) = (Burg::new(signal.len()), vec![0.0; 20_000]);
        let order = burg.fit(&signal);
        assert!(!burg.run(order, MAX_GROWTH, &mut continuation));
        burg.extend(&signal, &mut continuation);
        assert!(continuation[0] != 0.0 && continuation.iter().all(|sample| sample.abs() <= MAX_GROWTH));
    }
}
