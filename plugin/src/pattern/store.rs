//! The twelve slots, and their lock-free way to the audio thread.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crossbeam_queue::ArrayQueue;

use super::drawing::Pattern;
use super::library;
use super::score::Score;

pub const SLOTS: usize = 12;

pub type Slots = [Arc<Score>; SLOTS];

pub struct PatternStore {
    contents: Mutex<Contents>,
    /// Holds only the newest.
    news: ArrayQueue<Slots>,
}

struct Contents {
    slots: Slots,
    /// Scores that the audio thread may still hold, kept so that it is never the last to drop one.
    lent: Vec<Arc<Score>>,
}

impl Default for PatternStore {
    fn default() -> Self {
        let slots = library::default_slots().map(|pattern| Arc::new(Score::new(pattern)));
        Self { contents: Contents { slots, lent: Vec::new() }.into(), news: ArrayQueue::new(1) }
    }
}

impl PatternStore {
    /// Not for the audio thread.
    pub fn slots(&self) -> Slots {
        self.contents().slots.clone()
    }

    /// Not for the audio thread. A slot that stays as it was plays on undisturbed.
    pub fn put(&self, patterns: impl IntoIterator<Item = (usize, Pattern)>) {
        let Contents { slots, lent } = &mut *self.contents();
        for (slot, pattern) in patterns {
            if slots[slot].pattern != pattern {
                lent.push(std::mem::replace(&mut slots[slot], Arc::new(Score::new(pattern))));
            }
        }
        self.news.force_push(slots.clone());
        lent.retain(|score| Arc::strong_count(score) > 1);
    }

    /// The slots, if they have changed. It never waits, and dropping them frees nothing.
    pub fn take_news(&self) -> Option<Slots> {
        self.news.pop()
    }

    fn contents(&self) -> MutexGuard<'_, Contents> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
