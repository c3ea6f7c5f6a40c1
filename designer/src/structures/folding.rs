//! Singh's folding: how a symmetric filter's rational converter shares its multiplications.
//!
//! A block of `up` outputs is a matrix of taps times the inputs around frame `block · down`. That
//! matrix falls into one or two parts, each of which reads the same backwards. So a row and its
//! mirror are the sum and the difference of two half-length products.

use std::ops::{Range, RangeInclusive};

use super::operations::{Operations, is_copy};
use crate::cascade::Factor;

/// One centro-symmetric part of a converter's matrix.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Part {
    /// The outputs of a block that it computes.
    pub rows: Range<i64>,
    /// How many frames before the block's own each column's input lies.
    pub lags: RangeInclusive<i64>,
}

/// The folded form of a converter with coprime factors.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fold {
    up: i64,
    down: i64,
    order: i64,
    parts: Vec<Part>,
}

impl Fold {
    /// Folds a symmetric filter of `length` taps, for `factor` in its lowest terms.
    pub fn new(factor: Factor, length: usize) -> Self {
        let Factor { up, down } = factor.reduced();
        let (up, down, order) = (i64::from(up.max(1)), i64::from(down), length as i64 - 1);
        // Row 0 starts on the first tap, so its mirror is the row that ends on the last.
        let mirror = (0..up).find(|row| (row * down - order) % up == 0).unwrap_or(0);
        let part = |rows: Range<i64>| Part {
            lags: -((rows.end - 1) * down / up)..=(order - rows.start * down).div_euclid(up),
            rows,
        };
        let parts = [0..mirror + 1, mirror + 1..up].into_iter().filter(|rows| !rows.is_empty()).map(part);
        Self { up, down, order, parts: parts.collect() }
    }

    /// The one or two parts. The matrix is zero outside them.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// One less than the filter's length.
    pub fn order(&self) -> usize {
        self.order as usize
    }

    /// Which tap weighs the input at `lag` in output `row`, if any.
    pub fn tap(&self, row: i64, lag: i64) -> Option<usize> {
        let index = row * self.down + lag * self.up;
        (0..=self.order).contains(&index).then_some(index as usize)
    }

    /// The work per output with nothing skipped, by Singh's count with its rounding corrected.
    pub fn operations(&self) -> Operations {
        let (mut multiplications, mut additions) = (0, 0);
        for part in &self.parts {
            let (rows, columns) = (part.rows.end - part.rows.start, part.lags.clone().count() as i64);
            let products = rows * (columns / 2) + columns % 2 * ((rows + 1) / 2);
            multiplications += products;
            additions += match (rows, columns) {
                (_, 0) => 0,
                (1, _) => columns - 1,
                _ => products + columns / 2 * 2 - rows % 2,
            };
        }
        self.per_output(multiplications as usize, additions as usize)
    }

    /// The work per output on `taps`, of unity gain, when coefficients of 0 and 1 cost nothing.
    pub fn operations_skipping(&self, taps: &[f64]) -> Operations {
        let weight = |row, lag| self.tap(row, lag).map_or(0.0, |index| taps[index] * self.up as f64);
        let (mut multiplications, mut additions) = (0, 0);
        for Part { rows, lags } in &self.parts {
            let (first, last) = (*lags.start(), *lags.end());
            let columns = lags.clone().count();
            // Whether any row reads the sum, and the difference, of each pair of mirrored inputs.
            let mut needed = vec![[false; 2]; columns / 2];
            for row in rows.start..(rows.start + rows.end + 1) / 2 {
                let mut terms = [0_usize; 2];
                let mut count = |half: usize, coefficient: f64| {
                    terms[half] += usize::from(coefficient != 0.0);
                    multiplications += usize::from(coefficient != 0.0 && !is_copy(coefficient));
                    coefficient != 0.0
                };
                for (column, [sum, difference]) in (0..).zip(&mut needed) {
                    let (near, far) = (weight(row, first + column), weight(row, last - column));
                    *sum |= count(0, (near + far) / 2.0);
                    *difference |= count(1, (near - far) / 2.0);
                }
                if columns % 2 == 1 {
                    count(0, weight(row, (first + last) / 2));
                }
                additions += terms.iter().map(|terms| terms.saturating_sub(1)).sum::<usize>();
                additions += if terms.contains(&0) { 0 } else { 2 };
            }
            additions += needed.iter().flatten().filter(|needed| **needed).count();
        }
        self.per_output(multiplications, additions)
    }

    /// The work per output for any filter, when the zeros that pad the matrix cost nothing.
    pub fn unpadded_operations(&self) -> Operations {
        self.operations_skipping(&(0..=self.order).map(|index| self.any_tap(index)).collect::<Vec<_>>())
    }

    /// The work per output for any filter of even order that is Lth-band with L = `bands`.
    pub fn lth_band_operations(&self, bands: u32) -> Operations {
        let tap = |index: i64| match (2 * index - self.order).abs() / 2 {
            0 => 1.0 / f64::from(bands),
            distance if distance % i64::from(bands) == 0 => 0.0,
            _ => self.any_tap(index),
        };
        self.operations_skipping(&(0..=self.order).map(tap).collect::<Vec<_>>())
    }

    /// Symmetric taps that otherwise all differ stand for any filter, since none of them cancel.
    fn any_tap(&self, index: i64) -> f64 {
        2.0 + (2 * index - self.order).abs() as f64
    }

    fn per_output(&self, multiplications: usize, additions: usize) -> Operations {
        Operations {
            multiplications: multiplications as f64 / self.up as f64,
            additions: additions as f64 / self.up as f64,
        }
    }
}
