//! Encodes one channel of a block, as a constant, as it is, or as a prediction and what that leaves.

use fearless_simd::{Level, dispatch};

use super::bit_writer::BitWriter;
use super::predictor::{Analyser, Fit, MOST_ORDER, Predictor};
use super::rice::{Residual, estimated_bits};

/// One channel's samples, after [`MOST_ORDER`] zeros that let every prediction read as far back.
#[derive(Clone, Default)]
pub(super) struct Plane {
    padded: Vec<i32>,
    /// The bits that are 0 in every sample, and have been shifted out, and those that are left.
    wasted_bits: u32,
    bits: u32,
    /// `None` if all the samples are equal.
    fit: Option<Fit>,
}

impl Plane {
    /// Room for the samples of the next block.
    pub fn room(&mut self, frames: usize) -> &mut [i32] {
        self.padded.resize(MOST_ORDER + frames, 0);
        &mut self.padded[MOST_ORDER..]
    }

    pub fn samples(&self) -> &[i32] {
        &self.padded[MOST_ORDER..]
    }

    /// Prepares to write samples of `bits`, and returns about how many bits that will take.
    pub fn analyse(&mut self, bits: u32, analyser: &mut Analyser) -> f64 {
        let samples = &mut self.padded[MOST_ORDER..];
        (self.wasted_bits, self.bits, self.fit) = (0, bits, None);
        if samples.iter().all(|&sample| sample == samples[0]) {
            return 0.0;
        }
        if samples.iter().all(|sample| sample & 1 == 0) {
            self.wasted_bits =
                samples.iter().fold(0, |all, sample| all | sample).trailing_zeros().min(bits - 1);
            self.bits -= self.wasted_bits;
            samples.iter_mut().for_each(|sample| *sample >>= self.wasted_bits);
        }
        self.fit.insert(analyser.fit(samples, self.bits)).bits
    }

    /// `residuals` are room to work in.
    pub fn write(&self, residuals: &mut [Residual; 2], writer: &mut BitWriter) {
        dispatch!(Level::new(), _ => self.write_smallest(residuals, writer));
    }

    #[inline(always)]
    fn write_smallest(&self, [best, tried]: &mut [Residual; 2], writer: &mut BitWriter) {
        let (samples, bits) = (self.samples(), self.bits);
        let Some(fit) = &self.fit else { return self.write_start(0, &samples[..1], writer) };
        let (mut least_bits, mut chosen) = (samples.len() as u64 * u64::from(bits), None);
        // Small players sum 16-bit audio in 32 bits.
        let most_precision = if bits <= 17 { (29 - bits).min(15) } else { 15 };
        let fitted = fit.rounded(most_precision).map(|predictor| (0, predictor));
        for (likely_bits, predictor) in fitted.into_iter().chain([self.best_fixed()]) {
            // The estimate is rough, so a near miss is tried too.
            if likely_bits - likely_bits / 32 < least_bits && self.subtract(&predictor, tried) {
                let Predictor { order, precision, .. } = predictor;
                let header_bits = order as u32 * (bits + precision) + if precision > 0 { 9 } else { 0 };
                let size = u64::from(header_bits) + tried.plan();
                if size < least_bits {
                    (least_bits, chosen) = (size, Some(predictor));
                    std::mem::swap(best, tried);
                }
            }
        }
        let Some(Predictor { order, weights, shift, precision }) = chosen else {
            return self.write_start(1, samples, writer);
        };
        self.write_start(order + if precision > 0 { 31 } else { 8 }, &samples[..order], writer);
        if precision > 0 {
            writer.unsigned(((precision - 1) << 5 | shift).into(), 9);
            writer.signed(&weights[..order], precision);
        }
        best.write(writer);
    }

    /// The header, and the samples that are written as they are.
    fn write_start(&self, kind: usize, samples: &[i32], writer: &mut BitWriter) {
        writer.unsigned((kind as u64) << 1 | u64::from(self.wasted_bits > 0), 8);
        if self.wasted_bits > 0 {
            writer.unsigned(1, self.wasted_bits);
        }
        writer.signed(samples, self.bits);
    }

    /// The fixed predictor that leaves the least, and about how many bits that takes.
    #[inline(always)]
    fn best_fixed(&self) -> (u64, Predictor) {
        let mut sums = [0; 5];
        // Differences may wrap above 27 bits, which can only lead to a worse choice.
        for &[mut fourth, mut third, mut second, mut first, mut error] in self.samples().array_windows() {
            for sum in &mut sums {
                *sum += u64::from(error.unsigned_abs());
                (error, first, second, third, fourth) = (
                    error.wrapping_sub(first),
                    first.wrapping_sub(second),
                    second.wrapping_sub(third),
                    third.wrapping_sub(fourth),
                    0,
                );
            }
        }
        let (sum, order) = sums.into_iter().zip(0..).min().unwrap_or_default();
        (estimated_bits(2 * sum, self.samples().len() as u64), Predictor::fixed(order))
    }

    /// Fills `residual`, and says whether it fits in the 32 bits that FLAC allows.
    #[inline(always)]
    fn subtract(&self, predictor: &Predictor, residual: &mut Residual) -> bool {
        let order = predictor.order;
        residual.order = order;
        residual.folded.resize(self.samples().len(), 0);
        residual.folded[..order].fill(0);
        let (padded, folded) = (&self.padded[order..], &mut residual.folded[order..]);
        let largest = match order {
            ..=4 => fold_errors::<4>(padded, predictor, folded),
            5..=8 => fold_errors::<8>(padded, predictor, folded),
            _ => fold_errors::<MOST_ORDER>(padded, predictor, folded),
        };
        largest < u32::MAX.into()
    }
}

/// Fills `folded` with the errors of predicting all but the first [`MOST_ORDER`] samples, and returns the largest.
#[inline(always)]
fn fold_errors<const TAPS: usize>(samples: &[i32], predictor: &Predictor, folded: &mut [u32]) -> u64 {
    let Predictor { weights, shift, .. } = *predictor;
    let mut largest = 0;
    for (folded, run) in folded.iter_mut().zip(samples.array_windows::<{ MOST_ORDER + 1 }>()) {
        let mut guess = 0;
        for tap in 0..TAPS {
            guess += i64::from(weights[tap]) * i64::from(run[MOST_ORDER - 1 - tap]);
        }
        let error = i64::from(run[MOST_ORDER]) - (guess >> shift);
        let code = (error << 1 ^ error >> 63) as u64;
        (*folded, largest) = (code as u32, largest.max(code));
    }
    largest
}
