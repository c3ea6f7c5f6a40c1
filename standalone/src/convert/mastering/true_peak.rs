//! The highest point of the waveform between the samples.
//!
//! The waveform can rise above a grid of points by no more than its curvature allows. So each short
//! segment is looked at on an ever finer grid, up to 16 points a frame, only while it could still
//! beat the peak so far. Most segments of most music need no interpolation at all.

use std::f64::consts::PI;
use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

/// The frames on each side of a point that it is interpolated from.
const REACH: usize = 24;
const SEGMENT_FRAMES: usize = 256;
const POINTS_PER_FRAME: usize = 16;
/// Enough sums at once to keep the multipliers busy.
const VECTORS: usize = 4;
/// The shape of the kernel's window: flat to 93 % of the Nyquist frequency.
const WINDOW_BETA: f64 = 5.0;
/// Samples are limited to this, so that no sum overflows.
const HUGE: f32 = 1e30;
/// Under this a peak is not worth refining, and its products could be slow denormals.
const TINY: f32 = 1e-20;

/// What lies beyond a track's first and last frames.
#[derive(Clone, Copy, PartialEq)]
pub enum Ends {
    Silent,
    /// The track itself.
    Looped,
    /// Other tracks. Next to the cuts only the samples count, so that a cut does not ring.
    Cut,
}

pub struct TruePeak {
    channels: usize,
    ends: Ends,
    /// Interleaved frames not yet looked at, after [`REACH`] frames that lead up to them.
    waiting: Vec<f32>,
    /// A loop's first frames, which also follow its last.
    opening: Vec<f32>,
    peak: f32,
}

impl TruePeak {
    /// A segment is passed over if it cannot beat the peak by this much.
    pub const TOLERANCE_DB: f64 = 0.01;
    const TOLERANCE: f32 = 1.001;

    pub fn new(channels: usize, ends: Ends) -> Self {
        let lead_frames = if ends == Ends::Silent { 2 * REACH } else { 0 };
        Self { channels, ends, waiting: vec![0.0; lead_frames * channels], opening: Vec::new(), peak: 0.0 }
    }

    pub fn measure(&mut self, samples: &[f64]) {
        let known = self.waiting.len();
        self.waiting.resize(known + samples.len(), 0.0);
        let added = &mut self.waiting[known..];
        dispatch!(Level::new(), _ => narrow(samples, added));
        let wanted = (2 * REACH * self.channels - self.opening.len()).min(added.len());
        self.opening.extend_from_slice(&added[..wanted]);
        self.scan(SEGMENT_FRAMES);
    }

    /// The peak, full scale being 1. The meter then starts afresh.
    pub fn finish(&mut self) -> f64 {
        self.peak = self.peak.max(highest(self.opening.iter().chain(&self.waiting).copied()));
        let tail_samples = 2 * REACH * self.channels;
        match self.ends {
            Ends::Silent => self.waiting.resize(self.waiting.len() + tail_samples, 0.0),
            // A period shorter than the kernel must come round several times.
            Ends::Looped => self.waiting.extend(self.opening.iter().cycle().take(tail_samples)),
            Ends::Cut => {}
        }
        self.scan(1);
        std::mem::replace(self, Self::new(self.channels, self.ends)).peak.into()
    }

    /// Looks at the waiting frames in segments, while there are enough for one of `least_frames`.
    fn scan(&mut self, least_frames: usize) {
        let (channels, kernels) = (self.channels, &*KERNELS);
        let context = (2 * REACH - 1) * channels;
        let mut start = 0;
        while self.waiting.len() >= start + context + least_frames * channels {
            let end = self.waiting.len().min(start + context + SEGMENT_FRAMES * channels);
            let segment = &self.waiting[start..end];
            self.peak = dispatch!(Level::new(), simd => kernels.raise(simd, self.peak, segment, channels));
            start = end - context;
        }
        self.waiting.drain(..start);
    }
}

/// Gives the two points that lie equally far before and after the middle of a frame.
///
/// One takes the kernel and the other its mirror image, so they are the sum and the difference of
/// its even and odd parts. Each is listed from the middle outwards.
struct Kernel {
    even: [f32; REACH],
    odd: [f32; REACH],
}

struct Kernels {
    /// By the first point's distance from the frame's start, in sixteenths, from 1 to 8.
    by_offset: [Kernel; POINTS_PER_FRAME / 2],
    /// The most that the waveform leaves the chord between two samples, per unit of second difference.
    bulge: f32,
}

static KERNELS: LazyLock<Kernels> = LazyLock::new(|| {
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
    // The middle kernel, less the chord, is a filter on the second differences: sum it twice to find that.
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
    fn raise<S: Simd>(&self, simd: S, peak: f32, samples: &[f32], channels: usize) -> f32 {
        let edge = (REACH - 1) * channels;
        let mut top = highest(samples[edge..samples.len() - edge].iter().copied());
        let triples = samples.iter().zip(&samples[channels..]).zip(&samples[2 * channels..]);
        let mut slack =
            self.bulge * highest(triples.map(|((before, at), after)| (before - at) + (after - at)));
        let mut spacing = POINTS_PER_FRAME;
        while spacing > 1 && top + slack > peak.max(top).max(TINY) * TruePeak::TOLERANCE {
            for offset in (spacing / 2..=POINTS_PER_FRAME / 2).step_by(spacing) {
                let kernel = &self.by_offset[offset - 1];
                top = top.max(if spacing == POINTS_PER_FRAME {
                    kernel.highest_point::<S, false>(simd, samples, channels)
                } else {
                    kernel.highest_point::<S, true>(simd, samples, channels)
                });
            }
            // A curve leaves a chord of half the length by a quarter as much.
            (spacing, slack) = (spacing / 2, slack / 4.0);
        }
        peak.max(top)
    }
}

impl Kernel {
    /// Neighbouring lanes are neighbouring samples, whatever their channels, so nothing is deinterleaved.
    /// Only the middle of a frame has no odd part.
    #[inline(always)]
    fn highest_point<S: Simd, const HAS_ODD: bool>(&self, simd: S, samples: &[f32], channels: usize) -> f32 {
        let (points, lanes) = (samples.len() - (2 * REACH - 1) * channels, S::f32s::LEN);
        let group = VECTORS * lanes;
        let zero = S::f32s::splat(simd, 0.0);
        let mut tops = zero;
        for first in (0..points / group).map(|index| index * group) {
            let (mut even, mut odd) = ([zero; VECTORS], [zero; VECTORS]);
            for tap in 0..REACH {
                let before = &samples[first + (REACH - 1 - tap) * channels..][..group];
                let after = &samples[first + (REACH + tap) * channels..][..group];
                for vector in 0..VECTORS {
                    let before = S::f32s::from_slice(simd, &before[vector * lanes..][..lanes]);
                    let after = S::f32s::from_slice(simd, &after[vector * lanes..][..lanes]);
                    even[vector] = (before + after).mul_add(self.even[tap], even[vector]);
                    if HAS_ODD {
                        odd[vector] = (before - after).mul_add(self.odd[tap], odd[vector]);
                    }
                }
            }
            for vector in 0..VECTORS {
                tops = tops.max(even[vector].abs() + odd[vector].abs());
            }
        }
        let rest = (points - points % group..points).map(|first| self.point(&samples[first..], channels));
        highest(tops.as_slice().iter().copied()).max(highest(rest))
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

#[inline(always)]
fn narrow(samples: &[f64], narrowed: &mut [f32]) {
    for (narrowed, &sample) in narrowed.iter_mut().zip(samples) {
        *narrowed = (sample as f32).clamp(-HUGE, HUGE);
    }
}

/// The largest magnitude. Magnitudes order as their bits do, and a maximum of integers vectorises.
#[inline(always)]
fn highest(values: impl Iterator<Item = f32>) -> f32 {
    let mut top = 0;
    for value in values {
        top = top.max(value.abs().to_bits());
    }
    f32::from_bits(top)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn peak_db(samples: &[f64], channels: usize, ends: Ends) -> f64 {
        let mut meter = TruePeak::new(channels, ends);
        samples.chunks(111 * channels).for_each(|block| meter.measure(block));
        20.0 * meter.finish().log10()
    }

    #[test]
    fn a_tone_reads_its_amplitude_wherever_its_samples_fall() {
        for (cycles, frames) in [(1, 4), (1, 3), (2, 5), (9, 20), (1, 48), (100, 800)] {
            for phase in (0..24).map(|step| f64::from(step) * PI / 24.0) {
                let at = |frame| (2.0 * PI * f64::from(cycles * frame) / f64::from(frames) + phase).sin();
                let stereo: Vec<_> = (0..frames).flat_map(|frame| [0.1, at(frame)]).collect();
                let peak_db = peak_db(&stereo, 2, Ends::Looped);
                assert!(peak_db.abs() < 0.04, "{cycles}/{frames} at {phase}: {peak_db}");
            }
        }
    }

    #[test]
    fn skipping_segments_misses_nothing() {
        for seed in 1..10 {
            let chirp = |index: i32| (f64::from(index).powi(2) * f64::from(seed) * 1e-4).sin();
            let samples: Vec<_> =
                (0..3000).map(|index| chirp(index) * (1.0 + f64::from(index) * 1e-5)).collect();
            let narrow: Vec<_> = samples.iter().map(|&sample| sample as f32).collect();
            let every_point = narrow
                .windows(2 * REACH)
                .flat_map(|window| KERNELS.by_offset.iter().map(|kernel| kernel.point(window, 1)));
            let exhaustive_db = 20.0 * f64::from(highest(every_point.chain(narrow.iter().copied()))).log10();
            assert!((peak_db(&samples, 1, Ends::Cut) - exhaustive_db).abs() < TruePeak::TOLERANCE_DB);
        }
    }

    #[test]
    fn only_an_end_in_silence_rings() {
        assert!(peak_db(&[1.0; 500], 1, Ends::Silent) > 1.0);
        assert!(peak_db(&[1.0; 500], 1, Ends::Cut).abs() < 1e-4);
        assert_eq!(peak_db(&[1.0], 1, Ends::Cut), 0.0);
        assert_eq!(peak_db(&[], 1, Ends::Looped), f64::NEG_INFINITY);
    }
}
