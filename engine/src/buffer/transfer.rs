//! Moves frames between the caller's buffers and the engine's queues.

use std::ops::Range;

use fearless_simd::{Level, Simd, dispatch};

use super::layout::{copy_plane, deinterleave, fill_plane, interleave};
use super::sealed::{Sink, Source, View, ViewMut};
use super::sieve::Sieve;
use super::strided;
use crate::float::Float;
use crate::queue::Queue;

/// Louder input is held here, so that no sum of it overflows.
const CEILING: f64 = 1e30;

/// Copies the caller's samples into a queue, and makes sure that all are finite.
pub(crate) struct Intake<T> {
    simd: Level,
    floor: T,
    ceiling: T,
    pub(crate) non_finite_samples: u64,
}

impl<T: Float> Intake<T> {
    /// For samples that will be filtered.
    pub(crate) fn guarded() -> Self {
        Self { simd: Level::new(), floor: T::FLOOR, ceiling: T::of(CEILING), non_finite_samples: 0 }
    }

    /// For samples that are only copied: every finite one stays as it is.
    pub(crate) fn exact() -> Self {
        Self { floor: T::ZERO, ceiling: T::of(f64::MAX), ..Self::guarded() }
    }

    /// Appends `frames` of `source` to `queue`.
    #[inline(always)]
    pub(crate) fn admit(&mut self, source: &Source<'_>, frames: Range<usize>, queue: &mut Queue<T>) {
        dispatch!(self.simd, simd => self.admit_vectorised(simd, source, frames, queue));
    }

    #[inline(always)]
    fn admit_vectorised(
        &mut self,
        simd: impl Simd,
        source: &Source<'_>,
        frames: Range<usize>,
        queue: &mut Queue<T>,
    ) {
        let (count, sieve) = (frames.len(), &mut Sieve::new(simd, self.floor, self.ceiling));
        let channels = queue.channels();
        match source {
            Source::Interleaved(View::Single(samples)) => deinterleave(sieve, samples, frames, queue),
            Source::Interleaved(View::Double(samples)) => deinterleave(sieve, samples, frames, queue),
            Source::Planar(planar) => {
                for (index, plane) in queue.append(count).enumerate() {
                    match planar.channel(index) {
                        Some(View::Single(samples)) => fill_plane(sieve, &samples[frames.clone()], plane),
                        Some(View::Double(samples)) => fill_plane(sieve, &samples[frames.clone()], plane),
                        _ => strided::read(source, index, channels, frames.start, &mut plane[..count]),
                    }
                }
            }
            // Integers and silence need no sieve.
            _ => {
                for (index, plane) in queue.append(count).enumerate() {
                    strided::read(source, index, channels, frames.start, &mut plane[..count]);
                }
            }
        }
        if sieve.saw_excess() {
            queue.newest(count).for_each(|plane| self.tame(plane));
        }
    }

    /// Silences and counts what is not finite, and holds the rest under the ceiling.
    #[inline(always)]
    fn tame(&mut self, samples: &mut [T]) {
        let (ceiling, infinity) = (self.ceiling, T::of(f64::INFINITY));
        let mut non_finite = 0_u32;
        for sample in samples {
            let finite = (-infinity < *sample) & (*sample < infinity);
            non_finite += u32::from(!finite);
            let held = if *sample > ceiling { ceiling } else { *sample };
            let held = if held < -ceiling { -ceiling } else { held };
            *sample = if finite { held } else { T::ZERO };
        }
        self.non_finite_samples += u64::from(non_finite);
    }
}

/// Moves the oldest frames of `queue` to `frames` of `sink`, and returns the samples that were clipped.
#[inline(always)]
pub(crate) fn deliver<T: Float>(
    simd: Level,
    queue: &mut Queue<T>,
    sink: &mut Sink<'_>,
    frames: Range<usize>,
) -> u64 {
    let count = frames.len();
    let clipped = dispatch!(simd, simd => deliver_vectorised(simd, queue, sink, frames));
    queue.consume(count);
    clipped
}

#[inline(always)]
fn deliver_vectorised<T: Float>(
    simd: impl Simd,
    queue: &Queue<T>,
    sink: &mut Sink<'_>,
    frames: Range<usize>,
) -> u64 {
    let mut clipped = 0;
    match sink {
        Sink::Interleaved(ViewMut::Single(samples)) => interleave(simd, queue, samples, frames),
        Sink::Interleaved(ViewMut::Double(samples)) => interleave(simd, queue, samples, frames),
        Sink::Discard(_) => {}
        _ => {
            for index in 0..queue.channels() {
                let plane = if let Sink::Planar(planar) = sink { planar.channel_mut(index) } else { None };
                match plane {
                    Some(ViewMut::Single(samples)) => {
                        copy_plane(simd, queue.plane(index), &mut samples[frames.clone()])
                    }
                    Some(ViewMut::Double(samples)) => {
                        copy_plane(simd, queue.plane(index), &mut samples[frames.clone()])
                    }
                    _ => clipped += strided::write(queue, index, sink, frames.clone()),
                }
            }
        }
    }
    clipped
}
