//! Integer samples and mixing, one channel at a time. Floats that are only copied take the quicker [`layout`](super::layout).

use std::iter::zip;
use std::ops::Range;

use super::sealed::{Sink, Source, View, ViewMut, any_type};
use crate::float::Float;
use crate::queue::Queue;

/// A caller's sample, as a number whose full scale is 1.
trait Stored: Copy {
    fn value(self) -> f64;
    /// The nearest sample, and whether `value` was clipped.
    fn nearest(value: f64) -> (Self, bool);
}

impl<T: Float> Stored for T {
    fn value(self) -> f64 {
        self.widen()
    }

    fn nearest(value: f64) -> (Self, bool) {
        (T::of(value), false)
    }
}

/// Adding this rounds to a whole number, which is left in the low bits. It vectorises on every processor.
const ROUNDER: f64 = (3_u64 << 51) as f64;

macro_rules! integer {
    ($integer:ty) => {
        impl Stored for $integer {
            fn value(self) -> f64 {
                f64::from(self) / -f64::from(Self::MIN)
            }

            fn nearest(value: f64) -> (Self, bool) {
                let (lowest, highest) = (f64::from(Self::MIN), f64::from(Self::MAX));
                let rounded = value * -lowest + ROUNDER;
                let held = rounded.clamp(lowest + ROUNDER, highest + ROUNDER);
                (held.to_bits() as Self, held != rounded)
            }
        }
    };
}

integer!(i16);
integer!(i32);

/// Fills `plane` from `channel` of `source`, from frame `first` on.
#[inline(never)]
pub(super) fn read<T: Float>(
    source: &Source<'_>,
    channel: usize,
    channels: usize,
    first: usize,
    plane: &mut [T],
) {
    let (view, start, stride) = match source {
        Source::Interleaved(view) => (Some(*view), first * channels + channel, channels),
        Source::Planar(planar) => (planar.channel(channel), first, 1),
        Source::Silence(_) => (None, 0, 1),
    };
    let Some(view) = view else { return plane.fill(T::ZERO) };
    any_type!(View, view, samples => {
        let samples = samples.get(start..).unwrap_or_default();
        if stride == 1 {
            zip(plane, samples).for_each(|(to, from)| *to = T::of(from.value()));
        } else {
            zip(plane, samples.chunks(stride)).for_each(|(to, from)| *to = T::of(from[0].value()));
        }
    });
}

/// Copies one channel of the oldest frames of `queue` to `frames` of `sink`, and returns the samples clipped.
#[inline(never)]
pub(super) fn write<T: Float>(
    queue: &Queue<T>,
    channel: usize,
    sink: &mut Sink<'_>,
    frames: Range<usize>,
) -> u64 {
    let values = queue.plane(channel)[..frames.len()].iter().map(|sample| sample.widen());
    update(sink, channel, queue.channels(), frames.start, values, |_, new| new)
}

/// Adds the oldest frames of `queue`, each times its gain, to `sink` from frame `first` on. Returns the samples clipped.
pub(crate) fn mix<T: Float>(queue: &mut Queue<T>, gains: &[f32], sink: &mut Sink<'_>, first: usize) -> u64 {
    let mut clipped = 0;
    for (channel, plane) in queue.planes().enumerate() {
        let values = zip(plane, gains).map(|(sample, gain)| sample.widen() * f64::from(*gain));
        clipped += update(sink, channel, queue.channels(), first, values, |old, new| old + new);
    }
    queue.consume(gains.len());
    clipped
}

#[inline(always)]
fn update(
    sink: &mut Sink<'_>,
    channel: usize,
    channels: usize,
    first: usize,
    values: impl Iterator<Item = f64>,
    join: impl Fn(f64, f64) -> f64,
) -> u64 {
    let (view, start, stride) = match sink {
        Sink::Interleaved(view) => (Some(view.reborrow()), first * channels + channel, channels),
        Sink::Planar(planar) => (planar.channel_mut(channel), first, 1),
        Sink::Discard(_) => (None, 0, 1),
    };
    let Some(view) = view else { return 0 };
    any_type!(ViewMut, view, samples => {
        let samples = samples.get_mut(start..).unwrap_or_default();
        if stride == 1 {
            zip(samples, values).map(|(sample, value)| store(sample, value, &join)).sum()
        } else {
            zip(samples.chunks_mut(stride), values).map(|(frame, value)| store(&mut frame[0], value, &join)).sum()
        }
    })
}

#[inline(always)]
fn store<S: Stored>(sample: &mut S, value: f64, join: impl Fn(f64, f64) -> f64) -> u64 {
    let (nearest, is_clipped) = S::nearest(join(sample.value(), value));
    *sample = nearest;
    is_clipped.into()
}
