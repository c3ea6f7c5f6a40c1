//! The twelve slots, as a project or a preset stores them.

use nice_plug::nice_error;
use nice_plug::params::persist::PersistentField;
use nice_plug::plugin::PluginState;
use serde::{Deserialize, Serialize};

use crate::pattern::{Pattern, PatternStore, SLOTS, library, text};

/// The format that is written. Every earlier one must still be read.
const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
pub struct SavedPatterns {
    format: u32,
    /// Each as its exported file.
    slots: Vec<String>,
}

impl SavedPatterns {
    pub fn new<'a>(patterns: impl Iterator<Item = &'a Pattern>) -> Self {
        Self { format: FORMAT, slots: patterns.map(text::write).collect() }
    }

    /// Each slot's pattern, or why it cannot be read.
    pub fn decode(&self) -> impl Iterator<Item = Result<(usize, Pattern), String>> {
        (0..SLOTS).map(|slot| {
            let pattern = match self.slots.get(slot) {
                _ if self.format > FORMAT => Err("it is from a newer Resinc".into()),
                None => Err("it is missing".into()),
                Some(saved) => text::parse(saved),
            };
            pattern.map(|pattern| (slot, pattern)).map_err(|cause| format!("pattern {}: {cause}", slot + 1))
        })
    }

    /// Gives a project from before there were patterns the default ones, so that it keeps none of another's.
    pub fn supply(state: &mut PluginState) {
        let defaults =
            || serde_json::to_string(&Self::new(library::default_slots().iter())).unwrap_or_default();
        state.fields.entry("patterns".into()).or_insert_with(defaults);
    }
}

impl PersistentField<'_, SavedPatterns> for PatternStore {
    fn set(&self, saved: SavedPatterns) {
        let report = |cause: &String| nice_error!("Resinc left out the project's {cause}");
        self.put(saved.decode().filter_map(|slot| slot.inspect_err(report).ok()));
    }

    fn map<F: Fn(&SavedPatterns) -> R, R>(&self, read: F) -> R {
        read(&SavedPatterns::new(self.slots().iter().map(|score| &score.pattern)))
    }
}
