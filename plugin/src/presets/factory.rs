//! The presets in `assets/presets.json`.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::preset::Preset;
use crate::params::Handle;
use crate::pattern::library;

pub struct FactoryPreset {
    pub group: String,
    pub about: String,
    pub preset: Preset,
}

#[derive(Deserialize)]
struct Entry {
    name: String,
    group: String,
    about: String,
    /// Parameter ids, with values as they would be typed.
    values: BTreeMap<String, String>,
}

/// In the order of their groups. One that plays a slot puts the default pattern back in it.
pub fn all(params: &[Handle]) -> Vec<FactoryPreset> {
    let default_slots = library::default_slots();
    let read = |Entry { name, group, about, values }| {
        let position = |param: &Handle| Some((param.id.clone(), param.parse(values.get(&param.id)?)?));
        let number = values.get("pattern").and_then(|number| number.parse::<usize>().ok());
        let patterns = default_slots.iter().enumerate().filter(|(slot, _)| Some(slot + 1) == number);
        let preset = Preset {
            name,
            positions: params.iter().filter_map(position).collect(),
            patterns: patterns.map(|(slot, pattern)| (slot, pattern.clone())).collect(),
        };
        FactoryPreset { group, about, preset }
    };
    entries().into_iter().map(read).collect()
}

fn entries() -> Vec<Entry> {
    serde_json::from_str(resinc_assets::PRESETS_JSON).expect("a test reads the presets")
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;

    #[test]
    fn every_value_of_every_preset_moves_a_parameter() {
        let params = Handle::all(&Arc::default());
        for (FactoryPreset { preset, .. }, entry) in all(&params).iter().zip(entries()) {
            let mut moved: Vec<_> = preset.changes(&params, false).map(|(param, _)| &param.id).collect();
            moved.sort();
            assert_eq!(moved, entry.values.keys().collect::<Vec<_>>(), "{}", preset.name);
        }
    }
}
