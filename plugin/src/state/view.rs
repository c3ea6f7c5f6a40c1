//! The editor's size and units, as a project stores them.

use std::sync::{Mutex, PoisonError};

use nice_plug::params::persist::PersistentField;
use serde::{Deserialize, Serialize};

/// The format that is written. Every earlier one must still be read.
const FORMAT: u32 = 1;

/// How the editor was left.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct View {
    format: u32,
    /// In points.
    pub size: [f32; 2],
    pub speed_in_semitones: bool,
}

impl View {
    pub const MIN_SIZE: [f32; 2] = [940.0, 580.0];
    pub const MAX_SIZE: [f32; 2] = [3840.0, 2160.0];
}

impl Default for View {
    fn default() -> Self {
        Self { format: FORMAT, size: [1020.0, 660.0], speed_in_semitones: false }
    }
}

#[derive(Default)]
pub struct ViewStore(Mutex<View>);

impl ViewStore {
    pub fn get(&self) -> View {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn update(&self, change: impl FnOnce(&mut View)) {
        let mut view = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        change(&mut view);
        view.size =
            [0, 1].map(|side| view.size[side].round().max(View::MIN_SIZE[side]).min(View::MAX_SIZE[side]));
    }
}

impl PersistentField<'_, View> for ViewStore {
    fn set(&self, saved: View) {
        if saved.format <= FORMAT {
            self.update(|view| *view = View { format: FORMAT, ..saved });
        }
    }

    fn map<F: Fn(&View) -> R, R>(&self, read: F) -> R {
        read(&self.get())
    }
}
