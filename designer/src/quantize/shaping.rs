//! Rounds a lowpass so that the noise leaves the stopband, as far as the passband can afford it.
//!
//! The taps are rounded one by one, and those still to come make up for each error as far as they can.
//! This is Babai's nearest-plane method, for the least squares of the response's error over its limit.

use std::f64::consts::TAU;

use resinc_engine::bank::{Stage, Structure};

use super::Word;
use crate::lowpass::LowpassSpec;

/// The work grows with the cube of the taps that are chosen. Longer filters are rounded to the nearest.
const MAX_CHOICES: usize = 1024;
/// The stopband may weigh this many times the passband. More gains little, and moves the taps far.
const MAX_WEIGHT_RATIO: f64 = 100.0;
/// About so many of the last taps have too few left to make up for them.
const UNSHAPED_TAPS: f64 = 4.0;

/// An error counts for 1 above `edge`, which is in cycles per sample, and for `pass` below it.
struct Weights {
    pass: f64,
    edge: f64,
}

impl Weights {
    fn new(spec: &LowpassSpec, length: usize) -> Self {
        let pass = (spec.stop_error / spec.pass_error).clamp(1.0 / MAX_WEIGHT_RATIO, 1.0);
        // The noise takes a lobe to fall, so the weight rises that much before the stop edge.
        Self { pass, edge: (spec.stop_hz / spec.rate_hz - 1.0 / length as f64).max(0.0) }
    }

    /// The weighted product of the responses of two taps that are `lag` apart.
    fn correlation(&self, lag: usize) -> f64 {
        let (relief, turn) = (1.0 - self.pass.powi(2), TAU * lag as f64);
        if lag == 0 { 0.5 - relief * self.edge } else { -relief * (turn * self.edge).sin() / turn }
    }
}

/// The share of the stopband's rounding noise that [`round_shaped`] is expected to leave, as an amplitude.
pub(crate) fn noise_left(spec: &LowpassSpec, length: usize, is_symmetric: bool) -> f64 {
    let choices = if is_symmetric { length.div_ceil(2) } else { length };
    if choices > MAX_CHOICES {
        return 1.0;
    }
    // The noise's mean level in decibels cannot change, so one band loses what the other gains.
    let weights = Weights::new(spec, length);
    weights.pass.powf(2.0 * weights.edge).hypot((UNSHAPED_TAPS / choices as f64).sqrt()).min(1.0)
}

/// The stage, which was designed to `spec`, in `word`. Its structure, symmetry and zeros are kept.
pub(crate) fn round_shaped(stage: &Stage, spec: &LowpassSpec, word: Word) -> Stage {
    let mut stage = stage.clone();
    let gain = f64::from(stage.up);
    if let Structure::Polyphase(taps) | Structure::Folded(taps) | Structure::Sparse(taps) =
        &mut stage.structure
    {
        let step = word.fix(&taps.iter().map(|tap| tap * gain).collect::<Vec<_>>()).step();
        let mut in_steps: Vec<f64> = taps.iter().map(|tap| tap * gain / step).collect();
        shape(&mut in_steps, &Weights::new(spec, taps.len()));
        *taps = in_steps.iter().map(|steps| steps * step / gain).collect();
    }
    // This rounds what was not shaped, and makes room if the largest tap has outgrown the word.
    word.round_stage(&stage)
}

/// Moves `taps` to integers, unless they are too many. Those that are whole already stay.
fn shape(taps: &mut [f64], weights: &Weights) {
    let (is_symmetric, last) = (taps.iter().eq(taps.iter().rev()), taps.len() - 1);
    // Mirrored taps are one choice.
    let choices: Vec<Vec<usize>> = (0..=if is_symmetric { last / 2 } else { last })
        .filter(|&index| taps[index].fract() != 0.0)
        .map(|index| if is_symmetric && 2 * index != last { vec![index, last - index] } else { vec![index] })
        .collect();
    if choices.len() > MAX_CHOICES {
        return;
    }
    let correlations: Vec<f64> = (0..=last).map(|lag| weights.correlation(lag)).collect();
    let factor = cholesky(choices.len(), |row, column| {
        let lags =
            choices[row].iter().flat_map(|one| choices[column].iter().map(|other| one.abs_diff(*other)));
        lags.map(|lag| correlations[lag]).sum()
    });

    let mut owed = vec![0.0; choices.len()];
    for (index, (choice, row)) in choices.iter().zip(&factor).enumerate().rev() {
        let exact = taps[choice[0]];
        let rounded = (exact - owed[index] / row[index]).round();
        choice.iter().for_each(|&tap| taps[tap] = rounded);
        owed.iter_mut().zip(row).for_each(|(owed, weight)| *owed += weight * (rounded - exact));
    }
}

/// The rows of the lower triangle whose product with its transpose is the positive definite `matrix`.
fn cholesky(size: usize, matrix: impl Fn(usize, usize) -> f64) -> Vec<Vec<f64>> {
    let dot =
        |left: &[f64], right: &[f64]| left.iter().zip(right).map(|(left, right)| left * right).sum::<f64>();
    let mut rows: Vec<Vec<f64>> = Vec::new();
    for index in 0..size {
        let mut row = Vec::new();
        for (column, above) in rows.iter().enumerate() {
            row.push((matrix(index, column) - dot(&row, above)) / above[column]);
        }
        row.push((matrix(index, index) - dot(&row, &row)).sqrt());
        rows.push(row);
    }
    rows
}
