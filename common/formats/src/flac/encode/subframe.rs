//! Encodes one channel of a block, as a constant, as it is, or as a prediction and what that leaves.

use fearless_simd::{Level, dispatch};

use super::bit_writer::BitWriter;
use super::predictor::{Analyser, Fit, MOST_ORDER, Predictor};
use super::rice::{Residual, estimated_bits};

/// A subframe of fewer bits a sample is so near to silence that the estimates of its size are poor.
const QUIET_BITS: f64 = 4.0;
/// The fourth differences of wider samples may not fit in 32 bits.
const EXACT_DIFFERENCE_BITS: u32 = 27;

/// One channel's samples, after [`MOST_ORDER`] zeros that let every prediction read as far back.
#[derive(Clone, Default)]
pub(super) struct Plane {
    padded: Vec<i32>,
    /// The bits that are 0 in every sample, and have been shifted out, and those that are left.
    wasted_bits: u32,
    bits: u32,
    /// By order. There are none if all the samples are equal.
    fits: Vec<Fit>,
    /// `None` if the samples are written as they are.
    predictor: Option<Predictor>,
    residual: Residual,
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

    /// Looks at the samples, which have `bits`.
    pub fn analyse(&mut self, bits: u32, analyser: &mut Analyser) {
        let samples = &mut self.padded[MOST_ORDER..];
        (self.wasted_bits, self.bits) = (0, bits);
        if samples.iter().all(|&sample| sample == samples[0]) {
            return self.fits.clear();
        }
        if samples.iter().all(|sample| sample & 1 == 0) {
            let used = samples.iter().fold(0, |all, sample| all | sample);
            self.wasted_bits = used.trailing_zeros().min(bits - 1);
            self.bits -= self.wasted_bits;
            samples.iter_mut().for_each(|sample| *sample >>= self.wasted_bits);
        }
        analyser.fit(samples, self.bits, &mut self.fits);
    }

    fn best_fit(&self) -> Option<&Fit> {
        self.fits.iter().min_by(|one, other| one.bits.total_cmp(&other.bits))
    }

    pub fn estimated_bits(&self) -> u64 {
        self.best_fit().map_or(0, |fit| fit.bits as u64)
    }

    pub fn is_quiet(&self) -> bool {
        self.best_fit().is_some_and(|fit| fit.bits < QUIET_BITS * self.samples().len() as f64)
    }

    /// Chooses the predictor, and returns the subframe's size in bits. `spare` is room to work in.
    pub fn plan(&mut self, spare: &mut Residual) -> u64 {
        self.predictor = None;
        let Some(best) = self.best_fit() else { return self.bits.into() };
        let simpler = [1, 2, 4, 8]
            .into_iter()
            .filter(|_| self.is_quiet() || best.is_coarse)
            .filter_map(|order| self.fits.get(order));
        let fitted: Vec<_> = [best].into_iter().chain(simpler).filter_map(Fit::rounded).collect();
        let mut least_bits = self.samples().len() as u64 * u64::from(self.bits);
        for predictor in fitted {
            dispatch!(Level::new(), _ => self.try_predictor(predictor, &mut least_bits, spare));
        }
        let (likely_bits, fixed) = dispatch!(Level::new(), _ => self.best_fixed());
        // The estimate is rough, so a near miss is tried too.
        if likely_bits - likely_bits / 32 < least_bits {
            dispatch!(Level::new(), _ => self.try_predictor(fixed, &mut least_bits, spare));
        }
        // Such wide samples can mislead that estimate, and overflow every other prediction.
        if self.bits > EXACT_DIFFERENCE_BITS {
            self.try_predictor(Predictor::fixed(0), &mut least_bits, spare);
        }
        least_bits
    }

    #[inline(always)]
    fn try_predictor(&mut self, predictor: Predictor, least_bits: &mut u64, spare: &mut Residual) {
        if self.subtract(&predictor, spare) {
            let Predictor { order, precision, .. } = predictor;
            let header_bits = order as u32 * (self.bits + precision) + if precision > 0 { 9 } else { 0 };
            let bits = u64::from(header_bits) + spare.plan();
            if bits < *least_bits {
                (*least_bits, self.predictor) = (bits, Some(predictor));
                std::mem::swap(&mut self.residual, spare);
            }
        }
    }

    /// Writes what [`plan`](Self::plan) chose.
    pub fn write(&self, writer: &mut BitWriter) {
        let samples = self.samples();
        match self.predictor {
            None if self.fits.is_empty() => self.write_start(0, &samples[..1], writer),
            None => self.write_start(1, samples, writer),
            Some(Predictor { order, weights, shift, precision }) => {
                self.write_start(order + if precision > 0 { 31 } else { 8 }, &samples[..order], writer);
                if precision > 0 {
                    writer.unsigned(((precision - 1) << 5 | shift).into(), 9);
                    writer.signed(&weights[..order], precision);
                }
                dispatch!(Level::new(), _ => self.residual.write(writer));
            }
        }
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
        // The level may change within a block, and the partitions will follow it.
        const PIECE: usize = 256;
        let (samples, mut sizes) = (self.samples(), [0; 5]);
        for start in (0..samples.len().saturating_sub(4)).step_by(PIECE) {
            let piece = &samples[start..samples.len().min(start + PIECE + 4)];
            for (size, sum) in sizes.iter_mut().zip(folded_differences(piece)) {
                *size += estimated_bits(sum, piece.len() as u64 - 4);
            }
        }
        let (size, order) = sizes.into_iter().zip(0..).min().unwrap_or_default();
        (size, Predictor::fixed(order))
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

/// The sums of the differences of orders 0 to 4. They may wrap above [`EXACT_DIFFERENCE_BITS`].
#[inline(always)]
fn folded_differences(samples: &[i32]) -> [u64; 5] {
    let mut sums = [0; 5];
    for &(mut run) in samples.array_windows::<5>() {
        for sum in &mut sums {
            *sum += u64::from((run[4] << 1 ^ run[4] >> 31) as u32);
            run = [
                0,
                run[1].wrapping_sub(run[0]),
                run[2].wrapping_sub(run[1]),
                run[3].wrapping_sub(run[2]),
                run[4].wrapping_sub(run[3]),
            ];
        }
    }
    sums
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
