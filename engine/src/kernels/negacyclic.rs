//! Convolution of real blocks through a complex FFT of half their length.
//!
//! Modulo `x^2N + 1`, a real polynomial is a complex one modulo `x^N - i`, with its upper half as the imaginary
//! parts. Twisted by the 4Nth roots of unity, that is a cyclic convolution of N points. What wraps round changes
//! its sign, and is dropped anyway. Unlike a real FFT, this needs no pass that pairs mirrored bins.

use std::iter::zip;

use fearless_simd::{Level, Simd, SimdBase, SimdFloat};

use super::butterfly::{Points, product, splat};
use super::fft::{self, Fft, SIDE};
use super::roots::Roots;
use super::{Vector, has_many_registers, load, store};
use crate::float::{Aligned, Float};

/// Transforms between 2N real samples and a spectrum: N real parts, then N imaginary.
pub(crate) struct Negacyclic<T> {
    fft: Fft<T>,
    /// Cosines, then sines.
    twist: Aligned<T>,
    scratch: Aligned<T>,
    work: Aligned<T>,
}

impl<T: Float> Negacyclic<T> {
    pub(crate) fn new(simd: Level, bins: usize) -> Self {
        let mut twist = Aligned::zeros(2 * bins);
        for index in 0..bins {
            [twist[index], twist[bins + index]] = Roots::Precise.one(4 * bins - index, 4 * bins).map(T::of);
        }
        Self {
            fft: Fft::new(simd, bins, Roots::Precise),
            twist,
            scratch: Aligned::zeros(4 * bins),
            work: Aligned::zeros(2 * bins),
        }
    }

    /// Transforms N samples and the next N, or silence, into tiles that start `stride` apart.
    #[inline(always)]
    pub(crate) fn forward<S: Simd>(
        &mut self,
        simd: S,
        earlier: &[T],
        later: Option<&[T]>,
        tiles: &mut [T],
        stride: usize,
    ) {
        let (bins, lanes, size) = (self.fft.points(), Vector::<T, S>::LEN, tile_bins::<T>());
        let (earlier, twist) = (&earlier[..bins], &self.twist[..2 * bins]);
        if fft::is_square::<T, S>(bins) {
            let mut points = [splat(simd, [T::ZERO; 2]); SIDE];
            for (row, point) in points.iter_mut().enumerate() {
                *point = twisted(simd, (earlier, later), twist, row * lanes);
            }
            return self.fft.run_square(
                simd,
                points,
                #[inline(always)]
                |row, point| {
                    let tile = &mut tiles[row * lanes / size * stride..][..2 * size];
                    store_both::<T, S>(point, tile, row * lanes % size);
                },
            );
        }
        let (points, spectrum) = self.scratch.split_at_mut(2 * bins);
        for start in (0..bins).step_by(lanes) {
            store_both::<T, S>(twisted(simd, (earlier, later), twist, start), points, start);
        }
        let (re, im) = spectrum.split_at_mut(bins);
        self.fft.run(points.split_at(bins).into(), self.work.split_at_mut(bins).into(), [re, im]);
        for (index, (re, im)) in zip(re.chunks_exact(size), im.chunks_exact(size)).enumerate() {
            let tile = &mut tiles[index * stride..][..2 * size];
            tile[..size].copy_from_slice(re);
            tile[size..].copy_from_slice(im);
        }
    }

    /// Writes the later N samples, N times too large. The inverse DFT is the DFT with the parts swapped, before and after.
    #[inline(always)]
    pub(crate) fn inverse<S: Simd>(&mut self, simd: S, spectrum: &[T], samples: &mut [T]) {
        let (bins, lanes) = (self.fft.points(), Vector::<T, S>::LEN);
        let (samples, twist, (re, im)) =
            (&mut samples[..bins], &self.twist[..2 * bins], spectrum[..2 * bins].split_at(bins));
        if fft::is_square::<T, S>(bins) {
            let mut points = [splat(simd, [T::ZERO; 2]); SIDE];
            for (row, point) in points.iter_mut().enumerate() {
                *point = [load(simd, im, row * lanes), load(simd, re, row * lanes)];
            }
            return self.fft.run_square(
                simd,
                points,
                #[inline(always)]
                |row, point| {
                    let [later, _] = product::<T, S>(point, load_both(simd, twist, row * lanes));
                    store::<T, S>(later, samples, row * lanes);
                },
            );
        }
        let points = &mut self.scratch[..2 * bins];
        self.fft.run([im, re], self.work.split_at_mut(bins).into(), points.split_at_mut(bins).into());
        for start in (0..bins).step_by(lanes) {
            let [later, _] = product::<T, S>(load_both(simd, points, start), load_both(simd, twist, start));
            store::<T, S>(later, samples, start);
        }
    }
}

#[inline(always)]
fn twisted<T: Float, S: Simd>(
    simd: S,
    (earlier, later): (&[T], Option<&[T]>),
    twist: &[T],
    start: usize,
) -> Points<T, S> {
    let (re, [cos, sin]) = (load(simd, earlier, start), load_both(simd, twist, start));
    match later {
        Some(later) => product::<T, S>([re, load(simd, later, start)], [cos, sin]),
        None => [re * cos, re * sin],
    }
}

/// A vector from each half of `parts`.
#[inline(always)]
fn load_both<T: Float, S: Simd>(simd: S, parts: &[T], start: usize) -> Points<T, S> {
    [load(simd, parts, start), load(simd, parts, parts.len() / 2 + start)]
}

#[inline(always)]
fn store_both<T: Float, S: Simd>([re, im]: Points<T, S>, parts: &mut [T], start: usize) {
    store::<T, S>(re, parts, start);
    store::<T, S>(im, parts, parts.len() / 2 + start);
}

/// The bins that are multiplied at once. In a *tile*, their real parts are followed by their imaginary parts.
pub(crate) const fn tile_bins<T: Float>() -> usize {
    4 * T::MAX_LANES
}

/// Multiplies each tile of the `runs` by the next of `gains`, and sums them in that order into the bins of
/// `sum` from `first` on. With `ADDS` off, it replaces what was there.
#[inline(always)]
pub(crate) fn multiply<T: Float, S: Simd, const ADDS: bool>(
    simd: S,
    runs: &[&[T]],
    gains: &[T],
    sum: &mut [T],
    first: usize,
) {
    let (lanes, size) = (Vector::<T, S>::LEN, tile_bins::<T>());
    let (sum_re, sum_im) = sum.split_at_mut(sum.len() / 2);
    let (sum_re, sum_im) = (&mut sum_re[first..][..size], &mut sum_im[first..][..size]);
    // The four real products have a sum each, so that none waits for another.
    let vectors = if has_many_registers::<T>(lanes) { 4 } else { 2 };
    for start in (0..size / (vectors * lanes)).map(|group| group * vectors * lanes) {
        let mut sums = [[Vector::<T, S>::splat(simd, T::ZERO); 4]; 4];
        for (index, [ac, _, ad, _]) in sums[..vectors].iter_mut().enumerate().filter(|_| ADDS) {
            (*ac, *ad) =
                (load(simd, sum_re, start + index * lanes), load(simd, sum_im, start + index * lanes));
        }
        let mut gains = gains;
        for run in runs {
            let own = gains.split_off(..run.len()).unwrap_or_default();
            for (tile, gains) in zip(run.chunks_exact(2 * size), own.chunks_exact(2 * size)) {
                for (index, [ac, bd, ad, bc]) in sums[..vectors].iter_mut().enumerate() {
                    let at = start + index * lanes;
                    let (a, b) = (load(simd, tile, at), load(simd, tile, size + at));
                    let (c, d) = (load(simd, gains, at), load(simd, gains, size + at));
                    (*ac, *bd, *ad, *bc) =
                        (a.mul_add(c, *ac), b.mul_add(d, *bd), a.mul_add(d, *ad), b.mul_add(c, *bc));
                }
            }
        }
        for (index, &[ac, bd, ad, bc]) in sums[..vectors].iter().enumerate() {
            store::<T, S>(ac - bd, sum_re, start + index * lanes);
            store::<T, S>(ad + bc, sum_im, start + index * lanes);
        }
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;

    use super::*;
    use crate::kernels::testing::{instruction_sets, noise};

    fn convolve<S: Simd>(
        simd: S,
        transform: &mut Negacyclic<f64>,
        samples: &[f64],
        taps: &[f64],
    ) -> Vec<f64> {
        let (bins, size) = (samples.len(), 2 * tile_bins::<f64>());
        let ([mut tiles, mut gains, mut sum], mut found) =
            ([(); 3].map(|()| vec![0.0; 2 * bins]), vec![0.0; bins]);
        transform.forward(simd, samples, None, &mut tiles, size);
        transform.forward(simd, taps, Some(&taps[bins..]), &mut gains, size);
        for (index, (tile, gains)) in zip(tiles.chunks(size), gains.chunks(size)).enumerate() {
            multiply::<f64, S, false>(simd, &[tile], gains, &mut sum, index * size / 2);
        }
        transform.inverse(simd, &sum, &mut found);
        found
    }

    #[test]
    fn every_width_convolves_as_the_plain_sum_does() {
        for (simd, bins) in instruction_sets().into_iter().flat_map(|simd| [(simd, 64), (simd, 256)]) {
            let (samples, taps, transform) =
                (noise(bins, 1), noise(2 * bins, 2), &mut Negacyclic::new(simd, bins));
            for (frame, found) in
                dispatch!(simd, simd => convolve(simd, transform, &samples, &taps)).iter().enumerate()
            {
                let plain: f64 = (0..bins).map(|index| samples[index] * taps[bins + frame - index]).sum();
                assert!((found / bins as f64 - plain).abs() < 1e-13, "{simd:?} {bins} at {frame}");
            }
        }
    }
}
