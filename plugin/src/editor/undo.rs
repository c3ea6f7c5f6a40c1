//! Takes edits back, and makes them again.
//!
//! The controls report what they move, so automation is no edit. Patterns and the sound are compared with how
//! they last were.

use std::collections::VecDeque;
use std::sync::Arc;

use super::controls::{Controls, Move};
use crate::dsp::Sound;
use crate::params::ResincParams;
use crate::pattern::Slots;

const MAX_EDITS: usize = 200;
/// Each of these keeps a whole capture alive.
const MAX_NEW_CAPTURES: usize = 8;

pub struct History {
    /// Tells the host of a change that it has not seen, since it is to no parameter.
    mark_dirty: Box<dyn Fn() + Send>,
    /// Oldest first. Those from `done` on have been undone.
    edits: VecDeque<Edit>,
    done: usize,
    /// The host's loads so far, each of which starts a new history.
    loads: u64,
    slots: Option<Slots>,
    sound: Option<Sound>,
}

/// Each part is there before and after.
struct Edit {
    moves: Vec<Move>,
    slots: Option<[Slots; 2]>,
    sounds: Option<[Sound; 2]>,
}

impl History {
    pub fn new(mark_dirty: impl Fn() + Send + 'static) -> Self {
        Self {
            mark_dirty: Box::new(mark_dirty),
            edits: VecDeque::new(),
            done: 0,
            loads: 0,
            slots: None,
            sound: None,
        }
    }

    pub fn can_undo(&self) -> bool {
        self.done > 0
    }

    pub fn can_redo(&self) -> bool {
        self.done < self.edits.len()
    }

    /// Makes one edit of `moves` and of whatever else has changed.
    pub fn note(&mut self, mut moves: Vec<Move>, params: &ResincParams) {
        if self.loads != params.view.loads() {
            self.edits.clear();
            (self.done, self.loads, self.slots, self.sound) = (0, params.view.loads(), None, None);
        }
        moves.retain(|change| change.positions[0] != change.positions[1]);
        let after = params.pattern_store.slots();
        let has_changed = |before: &Slots| !before.iter().zip(&after).all(|(old, new)| Arc::ptr_eq(old, new));
        let slots = self.slots.replace(after.clone()).filter(has_changed).map(|before| [before, after]);
        // The host may have captured before the editor was ever open.
        let (replaced, after) = (params.capture_store.take_replaced(), params.capture_store.get());
        let before = replaced.or(self.sound.replace(after.clone()));
        let sounds = before.filter(|before| !before.is(&after)).map(|before| [before, after]);
        if moves.is_empty() && slots.is_none() && sounds.is_none() {
            return;
        }
        if slots.is_some() || sounds.is_some() {
            (self.mark_dirty)();
        }
        self.edits.truncate(self.done);
        if let (Some(last), Some(next)) =
            (self.edits.back_mut().and_then(|edit| edit.moves.first_mut()), moves.first())
            && last.is_by_wheel
            && next.is_by_wheel
            && last.param.id == next.param.id
        {
            last.positions[1] = next.positions[1];
            return;
        }
        self.edits.push_back(Edit { moves, slots, sounds });
        let has_new_capture = |edit: &&Edit| {
            edit.sounds.as_ref().is_some_and(|[old, new]| !Arc::ptr_eq(&old.capture, &new.capture))
        };
        while self.edits.len() > MAX_EDITS
            || self.edits.iter().filter(has_new_capture).count() > MAX_NEW_CAPTURES
        {
            self.edits.pop_front();
        }
        self.done = self.edits.len();
    }

    pub fn undo(&mut self, controls: &Controls, params: &ResincParams) {
        self.done -= 1;
        self.restore(self.done, 0, controls, params);
    }

    pub fn redo(&mut self, controls: &Controls, params: &ResincParams) {
        self.restore(self.done, 1, controls, params);
        self.done += 1;
    }

    /// `side` is 0 for how things were before the edit, and 1 for after.
    fn restore(&mut self, index: usize, side: usize, controls: &Controls, params: &ResincParams) {
        let Edit { moves, slots, sounds } = &self.edits[index];
        moves.iter().for_each(|change| controls.set_unnoted(&change.param, change.positions[side]));
        if let Some(slots) = slots {
            params.pattern_store.put(slots[side].iter().map(|score| score.pattern.clone()).enumerate());
            self.slots = Some(params.pattern_store.slots());
        }
        if let Some(sounds) = sounds {
            params.capture_store.load(sounds[side].clone());
            self.sound = Some(sounds[side].clone());
        }
        (self.mark_dirty)();
    }
}
