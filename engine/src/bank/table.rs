//! Smith and Gossett's table, laid out in rows and carried to higher differences.

use std::f64::consts::PI;

use super::error::{BankError, require};
use super::stage::{Taps, validate_taps};

/// A continuous kernel, `taps` samples wide and centred on time 0.
///
/// Each sample interval is cut into `phases` pieces. A piece holds `order + 1` rows of `taps`
/// values: the kernel at the start of the piece, then its differences, as the coefficients of a
/// polynomial in the fraction η. Order 1 is the paper's linear interpolation.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    pub(super) taps: usize,
    pub(super) phases: usize,
    pub(super) order: usize,
    pub(super) rows: Taps,
}

impl Table {
    /// The highest order of interpolation between entries.
    pub const MAX_ORDER: usize = 7;
    /// The highest that the engine reads for each output. A higher one is only a compact way to store a kernel.
    const MAX_READ_ORDER: usize = 3;
    /// With this many phases, a cubic table errs by under -230 dB.
    const CUBIC_PHASES: usize = 256;

    /// Tabulates `kernel`, a function of time in samples.
    ///
    /// `taps` is even, `phases` is a power of two, and `order` is 1 to [`Self::MAX_ORDER`]. The
    /// polynomials meet the kernel at Chebyshev's nodes, so they stray from it by at most
    /// `2·D / ((order + 1)! · (4·phases)^(order + 1))`, where D bounds its derivative of that degree.
    pub fn from_kernel(
        taps: usize,
        phases: usize,
        order: usize,
        kernel: impl Fn(f64) -> f64,
    ) -> Result<Self, BankError> {
        validate_shape(taps, phases, order)?;
        let terms = order + 1;
        let nodes: Vec<f64> =
            (0..terms).map(|node| 0.5 - 0.5 * (PI * (node as f64 + 0.5) / terms as f64).cos()).collect();
        let mut rows = vec![0.0; phases * terms * taps];
        for (phase, piece) in rows.chunks_exact_mut(terms * taps).enumerate() {
            for tap in 0..taps {
                let start = (taps / 2) as f64 - 1.0 - tap as f64;
                let polynomial =
                    polynomial_through(&nodes, |node| kernel(start + (phase as f64 + node) / phases as f64));
                for (row, coefficient) in piece.chunks_exact_mut(taps).zip(polynomial) {
                    row[tap] = coefficient;
                }
            }
        }
        Ok(Self { taps, phases, order, rows: rows.into() })
    }

    /// The kernel's width in samples.
    pub fn taps(&self) -> usize {
        self.taps
    }

    /// The entries per sample: the paper's L.
    pub fn phases(&self) -> usize {
        self.phases
    }

    /// The degree of the polynomial between entries.
    pub fn order(&self) -> usize {
        self.order
    }

    /// The rows of piece `phase`, lowest power first, each with the oldest sample's weight first.
    ///
    /// They weigh samples `n + 1 - taps/2 ..= n + taps/2` for a read at `n + (phase + η) / phases`.
    pub fn piece(&self, phase: usize) -> &[f64] {
        let size = (self.order + 1) * self.taps;
        &self.rows[phase % self.phases * size..][..size]
    }

    /// The kernel at `time` samples from its centre, and zero beyond its ends.
    pub fn at(&self, time: f64) -> f64 {
        let entry = (time + (self.taps / 2) as f64) * self.phases as f64;
        if !(0.0..(self.taps * self.phases) as f64).contains(&entry) {
            return 0.0;
        }
        let whole = entry as usize;
        let fraction = entry - whole as f64;
        let tap = self.taps - 1 - (whole >> self.phases.ilog2());
        let piece = self.piece(whole);
        (0..=self.order).rev().fold(0.0, |sum, power| sum * fraction + piece[power * self.taps + tap])
    }

    /// The same kernel, `factor` times as wide, which divides its cutoff by `factor`. It can be read for each output.
    pub(crate) fn stretched(&self, factor: f64) -> Result<Self, BankError> {
        let order = self.order.min(Self::MAX_READ_ORDER);
        if factor == 1.0 && order == self.order {
            return Ok(self.clone());
        }
        let phases = if order == self.order { self.phases } else { Self::CUBIC_PHASES };
        let taps = ((self.taps as f64 * factor).ceil() as usize).next_multiple_of(2);
        let phases = ((phases as f64 / factor).ceil() as usize).next_power_of_two();
        Self::from_kernel(taps, phases, order, |time| self.at(time / factor) / factor)
    }

    pub(super) fn validate(&self) -> Result<(), BankError> {
        validate_shape(self.taps, self.phases, self.order)?;
        validate_taps(&self.rows)?;
        require(self.rows.len() == self.taps * self.phases * (self.order + 1), "a table has the wrong size")
    }
}

fn validate_shape(taps: usize, phases: usize, order: usize) -> Result<(), BankError> {
    require((2..=1024).contains(&taps) && taps.is_multiple_of(2), "a table needs an even 2 to 1024 taps")?;
    require(
        phases.is_power_of_two() && phases <= 1 << 14,
        "a table's phases must be a power of two up to 16384",
    )?;
    require((1..=Table::MAX_ORDER).contains(&order), "a table's order must be 1 to 7")
}

/// Newton's divided differences, multiplied out into powers.
fn polynomial_through(nodes: &[f64], value: impl Fn(f64) -> f64) -> [f64; Table::MAX_ORDER + 1] {
    let mut terms = [0.0; Table::MAX_ORDER + 1];
    for (term, &node) in terms.iter_mut().zip(nodes) {
        *term = value(node);
    }
    let order = nodes.len() - 1;
    for span in 1..=order {
        for index in (span..=order).rev() {
            terms[index] = (terms[index] - terms[index - 1]) / (nodes[index] - nodes[index - span]);
        }
    }
    for node in (0..order).rev() {
        for index in node..order {
            terms[index] -= nodes[node] * terms[index + 1];
        }
    }
    terms
}
