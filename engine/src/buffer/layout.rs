//! Turns the caller's frames into planes and back, changing their type on the way.

use std::ops::Range;

use fearless_simd::{Simd, SimdBase};

use super::sieve::Sieve;
use crate::float::Float;
use crate::kernels::{Vector, load, store, transpose};
use crate::queue::Queue;

/// The side of the largest square that is transposed in registers.
const MAX_SIDE: usize = 16;

#[inline(always)]
fn cast<From: Float, To: Float>(sample: From) -> To {
    To::of(sample.widen())
}

#[inline(always)]
fn load_sieved<T: Float, S: Simd, From: Float>(
    sieve: &mut Sieve<T, S>,
    samples: &[From],
    start: usize,
) -> Vector<T, S> {
    let mut vector = Vector::<T, S>::splat(sieve.simd, T::ZERO);
    for (lane, sample) in vector.as_mut_slice().iter_mut().zip(&samples[start..start + Vector::<T, S>::LEN]) {
        *lane = cast(*sample);
    }
    sieve.vector(vector)
}

#[inline(always)]
fn store_cast<T: Float, S: Simd, To: Float>(vector: Vector<T, S>, samples: &mut [To], start: usize) {
    for (sample, lane) in samples[start..start + Vector::<T, S>::LEN].iter_mut().zip(vector.as_slice()) {
        *sample = cast(*lane);
    }
}

/// Calls `step` with the starts of vectors that cover `frames`, and gives the frames covered: all,
/// or none if one vector is too long. The last overlaps the one before, since a scalar tail would
/// cost a short block dearly.
#[inline(always)]
fn cover(frames: usize, lanes: usize, mut step: impl FnMut(usize)) -> usize {
    let Some(last) = frames.checked_sub(lanes) else { return 0 };
    let mut start = 0;
    while start < last {
        step(start);
        start += lanes;
    }
    step(last);
    frames
}

/// Copies all of `samples` to the start of `plane`.
#[inline(always)]
pub(super) fn fill_plane<S: Simd, From: Float, T: Float>(
    sieve: &mut Sieve<T, S>,
    samples: &[From],
    plane: &mut [T],
) {
    let plane = &mut plane[..samples.len()];
    let done = cover(
        samples.len(),
        Vector::<T, S>::LEN,
        #[inline(always)]
        |start| store::<T, S>(load_sieved(sieve, samples, start), plane, start),
    );
    for (to, from) in plane[done..].iter_mut().zip(&samples[done..]) {
        *to = sieve.sample(cast(*from));
    }
}

/// Fills `samples` from the start of `plane`.
#[inline(always)]
pub(super) fn copy_plane<S: Simd, T: Float, To: Float>(simd: S, plane: &[T], samples: &mut [To]) {
    let plane = &plane[..samples.len()];
    let done = cover(
        plane.len(),
        Vector::<T, S>::LEN,
        #[inline(always)]
        |start| store_cast::<T, S, _>(load(simd, plane, start), samples, start),
    );
    samples[done..].iter_mut().zip(&plane[done..]).for_each(|(to, from)| *to = cast(*from));
}

/// Appends `frames` of `samples` to `queue`.
#[inline(always)]
pub(super) fn deinterleave<S: Simd, From: Float, T: Float>(
    sieve: &mut Sieve<T, S>,
    samples: &[From],
    frames: Range<usize>,
    queue: &mut Queue<T>,
) {
    let (channels, count, side) = (queue.channels(), frames.len(), Vector::<T, S>::LEN);
    let samples = &samples[frames.start * channels..frames.end * channels];
    let mut planes = queue.append(count);
    let first_two = (planes.next(), planes.next());
    drop(planes);
    let done = match (first_two, channels) {
        ((Some(only), _), 1) => return fill_plane(sieve, samples, only),
        ((Some(left), Some(right)), 2) => cover(
            count,
            side,
            #[inline(always)]
            |frame| {
                let early = load_sieved(sieve, samples, 2 * frame);
                let (even, odd) = early.deinterleave(load_sieved(sieve, samples, 2 * frame + side));
                store::<T, S>(even, left, frame);
                store::<T, S>(odd, right, frame);
            },
        ),
        _ => {
            let squared = squared_frames(count, channels, side);
            for channel in (0..channels).step_by(side) {
                cover(
                    squared,
                    side,
                    #[inline(always)]
                    |frame| {
                        let mut square = [Vector::<T, S>::splat(sieve.simd, T::ZERO); MAX_SIDE];
                        for (row, vector) in square[..side].iter_mut().enumerate() {
                            *vector = load_sieved(sieve, samples, (frame + row) * channels + channel);
                        }
                        for (index, vector) in (channel..channels).zip(&transpose::<T, S, _>(square)[..side])
                        {
                            store::<T, S>(*vector, queue.newest_of(index, count), frame);
                        }
                    },
                );
            }
            squared
        }
    };
    for frame in done..count {
        for (channel, sample) in samples[frame * channels..][..channels].iter().enumerate() {
            queue.newest_of(channel, count)[frame] = sieve.sample(cast(*sample));
        }
    }
}

/// Copies the oldest frames of `queue` to `frames` of `samples`.
#[inline(always)]
pub(super) fn interleave<S: Simd, T: Float, To: Float>(
    simd: S,
    queue: &Queue<T>,
    samples: &mut [To],
    frames: Range<usize>,
) {
    let (channels, count, side) = (queue.channels(), frames.len(), Vector::<T, S>::LEN);
    let samples = &mut samples[frames.start * channels..frames.end * channels];
    let done = match channels {
        1 => return copy_plane(simd, queue.plane(0), samples),
        2 => {
            let (left, right) = (queue.plane(0), queue.plane(1));
            cover(
                count,
                side,
                #[inline(always)]
                |frame| {
                    let (early, late) = load(simd, left, frame).interleave(load(simd, right, frame));
                    store_cast::<T, S, _>(early, samples, 2 * frame);
                    store_cast::<T, S, _>(late, samples, 2 * frame + side);
                },
            )
        }
        _ => {
            let squared = squared_frames(count, channels, side);
            // A square past the last channel spills into the next frame, so it goes first.
            for channel in (0..channels).step_by(side).rev() {
                let planes: [&[T]; MAX_SIDE] =
                    std::array::from_fn(|row| &queue.plane((channel + row).min(channels - 1))[..squared]);
                cover(
                    squared,
                    side,
                    #[inline(always)]
                    |frame| {
                        let mut square = [Vector::<T, S>::splat(simd, T::ZERO); MAX_SIDE];
                        for (vector, plane) in square[..side].iter_mut().zip(planes) {
                            *vector = load(simd, plane, frame);
                        }
                        for (row, vector) in transpose::<T, S, _>(square)[..side].iter().enumerate() {
                            store_cast::<T, S, _>(*vector, samples, (frame + row) * channels + channel);
                        }
                    },
                );
            }
            squared
        }
    };
    for frame in done..count {
        for (channel, sample) in samples[frame * channels..][..channels].iter_mut().enumerate() {
            *sample = cast(queue.plane(channel)[frame]);
        }
    }
}

/// The frames that squares can cover without reaching past the last sample.
#[inline(always)]
fn squared_frames(frames: usize, channels: usize, side: usize) -> usize {
    let spill = channels.next_multiple_of(side) - channels;
    Some(frames.saturating_sub(spill.div_ceil(channels))).filter(|frames| *frames >= side).unwrap_or(0)
}
