//! Rabiner's search for the shortest filter, over both parities.
//!
//! Rabiner walks from the estimate two taps at a time. This search ends on the same length, but
//! lets each miss say how far to jump, so that a long filter takes a few designs and not dozens.

use super::{Length, Lowpass, LowpassSpec, MIN_TAPS, Trial};

/// The natural logarithm of the error falls by about this much per tap and unit of transition width.
const SLOPE: f64 = 1.68;
/// After this many jumps the error is not falling as predicted, and the search halves its bracket.
const GUIDED_TRIALS: usize = 8;
const MAX_FAILURES: usize = 4;

pub(super) struct Search<'a> {
    pub spec: &'a LowpassSpec,
    pub estimate: usize,
    pub limit: usize,
    /// Makes the filter of one length, unless that fails to converge.
    pub design: &'a dyn Fn(usize) -> Option<Lowpass>,
    pub progress: &'a mut dyn FnMut(Trial),
}

impl Search<'_> {
    pub fn run(&mut self, length: Length) -> Option<Lowpass> {
        match length {
            Length::Exactly(taps) => self.attempt(taps).0,
            Length::Odd => self.shortest(self.estimate | 1, self.limit),
            Length::Even => self.shortest(self.estimate.next_multiple_of(2), self.limit),
            Length::Shortest => match self.shortest(self.estimate, self.limit) {
                Some(first) => self.shortest(first.taps.len() - 1, first.taps.len() - 1).or(Some(first)),
                None => self.shortest(self.estimate + 1, self.limit),
            },
        }
    }

    /// The shortest filter that passes, of `start`'s parity and at most `limit` taps.
    fn shortest(&mut self, start: usize, limit: usize) -> Option<Lowpass> {
        // Lengths are `2 * half + parity`, and `low..high` are the halves not yet ruled out.
        let parity = start % 2;
        let (mut low, mut high) = ((MIN_TAPS - parity).div_ceil(2), (limit - parity) / 2 + 1);
        let (mut half, mut best) = (start / 2, None);
        let (mut trials, mut failures) = (0, 0);
        while low < high && failures < MAX_FAILURES {
            half = half.clamp(low, high - 1);
            let (lowpass, excess) = self.attempt(2 * half + parity);
            trials += 1;
            if lowpass.is_none() {
                // Convergence fails when a filter is better than needed, so look lower first.
                failures += 1;
                if half > low && best.is_none() {
                    half -= (half - low).div_ceil(8);
                    continue;
                }
            }
            if excess <= 1.0 {
                (high, best) = (half, lowpass);
            } else {
                low = half + 1;
            }
            let jump = excess.ln() / (2.0 * SLOPE * self.spec.transition());
            half = match best {
                _ if !jump.is_finite() => half,
                _ if trials < GUIDED_TRIALS => (half as f64 + jump).ceil() as usize,
                Some(_) => (low + high) / 2,
                None => half + half / 8,
            };
        }
        best
    }

    fn attempt(&mut self, taps: usize) -> (Option<Lowpass>, f64) {
        let lowpass = (self.design)(taps);
        let excess = lowpass.as_ref().map_or(f64::INFINITY, |lowpass| self.spec.excess(lowpass.errors));
        (self.progress)(Trial { taps, excess });
        (lowpass, excess)
    }
}
