//! Least squares, and Lawson's way from there to minimax.

use resinc_signal::level::peak;

const ROUNDS: usize = 30;

/// The mix of `columns` whose largest miss of `targets` is close to the least possible.
pub(crate) fn lawson(columns: &[Vec<f64>], targets: &[f64]) -> Vec<f64> {
    let mut scales = vec![1.0; targets.len()];
    let mut mix = Vec::new();
    for _ in 0..ROUNDS {
        let scaled =
            |column: &[f64]| column.iter().zip(&scales).map(|(value, scale)| value * scale).collect();
        mix = least_squares(columns.iter().map(|column| scaled(column)).collect(), scaled(targets));
        let mut misses = targets.to_vec();
        for (column, &amount) in columns.iter().zip(&mix) {
            subtract(&mut misses, column, amount);
        }
        // The floor lets a point come back into the fit after a zero crossing has moved off it.
        let worst = peak(misses.iter().copied());
        for (scale, miss) in scales.iter_mut().zip(misses) {
            *scale *= (miss.abs() / worst).max(0.1).sqrt();
        }
    }
    mix
}

/// The mix of `columns` that misses `targets` with the least energy.
///
/// By modified Gram-Schmidt on the columns and the targets together, which Björck showed to be stable.
pub(crate) fn least_squares(mut columns: Vec<Vec<f64>>, targets: Vec<f64>) -> Vec<f64> {
    let count = columns.len();
    columns.push(targets);
    let mut shares: Vec<Vec<f64>> = Vec::new();
    for index in 0..count {
        let (done, later) = columns.split_at_mut(index + 1);
        let (pivot, energy) = (&done[index], dot(&done[index], &done[index]));
        let remove = |column: &mut Vec<f64>| {
            let share = dot(pivot, column) / energy;
            subtract(column, pivot, share);
            share
        };
        shares.push(later.iter_mut().map(remove).collect());
    }
    let mut mix = vec![0.0; count];
    for (index, row) in shares.iter().enumerate().rev() {
        mix[index] = row[row.len() - 1] - dot(row, &mix[index + 1..]);
    }
    mix
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

fn subtract(from: &mut [f64], column: &[f64], amount: f64) {
    from.iter_mut().zip(column).for_each(|(value, part)| *value -= amount * part);
}
