//! The editor's size, page and units, as a project stores them.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};

use nice_plug::params::persist::PersistentField;
use serde::{Deserialize, Serialize};

/// The format that is written. Every earlier one must still be read.
const FORMAT: u32 = 1;

/// How the editor was left.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct View {
    format: u32,
    /// In points.
    pub size: [f32; 2],
    pub speed_in_semitones: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub shows_patterns: bool,
    /// Presets leave Mix as it is.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub locks_mix: bool,
    /// The name of the preset that the settings came from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub preset: Option<String>,
}

impl View {
    pub const MIN_SIZE: [f32; 2] = [940.0, 580.0];
    pub const MAX_SIZE: [f32; 2] = [3840.0, 2160.0];
}

impl Default for View {
    fn default() -> Self {
        Self {
            format: FORMAT,
            size: [1020.0, 660.0],
            speed_in_semitones: false,
            shows_patterns: false,
            locks_mix: false,
            preset: None,
        }
    }
}

#[derive(Default)]
pub struct ViewStore {
    view: Mutex<View>,
    loads: AtomicU64,
}

impl ViewStore {
    pub fn get(&self) -> View {
        self.view.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// How many projects, or presets of the host's own, have been loaded.
    pub fn loads(&self) -> u64 {
        self.loads.load(Relaxed)
    }

    pub fn update(&self, change: impl FnOnce(&mut View)) {
        let mut view = self.view.lock().unwrap_or_else(PoisonError::into_inner);
        change(&mut view);
        view.size =
            [0, 1].map(|side| view.size[side].round().max(View::MIN_SIZE[side]).min(View::MAX_SIZE[side]));
    }
}

impl PersistentField<'_, View> for ViewStore {
    fn set(&self, saved: View) {
        self.loads.fetch_add(1, Relaxed);
        if saved.format <= FORMAT {
            self.update(|view| *view = View { format: FORMAT, ..saved });
        }
    }

    fn map<F: Fn(&View) -> R, R>(&self, read: F) -> R {
        read(&self.get())
    }
}
