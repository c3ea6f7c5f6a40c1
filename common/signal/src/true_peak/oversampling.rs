//! Finds a segment's true peak with as little interpolation as will do.
//!
//! The waveform can rise above a grid of points by no more than its curvature allows. So a segment
//! is looked at on an ever finer grid, up to 16 points a frame, only where it could still beat the
//! peak so far. Most segments of most music need no interpolation at all.

use std::f64::consts::PI;
use std::sync::LazyLock;

use fearless_simd::prelude::*;

/// The frames on each side of a point that it is interpolated from.
pub const REACH: usize = 24;
const POINTS_PER_FRAME: usize = 16;
/// The vectors of points in a group: enough sums at once to keep the multipliers busy.
const VECTORS: usize = 4;
/// The shape of the kernel's window: flat to 93 % of the Nyquist frequency.
const WINDOW_BETA: f64 = 5.0;
/// Just under [`TruePeak::TOLERANCE_DB`](super::TruePeak::TOLERANCE_DB), as a ratio.
const TOLERANCE: f32 = 1.001;
/// Under this a peak is not worth refining, and its products could be slow denormals.
const TINY: f32 = 1e-20;

/// Gives the two points that lie equally far before and after the middle of a frame.
///
/// One takes the kernel and the other its mirror image, so they are the sum and the difference of
/// its even and odd parts. Each is listed from the middle outwards.
struct Kernel {
    even: [f32; REACH],
    odd: [f32; REACH],
}

pub struct Kernels {
    /// By the first point's distance from the frame's start, in sixteenths, from 1 to 8.
    by_offset: [Kernel; POINTS_PER_FRAME / 2],
    /// The most that the waveform leaves the chord between two samples, per unit of second difference.
    bulge: f32,
}

pub static KERNELS: LazyLock<Kernels> = LazyLock::new(|| {
    let by_offset: [Kernel; _] = std::array::from_fn(|index| {
        let offset = (index + 1) as f64 / POINTS_PER_FRAME as f64;
        let before: [f64; REACH] = std::array::from_fn(|tap| windowed_sinc(tap as f64 + offset));
        let after: [f64; REACH] = std::array::from_fn(|tap| windowed_sinc(tap as f64 + 1.0 - offset));
        let twice_sum = 2.0 * before.iter().chain(&after).sum::<f64>();
        Kernel {
            even: std::array::from_fn(|tap| ((before[tap] + after[tap]) / twice_sum) as f32),
            odd: std::array::from_fn(|tap| ((before[tap] - after[tap]) / twice_sum) as f32),
        }
    });
    // Halfway between two samples, the waveform's distance from their mean is a weighted sum of the second
    // differences around them. Summing the middle kernel twice gives those weights, and `bulge` is their total.
    let (mut slope, mut weight, mut bulge) = (0.0, 0.0, 0.0);
    for tap in by_offset[POINTS_PER_FRAME / 2 - 1].even[1..].iter().rev() {
        slope += tap;
        weight += slope;
        bulge += 2.0 * f32::abs(weight);
    }
    Kernels { by_offset, bulge }
});

/// The window is the exponential of a semicircle, a close and simple relative of Kaiser's.
fn windowed_sinc(frames: f64) -> f64 {
    let semicircle = (1.0 - (frames / REACH as f64).powi(2)).sqrt();
    (PI * frames).sin() / (PI * frames) * (WINDOW_BETA * (semicircle - 1.0)).exp()
}

impl Kernels {
    /// `peak`, or the peak of a segment if that is higher. `samples` holds the segment and its context.
    #[inline(always)]
    pub fn raise<S: Simd>(&self, simd: S, mut peak: f32, samples: &[f32], channels: usize) -> f32 {
        let edge = (REACH - 1) * channels;
        let own = &samples[edge..samples.len() - edge];
        let triples = samples.iter().zip(&samples[channels..]).zip(&samples[2 * channels..]);
        let slack = self.bulge * highest(triples.map(|((before, at), after)| (before - at) + (after - at)));
        let top = highest(own.iter().copied());
        peak = highest([peak, top].into_iter());
        if !could_beat(top + slack, peak) {
            return peak;
        }

        let (points, group) = (own.len() - channels, VECTORS * S::f32s::LEN);
        for first in (0..points / group).map(|index| index * group) {
            let ends = own[first..][..group].iter().zip(&own[first + channels..][..group]);
            let mut top = highest(ends.map(|(start, end)| start.abs().max(end.abs())));
            let (mut spacing, mut slack) = (POINTS_PER_FRAME, slack);
            while spacing > 1 && could_beat(top + slack, peak) {
                let mut offset = spacing / 2;
                while offset <= POINTS_PER_FRAME / 2 {
                    let kernel = &self.by_offset[offset - 1];
                    top = top.max(if spacing == POINTS_PER_FRAME {
                        kernel.highest_of_group::<S, false>(simd, &samples[first..], channels)
                    } else {
                        kernel.highest_of_group::<S, true>(simd, &samples[first..], channels)
                    });
                    offset += spacing;
                }
                // A curve leaves a chord of half the length by a quarter as much.
                (peak, spacing, slack) = (peak.max(top), spacing / 2, slack / 4.0);
            }
        }
        for first in points - points % group..points {
            peak = peak
                .max(highest(self.by_offset.iter().map(|kernel| kernel.point(&samples[first..], channels))));
        }
        peak
    }
}

#[inline(always)]
fn could_beat(bound: f32, peak: f32) -> bool {
    bound > peak * TOLERANCE + TINY
}

impl Kernel {
    /// The highest of the points that this kernel gives after each sample of a group.
    ///
    /// A vector holds consecutive samples, whatever their channels, so nothing is deinterleaved. The kernel
    /// for the middle of a frame is symmetric, and runs with `HAS_ODD` off.
    #[inline(always)]
    fn highest_of_group<S: Simd, const HAS_ODD: bool>(
        &self,
        simd: S,
        samples: &[f32],
        channels: usize,
    ) -> f32 {
        let (lanes, zero) = (S::f32s::LEN, S::f32s::splat(simd, 0.0));
        let (mut even, mut odd) = ([zero; VECTORS], [zero; VECTORS]);
        for tap in 0..REACH {
            let before = &samples[(REACH - 1 - tap) * channels..][..VECTORS * lanes];
            let after = &samples[(REACH + tap) * channels..][..VECTORS * lanes];
            for vector in 0..VECTORS {
                let before = S::f32s::from_slice(simd, &before[vector * lanes..][..lanes]);
                let after = S::f32s::from_slice(simd, &after[vector * lanes..][..lanes]);
                even[vector] = (before + after).mul_add(self.even[tap], even[vector]);
                if HAS_ODD {
                    odd[vector] = (before - after).mul_add(self.odd[tap], odd[vector]);
                }
            }
        }
        let mut tops = zero;
        for vector in 0..VECTORS {
            tops = tops.max(even[vector].abs() + odd[vector].abs());
        }
        highest(tops.as_slice().iter().copied())
    }

    /// The magnitude of the higher of one pair of points.
    fn point(&self, samples: &[f32], channels: usize) -> f32 {
        let (mut even, mut odd) = (0.0, 0.0);
        for tap in 0..REACH {
            let (before, after) = (samples[(REACH - 1 - tap) * channels], samples[(REACH + tap) * channels]);
            even += self.even[tap] * (before + after);
            odd += self.odd[tap] * (before - after);
        }
        f32::abs(even) + f32::abs(odd)
    }
}

/// The largest magnitude, or NaN if there is one. As integers, the bits of magnitudes have the same order,
/// with NaN on top, and a maximum of integers vectorises.
#[inline(always)]
pub fn highest(values: impl Iterator<Item = f32>) -> f32 {
    let mut top = 0;
    for value in values {
        top = top.max(value.abs().to_bits());
    }
    f32::from_bits(top)
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    #[test]
    fn what_is_passed_over_cannot_beat_the_peak() {
        for (seed, channels) in (0..60).zip([1, 2, 3].into_iter().cycle()) {
            // From slow waves to noise.
            let chirp =
                |index: i32| (f64::from(index + 9 * seed).powi(2) * f64::from(seed.pow(2)) * 1e-6).sin();
            let samples: Vec<_> = (0..channels * 180).map(|index| chirp(index as i32) as f32).collect();
            let points = (0..samples.len() - (2 * REACH - 1) * channels).flat_map(|first| {
                let samples = &samples[first..];
                let between = KERNELS.by_offset.iter().map(move |kernel| kernel.point(samples, channels));
                between.chain([samples[(REACH - 1) * channels], samples[REACH * channels]])
            });
            let exhaustive = highest(points);
            // A peak just under the true one tempts the search to give up early.
            for so_far in [0.0, exhaustive * 0.998] {
                let found = dispatch!(Level::new(), simd => KERNELS.raise(simd, so_far, &samples, channels));
                assert!((exhaustive / TOLERANCE..=exhaustive * 1.000_001).contains(&found), "{seed}");
            }
        }
    }
}
