//! The frames that wait between two stages.

use crate::float::{Aligned, Float};

/// Frames past the end of a plane that kernels may read and write, so that they need no scalar tail.
pub(crate) const SLACK: usize = 144;

/// A first-in, first-out buffer with one plane, a contiguous run of samples, for each channel.
pub(crate) struct Queue<T> {
    samples: Aligned<T>,
    channels: usize,
    stride: usize,
    capacity: usize,
    history: usize,
    head: usize,
    tail: usize,
}

impl<T: Float> Queue<T> {
    /// Starts with `history` frames of silence, and has room for `room` more.
    pub(crate) fn new(channels: usize, history: usize, room: usize) -> Self {
        let capacity = history + room;
        // An odd number of cache lines keeps many planes from competing for one cache set.
        let stride = ((capacity + SLACK).div_ceil(T::MAX_LANES) | 1) * T::MAX_LANES;
        Self {
            samples: Aligned::zeros(channels * stride),
            channels,
            stride,
            capacity,
            history,
            head: 0,
            tail: history,
        }
    }

    pub(crate) fn reset(&mut self) {
        (self.head, self.tail) = (0, self.history);
        self.samples.chunks_exact_mut(self.stride).for_each(|plane| plane[..self.history].fill(T::ZERO));
    }

    pub(crate) fn channels(&self) -> usize {
        self.channels
    }

    /// The frames that wait, history included.
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.tail - self.head
    }

    /// The frames that still fit.
    #[inline(always)]
    pub(crate) fn room(&self) -> usize {
        self.capacity - self.len()
    }

    /// One channel's waiting frames, then at least [`SLACK`] finite samples of no meaning.
    #[inline(always)]
    pub(crate) fn plane(&self, channel: usize) -> &[T] {
        &self.samples[channel * self.stride..][self.head..self.stride]
    }

    /// Every channel's [`Self::plane`].
    #[inline(always)]
    pub(crate) fn planes(&self) -> impl Iterator<Item = &[T]> {
        (0..self.channels).map(|channel| self.plane(channel))
    }

    /// Drops the oldest `frames` frames.
    #[inline(always)]
    pub(crate) fn consume(&mut self, frames: usize) {
        self.head += frames.min(self.len());
        if self.head == self.tail {
            (self.head, self.tail) = (0, 0);
        }
    }

    /// Adds `frames` frames, at most [`Self::room`], and gives each channel's plane from the first
    /// of them on, to be filled. [`SLACK`] more samples may be overwritten.
    #[inline(always)]
    pub(crate) fn append(&mut self, frames: usize) -> impl Iterator<Item = &mut [T]> {
        if self.tail + frames > self.capacity {
            self.move_to_front();
        }
        let (start, stride, mut rest) = (self.tail, self.stride, &mut *self.samples);
        self.tail += frames;
        // Zipping `chunks_mut` would count the chunks, and a division shows in a short block.
        std::iter::from_fn(move || Some(&mut rest.split_off_mut(..stride)?[start..]))
    }

    /// Adds `frames` silent frames, at most [`Self::room`].
    pub(crate) fn append_silence(&mut self, frames: usize) {
        self.append(frames).for_each(|plane| plane[..frames].fill(T::ZERO));
    }

    /// The newest `frames` frames of `channel`.
    #[inline(always)]
    pub(crate) fn newest_of(&mut self, channel: usize, frames: usize) -> &mut [T] {
        &mut self.samples[channel * self.stride..][self.tail - frames..self.tail]
    }

    /// Each channel's newest `frames` frames.
    #[inline(always)]
    pub(crate) fn newest(&mut self, frames: usize) -> impl Iterator<Item = &mut [T]> {
        let newest = self.tail - frames..self.tail;
        self.samples.chunks_mut(self.stride).map(move |plane| &mut plane[newest.clone()])
    }

    fn move_to_front(&mut self) {
        for plane in self.samples.chunks_exact_mut(self.stride) {
            plane.copy_within(self.head..self.tail, 0);
        }
        (self.head, self.tail) = (0, self.len());
    }
}
