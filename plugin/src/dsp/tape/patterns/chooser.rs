//! Which slot Pattern and the keys ask for. In every octave, C is the first slot and B the last.

use crate::dsp::note::{Address, HeldKeys, Note, NoteAction};
use crate::dsp::{Mode, PatternSettings};
use crate::pattern::SLOTS;

/// A key this near the beat on which it was latched is the same note of a looped clip.
const SAME_NOTE_BEATS: f64 = 0.01;

pub struct Chooser {
    settings: PatternSettings,
    /// A latched key stays until another replaces it.
    keys: HeldKeys,
    /// Where the song was when the key was latched, if it was playing.
    latched_beats: Option<f64>,
}

impl Chooser {
    pub fn new(settings: PatternSettings) -> Self {
        Self { settings, keys: HeldKeys::new(), latched_beats: None }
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

    /// What the last playback latched is let go, so that every playback is the same.
    pub fn begin_playback(&mut self) {
        if self.latched_beats.take().is_some() && self.settings.latches {
            self.keys.clear();
        }
    }

    /// `beats` is the place in the song, while that plays.
    pub fn play(&mut self, Note { address, action }: Note, beats: Option<f64>) {
        match action {
            NoteAction::On { .. } if self.settings.by_keys && self.settings.latches => {
                let is_latched = self.keys.newest().and_then(slot_of) == slot_of(address);
                self.keys.clear();
                let before = std::mem::replace(&mut self.latched_beats, beats);
                if !is_latched
                    || before.zip(beats).is_some_and(|(before, now)| (now - before).abs() < SAME_NOTE_BEATS)
                {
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
