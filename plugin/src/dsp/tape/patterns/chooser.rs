//! Which slot Pattern and the keys ask for. In every octave, C is the first slot and B the last.

use crate::dsp::note::{Address, Note, NoteAction};
use crate::dsp::{Mode, PatternSettings};
use crate::pattern::SLOTS;

/// With more keys down, the oldest is forgotten.
const MAX_HELD: usize = 32;

pub struct Chooser {
    settings: PatternSettings,
    /// Oldest first. A latched key stays until another replaces it.
    keys: Vec<Address>,
}

impl Chooser {
    pub fn new(settings: PatternSettings) -> Self {
        Self { settings, keys: Vec::with_capacity(MAX_HELD) }
    }

    pub fn reset(&mut self) {
        self.keys.clear();
    }

    pub fn slot(&self) -> Option<usize> {
        self.keys.last().and_then(slot_of).or(self.settings.slot)
    }

    /// In Keys the notes are the sampler's.
    pub fn set(&mut self, settings: PatternSettings, mode: Mode) {
        let before = std::mem::replace(&mut self.settings, settings);
        self.settings.by_keys &= mode == Mode::Tape;
        let is_overruled = settings.latches && settings.slot != before.slot;
        if !self.settings.by_keys || settings.latches != before.latches || is_overruled {
            self.keys.clear();
        }
    }

    pub fn play(&mut self, Note { address, action }: Note) {
        match action {
            NoteAction::On { .. } if self.settings.by_keys && self.settings.latches => {
                let latched = self.keys.pop();
                self.keys.extend(Some(address).filter(|_| latched.as_ref().and_then(slot_of) != slot_of(&address)));
            }
            NoteAction::On { .. } if self.settings.by_keys => {
                if self.keys.len() == MAX_HELD {
                    self.keys.remove(0);
                }
                self.keys.push(address);
            }
            NoteAction::Off if self.settings.latches => {}
            NoteAction::Off | NoteAction::Choke => self.keys.retain(|key| !address.covers(key)),
            _ => {}
        }
    }
}

fn slot_of(address: &Address) -> Option<usize> {
    address.key.map(|key| usize::from(key) % SLOTS)
}
