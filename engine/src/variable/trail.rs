//! Where a head was for each frame that is still inside its filter.

use super::motion::{Motion, OFFSET_BITS, Path};

/// The fraction bits of the trail's positions, whose whole frames wrap.
pub(super) const TRAIL_BITS: u32 = 32;

/// A ring of positions.
pub(super) struct Trail {
    positions: Vec<i64>,
    oldest: usize,
}

impl Trail {
    pub(super) fn new(frames: usize) -> Self {
        Self { positions: vec![0; frames], oldest: 0 }
    }

    pub(super) fn len(&self) -> usize {
        self.positions.len()
    }

    /// Adds the first `count` frames of `path`, on a recording that begins at frame `origin`.
    #[inline(always)]
    pub(super) fn extend(&mut self, path: &Path, origin: i64, count: usize) {
        let length = self.len();
        let (base, fresh) = ((path.base + origin) << TRAIL_BITS, count.min(length));
        // Only a head with a filter has a trail, and it takes two ticks for a frame.
        let frames = &path.offsets.as_chunks::<2>().0[count - fresh..count];
        let (until_wrap, wrapped) = frames.split_at(fresh.min(length - self.oldest));
        for (slot, frames) in [(self.oldest, until_wrap), (0, wrapped)] {
            for (position, [offset, _]) in self.positions[slot..].iter_mut().zip(frames) {
                *position = base.wrapping_add(offset >> (OFFSET_BITS - TRAIL_BITS));
            }
        }
        self.oldest = (self.oldest + fresh).checked_rem(length).unwrap_or(0);
    }

    /// How far `motion` is past the frame `index` after the oldest, in input frames.
    pub(super) fn distance(&self, motion: &Motion, index: usize) -> f64 {
        let behind = self.positions[(self.oldest + index) % self.len()];
        motion.wrapped(TRAIL_BITS).wrapping_sub(behind) as f64 / (1_u64 << TRAIL_BITS) as f64
    }
}
