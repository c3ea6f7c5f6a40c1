//! Holding back signals and events.

use std::collections::VecDeque;
use std::mem::MaybeUninit;

/// Gives back each value a fixed number of frames later.
pub struct DelayLine<T> {
    ring: Box<[T]>,
    index: usize,
}

impl<T: Copy + Default> DelayLine<T> {
    pub fn new(frames: usize) -> Self {
        Self { ring: vec![T::default(); frames + 1].into(), index: 0 }
    }

    pub fn fill(&mut self, value: T) {
        self.ring.fill(value);
    }

    pub fn next(&mut self, value: T) -> T {
        self.ring[self.index] = value;
        self.index = if self.index + 1 == self.ring.len() { 0 } else { self.index + 1 };
        self.ring[self.index]
    }
}

/// Events that wait for their frame, so that they meet the audio that they came with.
pub struct Agenda<T> {
    events: VecDeque<(i64, T)>,
}

impl<T> Agenda<T> {
    pub fn new(capacity: usize) -> Self {
        Self { events: resident_queue(capacity) }
    }

    pub fn clear(&mut self) {
        self.events.clear();
    }

    /// A full agenda neither grows nor drops an event: it returns its oldest, to be applied early.
    pub fn push(&mut self, frame: i64, event: T) -> Option<T> {
        let full = self.events.len() == self.events.capacity();
        let early = if full { self.pop_due(i64::MAX) } else { None };
        self.events.push_back((frame, event));
        early
    }

    pub fn pop_due(&mut self, now: i64) -> Option<T> {
        self.events.pop_front_if(|(frame, _)| *frame <= now).map(|(_, event)| event)
    }

    /// How many frames may run before the next event, once those due have been popped.
    pub fn frames_free(&self, now: i64) -> usize {
        self.events.front().map_or(usize::MAX, |(frame, _)| (frame - now) as usize)
    }
}

/// An empty queue whose every page has been written, which spares the audio thread the page faults.
pub fn resident_queue<T>(capacity: usize) -> VecDeque<T> {
    let mut items = Vec::with_capacity(capacity);
    std::hint::black_box(items.spare_capacity_mut()).fill_with(MaybeUninit::zeroed);
    items.into()
}
