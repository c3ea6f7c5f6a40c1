//! A complex FFT on the processor's whole vector, with real and imaginary parts apart.
//!
//! With W lanes, lane l of consecutive vectors holds every Wth point from l on. The passes transform
//! those W sequences side by side, in place and with no shuffle. A last step joins them, as in Bailey's
//! four-step FFT: it turns each bin, transposes squares of W vectors, and makes W-point transforms.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod pass;
mod square;
mod windows;

use std::iter::zip;

use fearless_simd::{Level, Simd, SimdBase, dispatch};

use self::pass::Pass;
use self::square::{join_square, load_pair};
use self::windows::Rows;
pub(crate) use self::windows::{Split, Window};
use super::butterfly::{Points, butterfly, product};
use super::roots::Roots;
use super::{Vector, has_many_registers, lanes, load_unchecked, store_unchecked};
use crate::float::{Aligned, Float};

/// The most lanes of any vector. A multiple of this that is at least its square suits any type.
pub(crate) const GRAIN: usize = 16;
/// The factors of the passes, in the order in which they are taken out of a length.
const RADICES: [usize; 6] = [8, 4, 2, 3, 5, 7];
/// A block of up to this size stays in the nearest cache through all its passes.
const CACHED_BYTES: usize = 24 << 10;

/// A transform of this many vectors, each of this many lanes, fits in the registers.
pub(super) const SIDE: usize = 8;

/// A gain for each bin, in the order in which the last step makes them.
pub(crate) struct Gains<T>(Aligned<T>);

pub(crate) struct Fft<T> {
    simd: Level,
    passes: Vec<Pass<T>>,
    /// The vector in which the passes leave each bin.
    places: Vec<u32>,
    /// For each bin, a vector of real and one of imaginary parts that turn its lanes.
    twiddles: Aligned<T>,
    lane_roots: Vec<[T; 2]>,
    /// Room for two rows that lie only partly in a window.
    spare_rows: Aligned<T>,
}

/// Whether a length is made of factors that have a pass.
pub(crate) fn is_smooth(points: usize) -> bool {
    factors(points, &RADICES).iter().product::<usize>() == points
}

/// Whether [`Fft::run_square`] serves a length.
#[inline(always)]
pub(super) fn is_square<T: Float, S: Simd>(points: usize) -> bool {
    Vector::<T, S>::LEN == SIDE && has_many_registers::<T>(SIDE) && points == SIDE * SIDE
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
    /// `points` must be smooth: a multiple of the most lanes of `T`, and at least their square.
    pub(crate) fn new(simd: Level, points: usize, accuracy: Roots) -> Self {
        assert!(is_smooth(points) && points.is_multiple_of(T::MAX_LANES) && points >= T::MAX_LANES.pow(2));
        let lanes = lanes::<T>(simd);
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
        let spare_rows = Aligned::zeros(4 * places.len());
        Self { simd, passes, places, twiddles, lane_roots: roots(lanes), spare_rows }
    }

    pub(crate) fn points(&self) -> usize {
        self.twiddles.len() / 2
    }

    /// The first bins of the last step's squares. The last square may overlap the one before.
    #[inline(always)]
    fn squares(&self, lanes: usize) -> impl Iterator<Item = usize> + use<T> {
        let count = self.places.len();
        (0..count).step_by(lanes).map(move |first| first.min(count - lanes))
    }

    pub(crate) fn gains(&self, gain_of_bin: impl Fn(usize) -> [T; 2]) -> Gains<T> {
        let (count, lanes) = (self.places.len(), self.lane_roots.len());
        let mut gains = Aligned::zeros(2 * count.next_multiple_of(lanes) * lanes);
        let bins = self.squares(lanes).flat_map(|first| (0..lanes).map(move |row| row * count + first));
        for (vectors, bin) in zip(gains.chunks_exact_mut(2 * lanes), bins) {
            for lane in 0..lanes {
                [vectors[lane], vectors[lanes + lane]] = gain_of_bin(bin + lane);
            }
        }
        Gains(gains)
    }

    /// Writes the DFT of `points`. With the parts of both swapped, it is the inverse DFT.
    pub(crate) fn run(&mut self, points: [&[T]; 2], work: Split<'_, T>, [re, im]: Split<'_, T>) {
        let parts = [&mut re[..self.points()], &mut im[..self.points()]];
        self.run_into(points, work, None, [Window { first: 0, parts }]);
    }

    /// Writes the bins of the `windows`, times any `gains`. At most two of their ends lie inside the spectrum.
    pub(crate) fn run_into<const N: usize>(
        &mut self,
        points: [&[T]; 2],
        [re, im]: Split<'_, T>,
        gains: Option<&Gains<T>>,
        mut windows: [Window<'_, T>; N],
    ) {
        let (re, im) = (&mut re[..self.points()], &mut im[..self.points()]);
        self.split(&self.passes, Some(points), [re, im]);

        let (count, mut spare_rows) = (self.places.len(), std::mem::take(&mut self.spare_rows));
        self.join_lanes([re, im], gains, &mut windows::rows(&mut windows, &mut spare_rows, count));
        windows::fill_ends(&mut windows, &spare_rows, count);
        self.spare_rows = spare_rows;
    }

    /// As [`Self::run`], for a length that [`is_square`]: its one pass and its last step, with no store between them.
    #[inline(always)]
    pub(super) fn run_square<S: Simd>(
        &self,
        simd: S,
        points: [Points<T, S>; SIDE],
        bin: impl FnMut(usize, Points<T, S>),
    ) {
        let Some(roots) = self.lane_roots.first_chunk() else { return };
        let points = butterfly(simd, points, roots);
        join_square::<T, S, SIDE, { SIDE / 2 }>(
            simd,
            #[inline(always)]
            |row| points[row],
            &self.twiddles,
            roots,
            bin,
        );
    }

    /// Runs the `passes` in place, after the first has read any `source`.
    fn split(&self, passes: &[Pass<T>], source: Option<[&[T]; 2]>, [re, im]: Split<'_, T>) {
        let Some((pass, later)) = passes.split_first() else { return };
        match pass.roots.len() {
            2 => dispatch!(self.simd, simd => pass.run::<_, 2>(simd, source, [re, im])),
            3 => dispatch!(self.simd, simd => pass.run::<_, 3>(simd, source, [re, im])),
            4 => dispatch!(self.simd, simd => pass.run::<_, 4>(simd, source, [re, im])),
            5 => dispatch!(self.simd, simd => pass.run::<_, 5>(simd, source, [re, im])),
            7 => dispatch!(self.simd, simd => pass.run::<_, 7>(simd, source, [re, im])),
            _ => dispatch!(self.simd, simd => pass.run::<_, 8>(simd, source, [re, im])),
        }
        let is_cached = 2 * size_of_val(re) <= CACHED_BYTES;
        let together = if is_cached { re.len() } else { pass.span * self.lane_roots.len() };
        for (re, im) in re.chunks_exact_mut(together).zip(im.chunks_exact_mut(together)) {
            self.split(later, None, [re, im]);
        }
    }

    fn join_lanes(&self, points: [&[T]; 2], gains: Option<&Gains<T>>, rows: &mut Rows<'_, T>) {
        dispatch!(self.simd, simd => self.join_any(simd, points, gains, rows));
    }

    #[inline(always)]
    fn join_any<S: Simd>(
        &self,
        simd: S,
        points: [&[T]; 2],
        gains: Option<&Gains<T>>,
        rows: &mut Rows<'_, T>,
    ) {
        match const { Vector::<T, S>::LEN } {
            2 => self.join::<S, 2, 1>(simd, points, gains, rows),
            4 => self.join::<S, 4, 2>(simd, points, gains, rows),
            8 => self.join::<S, 8, 4>(simd, points, gains, rows),
            _ => self.join::<S, 16, 8>(simd, points, gains, rows),
        }
    }

    #[inline(always)]
    fn join<S: Simd, const LANES: usize, const HALF: usize>(
        &self,
        simd: S,
        [re, im]: [&[T]; 2],
        gains: Option<&Gains<T>>,
        rows: &mut Rows<'_, T>,
    ) {
        let count = self.places.len();
        let Some(roots) = self.lane_roots.first_chunk::<LANES>() else { return };
        assert!(LANES == Vector::<T, S>::LEN && LANES <= count);
        assert!(rows.iter().all(|[re, im]| re.is_empty() || re.len().min(im.len()) >= count));
        let (re, im) = (&re[..count * LANES], &im[..count * LANES]);
        let mut gains = gains.map_or(&[][..], |gains| &gains.0);
        for first in self.squares(LANES) {
            let places = &self.places[first..][..LANES];
            let gains = gains.split_off(..2 * LANES * LANES);
            join_square::<T, S, LANES, HALF>(
                simd,
                #[inline(always)]
                |row| {
                    let at = places[row] as usize * LANES;
                    // SAFETY: the inputs hold `count` vectors, and `places` puts those in another order.
                    unsafe { [load_unchecked(simd, re, at), load_unchecked(simd, im, at)] }
                },
                &self.twiddles[2 * first * LANES..],
                roots,
                #[inline(always)]
                |row, mut bins| {
                    let [re @ [_, ..], im] = &mut rows[row] else { return };
                    if let Some(gains) = gains {
                        bins = product::<T, S>(bins, load_pair(simd, gains, row));
                    }
                    // SAFETY: `first + LANES <= count`, and a row that is not empty holds `count`.
                    unsafe {
                        store_unchecked::<T, S>(bins[0], re, first);
                        store_unchecked::<T, S>(bins[1], im, first);
                    }
                },
            );
        }
    }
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
            let [re, im, mut work_re, mut work_im, mut bins_re, mut bins_im] =
                [1, 2, 3, 4, 5, 6].map(|seed| noise::<T>(length, seed));
            let (work, bins) = ([&mut work_re[..], &mut work_im], [&mut bins_re[..], &mut bins_im]);
            Fft::new(simd, length, accuracy).run([&re, &im], work, bins);
            for (bin, [re, im]) in expected.iter().enumerate() {
                let error = (bins_re[bin].widen() - re).hypot(bins_im[bin].widen() - im);
                assert!(error < tolerance * (length as f64).sqrt(), "{simd:?} {length} at {bin}: {error}");
            }
        }
    }

    #[test]
    fn windows_get_their_bins_times_the_gains() {
        const POINTS: usize = 16 * 21;
        let [re, im, mut work_re, mut work_im, mut all_re, mut all_im] =
            [1, 2, 3, 4, 5, 6].map(|seed| noise::<f64>(POINTS, seed));
        for simd in instruction_sets() {
            let mut fft = Fft::new(simd, POINTS, Roots::Quick);
            fft.run([&re, &im], [&mut work_re, &mut work_im], [&mut all_re, &mut all_im]);
            let gains = fft.gains(|bin| [0.0, bin as f64]);
            for length in [1, 42, 100, POINTS / 2] {
                let (mut found, firsts) =
                    ([(); 2].map(|()| [vec![0.0; length], vec![0.0; length]]), [0, POINTS - length]);
                let [low, high] = found.each_mut().map(|parts| parts.each_mut().map(|part| &mut part[..]));
                let windows =
                    [Window { first: firsts[0], parts: low }, Window { first: firsts[1], parts: high }];
                fft.run_into([&re, &im], [&mut work_re, &mut work_im], Some(&gains), windows);
                for ([re, im], first) in zip(found, firsts) {
                    let expected = (first..first + length)
                        .map(|bin| (-all_im[bin] * bin as f64, all_re[bin] * bin as f64));
                    assert!(zip(re, im).eq(expected), "{simd:?} {length} from {first}");
                }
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
