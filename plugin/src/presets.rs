//! The presets in `assets/presets.json`.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::params::Handle;

/// Presets leave these as they are.
const UNTOUCHED: [&str; 2] = ["bypass", "capture"];

#[derive(Deserialize)]
pub struct Preset {
    pub name: String,
    pub about: String,
    /// Parameter ids, with values as they would be typed. The rest take their defaults.
    values: BTreeMap<String, String>,
}

impl Preset {
    pub fn all() -> Vec<Self> {
        serde_json::from_str(resinc_assets::PRESETS_JSON).unwrap_or_default()
    }

    /// Each parameter that this preset would move, and where to.
    pub fn changes<'a>(&'a self, params: &'a [Handle]) -> impl Iterator<Item = (&'a Handle, f32)> {
        let touched = params.iter().filter(|param| !UNTOUCHED.contains(&param.id.as_str()));
        let targets = touched.map(|param| {
            let typed = self.values.get(&param.id).and_then(|text| param.parse(text));
            (param, typed.unwrap_or(param.default_position()))
        });
        targets.filter(|(param, position)| (param.position() - position).abs() > 1e-5)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;

    #[test]
    fn every_value_of_every_preset_moves_a_parameter() {
        let (presets, params) = (Preset::all(), Handle::all(&Arc::default()));
        assert!(presets.len() >= 12);
        for preset in &presets {
            let mut moved: Vec<_> = preset.changes(&params).map(|(param, _)| &param.id).collect();
            moved.sort();
            assert_eq!(moved, preset.values.keys().collect::<Vec<_>>(), "{}", preset.name);
        }
    }
}
