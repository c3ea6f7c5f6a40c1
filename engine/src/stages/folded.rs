//! Singh's folding, for any coprime L/M and a symmetric filter of any length.
//!
//! Each row of a block has a mirror that holds its taps backwards. Both come from one set of
//! products, on the sums and the differences of mirrored inputs. A row therefore waits for its
//! mirror's inputs too: fewer than M frames more, and none when L or M is 1.

use super::sparse::{Layout, Rows, Sparse, lightest_first};
use crate::float::Float;
use crate::kernels::terms::Sum;

pub(super) fn folded<T: Float>(up: usize, down: usize, taps: &[f64], advance: u64) -> Sparse<T> {
    let layout = Layout::new::<T>(up, down, taps, advance);
    // Mirrored taps have indices that add up to the order.
    let excess =
        |row, mirror| layout.tick(row) + layout.tick(mirror) + up as u64 + 1 - layout.taps.len() as u64;
    let first_mirror = (0..up).find(|&row| excess(0, row) % up as u64 == 0).unwrap_or(0);
    let pairs =
        (0..up).map(|row| (row, (first_mirror + up - row) % up)).filter(|(row, mirror)| row <= mirror);
    let rows = pairs.map(|(row, mirror)| {
        // The sum of any two mirrored columns, plus one.
        let span = (excess(row, mirror) / up as u64) as usize;
        let near_columns = layout
            .columns(row)
            .chain(layout.columns(mirror).skip_while(|column| *column <= layout.newest(row)));
        let terms = near_columns.filter(|column| 2 * column < span).map(|near| {
            let far = span - 1 - near;
            let (near_weight, far_weight) = (layout.weight(row, near), layout.weight(row, far));
            // A middle column is its own mirror, and would be counted twice.
            let share = if near == far { 0.25 } else { 0.5 };
            [
                layout.term(near, (near_weight + far_weight) * share),
                layout.term(far, (near_weight - far_weight) * share),
            ]
        });
        let sum = if row == mirror { Sum::Even } else { Sum::Mirrored };
        Rows { rows: [row, mirror], newest: layout.newest(mirror), sum: sum(lightest_first(terms)) }
    });
    Sparse::of_rows(&layout, rows.collect())
}
