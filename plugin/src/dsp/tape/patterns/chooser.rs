//! Which slot Pattern and the keys ask for. In every octave, C is the first slot and B the last.

use crate::dsp::note::{Address, HeldKeys, Note, NoteAction};
use crate::dsp::{Mode, PatternSettings};
use crate::pattern::SLOTS;

pub struct Chooser {
    settings: PatternSettings,
    /// A latched key stays until another replaces it.
    keys: HeldKeys,
}

impl Chooser {
    pub fn new(settings: PatternSettings) -> Self {
        Self { settings, keys: HeldKeys::new() }
    }

    pub fn reset(&mut self) {
        self.keys.clear();
    }

    pub fn slot(&self) -> Option<usize> {
        self.keys.newest().and_then(slot_of).or(self.settings.slot)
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
                let is_latched = self.keys.newest().and_then(slot_of) == slot_of(address);
                self.keys.clear();
                if !is_latched {
                    self.keys.press(address);
                }
            }
            NoteAction::On { .. } if self.settings.by_keys => self.keys.press(address),
            NoteAction::Off if self.settings.latches => {}
            NoteAction::Off | NoteAction::Choke => self.keys.lift(&address),
            _ => {}
        }
    }
}

fn slot_of(address: Address) -> Option<usize> {
    address.key.map(|key| usize::from(key) % SLOTS)
}
