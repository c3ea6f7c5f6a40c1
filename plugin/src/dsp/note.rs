//! What a keyboard sends.

/// A message from a keyboard.
#[derive(Clone, Copy, Debug)]
pub struct Note {
    pub address: Address,
    pub action: NoteAction,
}

/// Which notes a message is for. A part that is left out matches any note.
#[derive(Clone, Copy, Debug, Default)]
pub struct Address {
    pub channel: Option<u8>,
    pub key: Option<u8>,
    /// The host's number for one note, which tells it from others on the same key.
    pub id: Option<i32>,
}

#[derive(Clone, Copy, Debug)]
pub enum NoteAction {
    On {
        velocity: f32,
    },
    Off,
    /// Ends at once, whatever the pedal and the release.
    Choke,
    /// Moves single notes by this many semitones.
    Tune(f32),
    /// A channel's pitch wheel, from -1 to 1.
    Bend(f32),
    Sustain(bool),
    /// Centres the wheel and lifts the pedal.
    ResetControllers,
}

/// The keys that are down, oldest first.
pub struct HeldKeys(Vec<Address>);

impl HeldKeys {
    /// With more down, the oldest is forgotten.
    const MOST: usize = 32;

    pub fn new() -> Self {
        Self(Vec::with_capacity(Self::MOST))
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn press(&mut self, key: Address) {
        if self.0.len() == Self::MOST {
            self.0.remove(0);
        }
        self.0.push(key);
    }

    pub fn lift(&mut self, keys: &Address) {
        self.0.retain(|key| !keys.covers(key));
    }

    pub fn newest(&self) -> Option<Address> {
        self.0.last().copied()
    }
}

impl Address {
    /// In semitones.
    pub fn steps_above(&self, root_key: u8) -> i32 {
        self.key.map_or(0, |key| i32::from(key) - i32::from(root_key))
    }

    /// Whether a message with this address is for the note that started with `note`.
    pub fn covers(&self, note: &Self) -> bool {
        fn agree<T: PartialEq>(wanted: Option<T>, given: Option<T>) -> bool {
            wanted.is_none() || wanted == given
        }
        // Some hosts number a note's end but not its start. Its key then tells which it is.
        let is_unnumbered = note.id.is_none() && self.key.is_some();
        agree(self.channel, note.channel)
            && agree(self.key, note.key)
            && (is_unnumbered || agree(self.id, note.id))
    }
}
