//! Turns interleaved frames into lanes and back, changing their type on the way.

use std::ops::Range;

use fearless_simd::{Simd, SimdBase};

use crate::float::Float;
use crate::kernels::{Vector, load, store};
use crate::queue::Queue;

/// The side of the largest square that is transposed in registers.
const MAX_SIDE: usize = 16;

#[inline(always)]
fn cast<From: Float, To: Float>(sample: From) -> To {
    To::of(sample.widen())
}

/// Copies as far as the shorter slice.
#[inline(always)]
pub(super) fn copy<From: Float, To: Float>(from: &[From], to: &mut [To]) {
    for (to, from) in to.iter_mut().zip(from) {
        *to = cast(*from);
    }
}

/// Appends `frames` of `samples` to `queue`.
#[inline(always)]
pub(super) fn deinterleave<S: Simd, From: Float, T: Float>(
    simd: S,
    samples: &[From],
    frames: Range<usize>,
    queue: &mut Queue<T>,
) {
    let (channels, count) = (queue.channels(), frames.len());
    let samples = &samples[frames.start * channels..frames.end * channels];
    {
        let mut lanes = queue.append(count);
        match (lanes.next(), lanes.next(), channels) {
            (Some(only), _, 1) => return copy(samples, only),
            (Some(left), Some(right), 2) => {
                for ((left, right), frame) in left.iter_mut().zip(right).zip(samples.as_chunks::<2>().0) {
                    (*left, *right) = (cast(frame[0]), cast(frame[1]));
                }
                return;
            }
            _ => {}
        }
    }
    let side = Vector::<T, S>::LEN;
    let squared = squared_frames(count, channels, side);
    for frame in (0..squared).step_by(side) {
        for channel in (0..channels).step_by(side) {
            let mut square = [Vector::<T, S>::splat(simd, T::ZERO); MAX_SIDE];
            for (row, vector) in square[..side].iter_mut().enumerate() {
                copy(&samples[(frame + row) * channels + channel..][..side], vector.as_mut_slice());
            }
            for (lane, vector) in (channel..channels).zip(&transpose::<T, S>(square)[..side]) {
                store::<T, S>(*vector, queue.newest_of(lane, count), frame);
            }
        }
    }
    for (channel, lane) in queue.newest(count - squared).enumerate() {
        for (sample, frame) in lane.iter_mut().zip(samples[squared * channels..].chunks(channels)) {
            *sample = cast(frame[channel]);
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
    let channels = queue.channels();
    let samples = &mut samples[frames.start * channels..frames.end * channels];
    if channels == 1 {
        return copy(queue.lane(0), samples);
    }
    if channels == 2 {
        for ((frame, left), right) in
            samples.as_chunks_mut().0.iter_mut().zip(queue.lane(0)).zip(queue.lane(1))
        {
            *frame = [cast(*left), cast(*right)];
        }
        return;
    }
    let side = Vector::<T, S>::LEN;
    let squared = squared_frames(frames.len(), channels, side);
    for frame in (0..squared).step_by(side) {
        // A square past the last channel spills into the next frame, so it goes first.
        for channel in (0..channels).step_by(side).rev() {
            let mut square = [Vector::<T, S>::splat(simd, T::ZERO); MAX_SIDE];
            for (row, vector) in square[..side].iter_mut().enumerate() {
                *vector = load(simd, queue.lane((channel + row).min(channels - 1)), frame);
            }
            for (row, vector) in transpose::<T, S>(square)[..side].iter().enumerate() {
                copy(vector.as_slice(), &mut samples[(frame + row) * channels + channel..][..side]);
            }
        }
    }
    for channel in 0..channels {
        for (frame, sample) in
            samples[squared * channels..].chunks_mut(channels).zip(&queue.lane(channel)[squared..])
        {
            frame[channel] = cast(*sample);
        }
    }
}

/// The frames that whole squares cover without reaching past the last sample.
#[inline(always)]
fn squared_frames(frames: usize, channels: usize, side: usize) -> usize {
    let spill = channels.next_multiple_of(side) - channels;
    frames.saturating_sub(spill.div_ceil(channels)) / side * side
}

/// Perfect shuffles, one for each bit of the side.
#[inline(always)]
fn transpose<T: Float, S: Simd>(mut square: [Vector<T, S>; MAX_SIDE]) -> [Vector<T, S>; MAX_SIDE] {
    let side = Vector::<T, S>::LEN;
    for _ in 0..side.ilog2() {
        let rows = square;
        for row in 0..side / 2 {
            (square[2 * row], square[2 * row + 1]) = rows[row].interleave(rows[row + side / 2]);
        }
    }
    square
}
