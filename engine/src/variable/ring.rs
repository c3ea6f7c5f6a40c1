//! The newest samples of one octave, readable as whole windows.

use crate::float::{Float, resident_zeros};

/// A window is the samples under one row of the table. Each channel's plane is the ring,
/// then its first window again, then a window of silence.
pub(super) struct Ring<T> {
    samples: Vec<T>,
    capacity: usize,
    width: usize,
    /// The frames written, counting a window of silence before the first.
    written: i64,
    /// Where the next frame goes.
    cursor: usize,
}

impl<T: Float> Ring<T> {
    pub(super) fn new(channels: usize, frames: usize, width: usize) -> Self {
        let capacity = frames + 2 * width;
        let samples = resident_zeros(channels * (capacity + 2 * width));
        Self { samples, capacity, width, written: width as i64, cursor: width }
    }

    fn stride(&self) -> usize {
        self.capacity + 2 * self.width
    }

    pub(super) fn clear(&mut self) {
        let (stride, width) = (self.stride(), self.width);
        self.samples.chunks_exact_mut(stride).for_each(|plane| plane[..width].fill(T::ZERO));
        (self.written, self.cursor) = (width as i64, width);
    }

    pub(super) fn planes(&self) -> impl Iterator<Item = &[T]> {
        self.samples.chunks(self.stride())
    }

    /// Adds `frames` frames, given channel by channel.
    pub(super) fn write<'a>(&mut self, frames: usize, channels: impl Iterator<Item = &'a mut [T]>) {
        let (stride, capacity, width) = (self.stride(), self.capacity, self.width);
        let mut end = self.cursor;
        for (plane, channel) in self.samples.chunks_mut(stride).zip(channels) {
            let mut rest = &channel[..frames];
            end = self.cursor;
            while !rest.is_empty() {
                let (run, later) = rest.split_at(rest.len().min(capacity - end));
                plane[end..end + run.len()].copy_from_slice(run);
                if end < width {
                    plane.copy_within(..width, capacity);
                }
                end = if end + run.len() == capacity { 0 } else { end + run.len() };
                rest = later;
            }
        }
        self.cursor = end;
        self.written += frames as i64;
    }

    /// Gives the start, in a plane, of the window whose newest frame is `base` plus its argument.
    /// A window that is not wholly in the ring is the silent one.
    #[inline(always)]
    pub(super) fn windows(&self, base: i64) -> impl Fn(i64) -> u32 {
        let held = self.written.min(self.capacity as i64);
        let oldest_slot = if held < self.capacity as i64 { 0 } else { self.cursor as u32 };
        // The silence before the first frame makes up for the window's width.
        let offset = base + 1 - (self.written - held);
        let last = (held - self.width as i64) as u64;
        let (capacity, silent) = (self.capacity as u32, (self.capacity + self.width) as u32);
        move |frame| {
            let age = (frame + offset) as u64;
            let slot = (age as u32).wrapping_add(oldest_slot);
            if age <= last { slot.min(slot.wrapping_sub(capacity)) } else { silent }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_is_found_after_a_year_at_the_highest_rate() {
        const YEAR_FRAMES: i64 = 366 * 86_400 * 2 * 24_576_000;
        let mut ring = Ring::<f32>::new(1, 92, 4);
        ring.written += YEAR_FRAMES;
        let mut samples: Vec<f32> = (0..250_u8).map(f32::from).collect();
        ring.write(250, std::iter::once(&mut samples[..]));
        let start = ring.windows(YEAR_FRAMES)(200) as usize;
        assert_eq!(ring.planes().next().unwrap()[start..start + 4], [197.0, 198.0, 199.0, 200.0]);
    }
}
