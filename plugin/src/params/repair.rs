//! Makes a project's parameters safe to load.

use std::sync::Arc;

use nice_plug::plugin::{ParamValue, PluginState};

use super::Handle;

/// Gives every parameter a value of its type and within its range, since the framework checks neither.
pub fn repair(state: &mut PluginState) {
    let mut saved = std::mem::take(&mut state.params);
    // In a project from before this switch, Stop and Wow left Keys alone.
    saved.entry("keys_motor".into()).or_insert(ParamValue::Bool(false));
    for param in Handle::all(&Arc::default()) {
        let clamp = |value: f32| value.clamp(param.value_at(0.0), param.value_at(1.0));
        let value = match (saved.remove(&param.id), param.is_float(), param.is_switch()) {
            (Some(ParamValue::F32(value)), true, _) if value.is_finite() => ParamValue::F32(clamp(value)),
            (_, true, _) => ParamValue::F32(param.default_value()),
            (Some(ParamValue::Bool(on)), _, true) => ParamValue::Bool(on),
            (_, _, true) => ParamValue::Bool(param.default_position() > 0.5),
            (Some(ParamValue::I32(value)), ..) => ParamValue::I32(clamp(value as f32) as i32),
            (Some(choice @ ParamValue::String(_)), ..) => choice,
            _ => ParamValue::I32(param.default_value() as i32),
        };
        state.params.insert(param.id, value);
    }
}
