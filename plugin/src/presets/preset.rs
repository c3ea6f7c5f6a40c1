//! What a preset holds, and what it would change.

use std::collections::BTreeMap;

use crate::params::Handle;
use crate::pattern::{Pattern, Slots};

/// Presets leave these as they are. Root belongs to the sound.
const UNTOUCHED: [&str; 3] = ["bypass", "capture", "root"];

#[derive(Clone, PartialEq)]
pub struct Preset {
    pub name: String,
    /// By parameter id, from 0 to 1. The rest take their defaults.
    pub positions: BTreeMap<String, f32>,
    /// The slots that it fills. The rest stay as they are.
    pub patterns: Vec<(usize, Pattern)>,
}

impl Preset {
    /// Of everything as it stands.
    pub fn of(name: String, params: &[Handle], slots: &Slots) -> Self {
        let positions = touched(params).map(|param| (param.id.clone(), param.position())).collect();
        Self {
            name,
            positions,
            patterns: slots.iter().map(|score| score.pattern.clone()).enumerate().collect(),
        }
    }

    /// Each parameter that it would move, and where to.
    pub fn changes<'a>(
        &'a self,
        params: &'a [Handle],
        keeps_mix: bool,
    ) -> impl Iterator<Item = (&'a Handle, f32)> {
        touched(params)
            .filter(move |param| !(keeps_mix && param.id == "mix"))
            .map(|param| (param, self.positions.get(&param.id).copied().unwrap_or(param.default_position())))
            .filter(|(param, position)| (param.position() - position).abs() > 1e-5)
    }

    /// Whether loading it would change nothing.
    pub fn is_loaded(&self, params: &[Handle], slots: &Slots, keeps_mix: bool) -> bool {
        self.changes(params, keeps_mix).next().is_none()
            && self.patterns.iter().all(|(slot, pattern)| slots[*slot].pattern == *pattern)
    }
}

fn touched(params: &[Handle]) -> impl Iterator<Item = &Handle> {
    params.iter().filter(|param| !UNTOUCHED.contains(&param.id.as_str()))
}
