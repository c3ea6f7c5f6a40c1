//! Smith and Gossett's time register: a fixed-point time whose bits, from the top, are an input
//! index, a table index and a fraction.

use crate::bank::Table;
use crate::float::Float;
use crate::kernels::rows::{Reads, Rows};

/// A table in the arithmetic of its quality, ready to be read at any time.
pub(crate) struct Lookup<T> {
    pub(crate) rows: Rows<T>,
    phase_bits: u32,
}

impl<T: Float> Lookup<T> {
    pub(crate) fn new(table: &Table) -> Self {
        Self { rows: Rows::from_table(table), phase_bits: table.phases().ilog2() }
    }

    /// Splits `times`, which have `fraction_bits` below the input index, into `reads`.
    /// `start` says where the samples for an input index begin.
    #[inline(always)]
    pub(crate) fn aim(
        &self,
        reads: &mut Reads<T>,
        times: impl Iterator<Item = i64>,
        fraction_bits: u32,
        start: impl Fn(i64) -> u32,
    ) {
        let (phase_bits, piece_size) = (self.phase_bits, self.rows.piece_size() as u32);
        let fields = reads.starts.iter_mut().zip(&mut reads.pieces).zip(&mut reads.fractions);
        for (((first, piece), eta), time) in fields.zip(times) {
            let fraction = (time as u64) << (64 - fraction_bits);
            *first = start(time >> fraction_bits);
            *piece = ((fraction >> 1) >> (63 - phase_bits)) as u32 * piece_size;
            *eta = T::of_fraction(fraction << phase_bits);
        }
    }
}
