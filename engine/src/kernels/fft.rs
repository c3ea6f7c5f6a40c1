//! A complex FFT on the processor's whole vector, with real and imaginary parts apart.
//!
//! With W lanes, lane l of consecutive vectors holds every Wth point from l on. The passes transform
//! those W sequences side by side, in place and with no shuffle. A last step joins them, as in Bailey's
//! four-step FFT: it turns each bin, transposes squares of W vectors, and makes W-point transforms.

use fearless_simd::{Level, Simd, SimdBase, dispatch};

use super::butterfly::{butterfly, product, splat};
use super::roots::Roots;
use super::{Vector, has_many_registers, load, load_unchecked, store_unchecked, transpose};
use crate::float::{Aligned, Float};

/// The most lanes of any vector. A length must be a multiple of this, and at least its square.
pub(crate) const GRAIN: usize = 16;
/// The factors of the passes, in the order in which they are taken out of a length.
const RADICES: [usize; 6] = [8, 4, 2, 3, 5, 7];
/// A block of up to this size stays in the nearest cache through all its passes.
const CACHED_BYTES: usize = 24 << 10;

/// The real parts of some points, and their imaginary parts.
pub(crate) type Split<'a, T> = [&'a mut [T]; 2];

pub(crate) struct Fft<T> {
    simd: Level,
    passes: Vec<Pass<T>>,
    /// The vector in which the passes leave each bin.
    places: Vec<u32>,
    /// For each bin, a vector of real and one of imaginary parts that turn its lanes.
    twiddles: Aligned<T>,
    lane_roots: Vec<[T; 2]>,
}

/// Splits each block into as many as it has roots.
struct Pass<T> {
    roots: Vec<[T; 2]>,
    /// The vectors of a block, after the split.
    span: usize,
    /// One for each vector of a block, butterfly by butterfly.
    twiddles: Vec<[T; 2]>,
}

/// Whether a length is made of factors that have a pass.
pub(crate) fn is_smooth(points: usize) -> bool {
    factors(points, &RADICES).iter().product::<usize>() == points
}

fn factors(mut rest: usize, radices: &[usize]) -> Vec<usize> {
    let mut factors = Vec::new();
    for &radix in radices {
        // Two fours are quicker than an eight and a two.
        while rest.is_multiple_of(radix) && (radix != 8 || rest.trailing_zeros() != 4) {
            factors.push(radix);
            rest /= radix;
        }
    }
    factors
}

impl<T: Float> Fft<T> {
    /// `points` must be smooth, and suit [`GRAIN`].
    pub(crate) fn new(simd: Level, points: usize, accuracy: Roots) -> Self {
        assert!(is_smooth(points) && points.is_multiple_of(GRAIN) && points >= GRAIN * GRAIN);
        let lanes = dispatch!(simd, simd => lanes::<T, _>(simd));
        let all = accuracy.all(points);
        let turn = |index: usize| all(index).map(T::of);
        let roots = |count: usize| (0..count).map(|index| accuracy.one(index, count).map(T::of)).collect();
        let (mut span, mut places, mut passes) = (points / lanes, vec![0], Vec::new());
        // Eight complex points would fill 16 registers, and spill.
        let radices = if has_many_registers::<T>(lanes) { &RADICES } else { &RADICES[1..] };
        for radix in factors(span, radices) {
            let twiddles =
                (0..span).map(|index| turn(index / radix * (index % radix) * (points / span))).collect();
            span /= radix;
            places =
                (0..radix).flat_map(|part| places.iter().map(move |at| at + (part * span) as u32)).collect();
            passes.push(Pass { roots: roots(radix), span, twiddles });
        }

        let mut twiddles = Aligned::zeros(2 * points);
        for (bin, vectors) in twiddles.chunks_exact_mut(2 * lanes).enumerate() {
            for lane in 0..lanes {
                [vectors[lane], vectors[lanes + lane]] = turn(bin * lane);
            }
        }
        Self { simd, passes, places, twiddles, lane_roots: roots(lanes) }
    }

    pub(crate) fn points(&self) -> usize {
        self.twiddles.len() / 2
    }

    /// Writes the DFT of `points`, which it spoils. With the parts of both swapped, it is the inverse DFT.
    pub(crate) fn run(&self, [re, im]: Split<'_, T>, bins: Split<'_, T>) {
        let (re, im) = (&mut re[..self.points()], &mut im[..self.points()]);
        self.split(&self.passes, [re, im]);
        dispatch!(self.simd, simd => self.join_lanes(simd, [re, im], bins));
    }

    fn split(&self, passes: &[Pass<T>], [re, im]: Split<'_, T>) {
        let Some((pass, later)) = passes.split_first() else { return };
        match pass.roots.len() {
            2 => dispatch!(self.simd, simd => pass.run::<_, 2>(simd, [re, im])),
            3 => dispatch!(self.simd, simd => pass.run::<_, 3>(simd, [re, im])),
            4 => dispatch!(self.simd, simd => pass.run::<_, 4>(simd, [re, im])),
            5 => dispatch!(self.simd, simd => pass.run::<_, 5>(simd, [re, im])),
            7 => dispatch!(self.simd, simd => pass.run::<_, 7>(simd, [re, im])),
            _ => dispatch!(self.simd, simd => pass.run::<_, 8>(simd, [re, im])),
        }
        let is_cached = 2 * size_of_val(re) <= CACHED_BYTES;
        let together = if is_cached { re.len() } else { pass.span * self.lane_roots.len() };
        for (re, im) in re.chunks_exact_mut(together).zip(im.chunks_exact_mut(together)) {
            self.split(later, [re, im]);
        }
    }

    #[inline(always)]
    fn join_lanes<S: Simd>(&self, simd: S, points: [&[T]; 2], bins: Split<'_, T>) {
        match const { Vector::<T, S>::LEN } {
            2 => self.join::<S, 2>(simd, points, bins),
            4 => self.join::<S, 4>(simd, points, bins),
            8 => self.join::<S, 8>(simd, points, bins),
            _ => self.join::<S, 16>(simd, points, bins),
        }
    }

    #[inline(always)]
    fn join<S: Simd, const LANES: usize>(
        &self,
        simd: S,
        [re, im]: [&[T]; 2],
        [bins_re, bins_im]: Split<'_, T>,
    ) {
        let count = self.places.len();
        let Some(roots) = self.lane_roots.first_chunk::<LANES>() else { return };
        assert!(LANES == Vector::<T, S>::LEN && LANES <= count);
        let (re, im) = (&re[..count * LANES], &im[..count * LANES]);
        let (bins_re, bins_im) = (&mut bins_re[..count * LANES], &mut bins_im[..count * LANES]);
        for first in (0..count).step_by(LANES) {
            // The last square may overlap the one before.
            let first = first.min(count - LANES);
            let places = &self.places[first..][..LANES];
            let twiddles = &self.twiddles[2 * first * LANES..][..2 * LANES * LANES];
            let mut squares = [[Vector::<T, S>::splat(simd, T::ZERO); LANES]; 2];
            unrolled!(row in 0..LANES => {
                let at = (places[row] as usize).min(count - 1) * LANES;
                // SAFETY: the inputs hold `count` vectors.
                let point = unsafe { [load_unchecked(simd, re, at), load_unchecked(simd, im, at)] };
                let twiddle = [load(simd, twiddles, 2 * row * LANES), load(simd, twiddles, (2 * row + 1) * LANES)];
                [squares[0][row], squares[1][row]] = product::<T, S>(point, twiddle);
            });
            let (re, im) = (transpose::<T, S, _>(squares[0]), transpose::<T, S, _>(squares[1]));
            let mut points = [splat(simd, [T::ZERO; 2]); LANES];
            unrolled!(row in 0..LANES => { points[row] = [re[row], im[row]] });
            let bins = butterfly(simd, points, roots);
            unrolled!(row in 0..LANES => {
                // SAFETY: `first + LANES <= count`, so the vector lies in its row, one of `LANES`.
                unsafe {
                    store_unchecked::<T, S>(bins[row][0], bins_re, first + row * count);
                    store_unchecked::<T, S>(bins[row][1], bins_im, first + row * count);
                }
            });
        }
    }
}

impl<T: Float> Pass<T> {
    #[inline(always)]
    fn run<S: Simd, const RADIX: usize>(&self, simd: S, [mut re, mut im]: Split<'_, T>) {
        let Some(&roots) = self.roots.first_chunk::<RADIX>() else { return };
        let (lanes, (twiddles, _)) = (Vector::<T, S>::LEN, self.twiddles.as_chunks::<RADIX>());
        let stride = twiddles.len() * lanes;
        while let (Some(re), Some(im)) =
            (re.split_off_mut(..RADIX * stride), im.split_off_mut(..RADIX * stride))
        {
            for (column, twiddles) in twiddles.iter().enumerate() {
                let mut points = [splat(simd, [T::ZERO; 2]); RADIX];
                // SAFETY: a block is `RADIX` rows of `stride`, with a vector in each for every column.
                unsafe {
                    unrolled!(row in 0..RADIX => {
                        let at = row * stride + column * lanes;
                        points[row] = [load_unchecked(simd, re, at), load_unchecked(simd, im, at)];
                    });
                    let mut bins = butterfly(simd, points, &roots);
                    if column > 0 {
                        for row in 1..RADIX {
                            bins[row] = product::<T, S>(bins[row], splat(simd, twiddles[row]));
                        }
                    }
                    unrolled!(row in 0..RADIX => {
                        store_unchecked::<T, S>(bins[row][0], re, row * stride + column * lanes);
                        store_unchecked::<T, S>(bins[row][1], im, row * stride + column * lanes);
                    });
                }
            }
        }
    }
}

fn lanes<T: Float, S: Simd>(_: S) -> usize {
    Vector::<T, S>::LEN
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{instruction_sets, noise};

    fn check<T: Float>(length: usize, tolerance: f64) {
        let points = [1, 2].map(|seed| noise::<f64>(length, seed));
        let roots: Vec<[f64; 2]> = (0..length).map(|index| Roots::Quick.one(index, length)).collect();
        let plain = |bin: usize| {
            (0..length).fold([0.0; 2], |[re, im], index| {
                let ([a, b], [c, d]) = ([points[0][index], points[1][index]], roots[bin * index % length]);
                [re + a * c - b * d, im + a * d + b * c]
            })
        };
        let expected: Vec<[f64; 2]> = (0..length).map(plain).collect();
        for (simd, accuracy) in
            instruction_sets().into_iter().flat_map(|simd| [(simd, Roots::Quick), (simd, Roots::Precise)])
        {
            let [mut re, mut im, mut bins_re, mut bins_im] =
                [1, 2, 3, 4].map(|seed| noise::<T>(length, seed));
            Fft::new(simd, length, accuracy).run([&mut re, &mut im], [&mut bins_re, &mut bins_im]);
            for (bin, [re, im]) in expected.iter().enumerate() {
                let error = (bins_re[bin].widen() - re).hypot(bins_im[bin].widen() - im);
                assert!(error < tolerance * (length as f64).sqrt(), "{simd:?} {length} at {bin}: {error}");
            }
        }
    }

    #[test]
    fn every_width_matches_the_scalar_sum() {
        for length in [256, 16 * 18, 16 * 25, 512, 16 * 147, 16 * 210, 4096] {
            check::<f32>(length, 1e-6);
            check::<f64>(length, 1e-13);
        }
    }
}
