//! The input, recorded once and at its own rate, for everything that looks back at it.
//!
//! It is a ring of pages. A capture copies nothing: it *pins* the pages that hold it, and when the ring comes
//! round to a pinned page, a spare one takes that page's place. So a capture is complete on the frame that it
//! is taken, and needs no memory that was not there at the start.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU64, AtomicUsize, fence};

use super::{Frame, SILENCE};

const PAGE_FRAMES: usize = 4096;
/// How many excerpts can be pinned at once. Each has a slot.
pub const SLOTS: usize = 2;
/// -120 dB.
const SILENT_LEVEL: f32 = 1e-6;

/// The audio thread's side. Frames are numbered from the last reset.
pub struct History {
    pages: Arc<Pages>,
    /// The page at each place in the ring.
    ring: Vec<usize>,
    spares: Vec<usize>,
    /// For each page, the slots that pin it.
    pins: Vec<[bool; SLOTS]>,
    /// For each page, whether anything on it is above [`SILENT_LEVEL`].
    has_sound: Vec<bool>,
    /// Where frame 0 lies in the ring.
    origin: i64,
    end: i64,
}

/// The samples. They are atomic so that another thread may copy an excerpt while the input goes on.
pub struct Pages {
    frames: Box<[AtomicU64]>,
    slots: [Slot; SLOTS],
}

struct Slot {
    /// The excerpt's pages, in order.
    pages: Box<[AtomicUsize]>,
    /// Counts the excerpts that the slot has held.
    generation: AtomicU64,
}

/// A pinned stretch of the input. It lasts until its slot is pinned again.
#[derive(Clone, Copy)]
pub struct Excerpt {
    slot: usize,
    generation: u64,
    /// Where it starts on its first page.
    offset: usize,
    /// Its first frames may lie before the reset, and are then silent.
    silent_frames: usize,
    pub frames: usize,
}

impl History {
    /// Reaches `frames` back, and has room to pin excerpts of up to `excerpt_frames`.
    pub fn new(frames: usize, excerpt_frames: usize) -> Self {
        let [ring_pages, slot_pages] =
            [frames, excerpt_frames].map(|frames| frames.div_ceil(PAGE_FRAMES) + 1);
        let count = ring_pages + SLOTS * slot_pages;
        let slot = |()| Slot { pages: (0..slot_pages).map(AtomicUsize::new).collect(), generation: 0.into() };
        // Writing every page now spares the audio thread the page faults.
        let zero = std::hint::black_box(0);
        let frames = (0..count * PAGE_FRAMES).map(|_| AtomicU64::new(zero)).collect();
        Self {
            pages: Arc::new(Pages { frames, slots: [(); SLOTS].map(slot) }),
            ring: (0..ring_pages).collect(),
            spares: (ring_pages..count).collect(),
            pins: vec![[false; SLOTS]; count],
            has_sound: vec![false; count],
            origin: 0,
            end: 0,
        }
    }

    pub fn pages(&self) -> &Arc<Pages> {
        &self.pages
    }

    /// The number of the next frame.
    pub fn end(&self) -> i64 {
        self.end
    }

    /// Forgets all but the excerpts.
    pub fn reset(&mut self) {
        (self.origin, self.end) = (self.origin + self.end, 0);
    }

    pub fn record(&mut self, mut input: &[Frame]) {
        while !input.is_empty() {
            let (place, offset) = self.locate(self.end);
            if offset == 0 {
                self.turn_to(place);
            }
            let (page, (run, rest)) =
                (self.ring[place], input.split_at(input.len().min(PAGE_FRAMES - offset)));
            for (cell, [left, right]) in self.pages.cells(page, offset).iter().zip(run) {
                cell.store(u64::from(left.to_bits()) | u64::from(right.to_bits()) << 32, Relaxed);
            }
            self.has_sound[page] = self.has_sound[page] || run.iter().copied().any(is_sound);
            self.end += run.len() as i64;
            input = rest;
        }
    }

    /// Fills `output` from frame `first` on. What the history does not hold is silent.
    pub fn read(&self, first: i64, output: &mut [Frame]) {
        output.fill(SILENCE);
        for (frames, page, offset) in self.runs(first..first + output.len() as i64) {
            let output = &mut output[(frames.start - first) as usize..(frames.end - first) as usize];
            output
                .iter_mut()
                .zip(self.pages.cells(page, offset))
                .for_each(|(frame, cell)| *frame = load(cell));
        }
    }

    pub fn is_silent(&self, frames: Range<i64>) -> bool {
        self.runs(frames).filter(|(_, page, _)| self.has_sound[*page]).all(|(frames, page, offset)| {
            !self.pages.cells(page, offset).iter().take(frames.count()).map(load).any(is_sound)
        })
    }

    /// Keeps `frames`, which end no later than the history does, in place of what `slot` held.
    pub fn pin(&mut self, slot: usize, frames: Range<i64>) -> Excerpt {
        let Slot { pages, generation } = &self.pages.slots[slot];
        let generation = generation.fetch_add(1, Relaxed) + 1;
        // Whoever sees any change that follows will also see the new generation.
        fence(Release);
        self.pins.iter_mut().for_each(|pins| pins[slot] = false);
        let held = self.held(frames.clone());
        let (first_place, offset) = self.locate(held.start);
        let count = (offset + held.clone().count()).div_ceil(PAGE_FRAMES);
        for (index, entry) in pages.iter().enumerate().take(count) {
            let page = self.ring[(first_place + index) % self.ring.len()];
            entry.store(page, Relaxed);
            self.pins[page][slot] = true;
        }
        let frames = frames.count();
        Excerpt { slot, generation, offset, silent_frames: frames - held.count(), frames }
    }

    /// Readies a place in the ring for new input.
    fn turn_to(&mut self, place: usize) {
        let is_free = |page: usize| self.pins[page] == [false; SLOTS];
        // There are as many spares as pages that can be pinned, so one of them is always free.
        if !is_free(self.ring[place])
            && let Some(spare) = self.spares.iter_mut().find(|spare| is_free(**spare))
        {
            std::mem::swap(spare, &mut self.ring[place]);
        }
        self.has_sound[self.ring[place]] = false;
    }

    fn held(&self, frames: Range<i64>) -> Range<i64> {
        let oldest = (self.end - ((self.ring.len() - 1) * PAGE_FRAMES) as i64).max(0);
        frames.start.max(oldest)..frames.end.min(self.end)
    }

    /// A frame's place in the ring, and its offset on that page.
    fn locate(&self, frame: i64) -> (usize, usize) {
        let frame = (self.origin + frame) as u64;
        ((frame / PAGE_FRAMES as u64 % self.ring.len() as u64) as usize, frame as usize % PAGE_FRAMES)
    }

    /// What is held of `frames`, cut at the ends of pages, with the page and the offset of each run.
    fn runs(&self, frames: Range<i64>) -> impl Iterator<Item = (Range<i64>, usize, usize)> {
        let mut rest = self.held(frames);
        std::iter::from_fn(move || {
            let (place, offset) = (!rest.is_empty()).then(|| self.locate(rest.start))?;
            let run = rest.start..rest.end.min(rest.start + (PAGE_FRAMES - offset) as i64);
            rest.start = run.end;
            Some((run, self.ring[place], offset))
        })
    }
}

impl Pages {
    /// Frame `index` of an excerpt.
    pub fn frame(&self, excerpt: &Excerpt, index: usize) -> Frame {
        let Some(place) = index.checked_sub(excerpt.silent_frames).map(|index| index + excerpt.offset) else {
            return SILENCE;
        };
        let page = self.slots[excerpt.slot].pages[place / PAGE_FRAMES].load(Relaxed);
        load(&self.frames[page * PAGE_FRAMES + place % PAGE_FRAMES])
    }

    /// A whole excerpt, for any thread, unless its slot has been pinned again.
    pub fn copy(&self, excerpt: &Excerpt) -> Option<Vec<Frame>> {
        let frames = (0..excerpt.frames).map(|index| self.frame(excerpt, index)).collect();
        fence(Acquire);
        (self.slots[excerpt.slot].generation.load(Relaxed) == excerpt.generation).then_some(frames)
    }

    fn cells(&self, page: usize, offset: usize) -> &[AtomicU64] {
        &self.frames[page * PAGE_FRAMES..][offset..PAGE_FRAMES]
    }
}

fn load(cell: &AtomicU64) -> Frame {
    let bits = cell.load(Relaxed);
    [bits as u32, (bits >> 32) as u32].map(f32::from_bits)
}

fn is_sound(frame: Frame) -> bool {
    frame.iter().any(|sample| sample.abs() > SILENT_LEVEL)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ramp(frames: Range<i64>) -> Vec<Frame> {
        frames.map(|frame| [frame as f32, -frame as f32]).collect()
    }

    #[test]
    fn excerpts_outlast_the_ring_until_their_slot_is_pinned_again() {
        let mut history = History::new(20_000, 9000);
        history.record(&ramp(0..5000));
        let early = history.pin(0, -100..5000);
        history.record(&ramp(5000..21_000));
        let late = history.pin(1, 12_000..21_000);
        history.record(&ramp(21_000..200_000));

        let mut recent = vec![SILENCE; 20_001];
        history.read(180_000, &mut recent);
        assert_eq!(recent, [ramp(180_000..200_000), vec![SILENCE]].concat());
        assert_eq!(history.pages.copy(&early), Some([vec![SILENCE; 100], ramp(0..5000)].concat()));
        history.pin(0, 191_000..200_000);
        history.reset();
        history.record(&ramp(0..100_000));
        assert_eq!(history.pages.copy(&early), None);
        assert_eq!(history.pages.copy(&late), Some(ramp(12_000..21_000)));
    }

    #[test]
    fn silence_is_judged_to_the_frame() {
        let mut history = History::new(20_000, 0);
        history.record(&[vec![SILENCE; 5000], vec![[0.0, 0.1]], vec![SILENCE; 5000]].concat());
        assert_eq!(
            [-9..5000, 0..5001, 5001..20_000].map(|frames| history.is_silent(frames)),
            [true, false, true]
        );
    }
}
