//! What a project saves besides the parameters, and what it may load.
//!
//! A field that is damaged, or has a newer format, is ignored: the plugin keeps what it had.

use std::sync::{Arc, Mutex, PoisonError};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use nice_plug::nice_error;
use nice_plug::params::persist::PersistentField;
use nice_plug::plugin::{ParamValue, PluginState};
use serde::{Deserialize, Serialize};

use crate::dsp::{self, Capture, CaptureStore};
use crate::params::Handle;
use crate::plugin::HOST_RATES_HZ;

const FORMAT: u32 = 1;

/// Gives every parameter a value of its type and within its range, since the framework checks neither.
pub fn repair(state: &mut PluginState) {
    let mut saved = std::mem::take(&mut state.params);
    // Loading a project must not press the button, which would record over the capture just loaded.
    saved.remove("capture");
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

#[derive(Serialize, Deserialize)]
pub struct SavedCapture {
    format: u32,
    rate_hz: u32,
    channels: usize,
    lead_in_frames: usize,
    /// Interleaved little-endian 32-bit floats, in base 64.
    samples: String,
    /// Of the bytes of `samples`.
    crc32: u32,
}

impl SavedCapture {
    fn new(capture: &Capture) -> Self {
        let Capture { rate_hz, channels, lead_in_frames, ref frames } = *capture;
        let samples = frames.iter().flat_map(|frame| &frame[..channels]);
        let bytes: Vec<u8> = samples.flat_map(|sample| sample.to_le_bytes()).collect();
        let (samples, crc32) = (BASE64_STANDARD.encode(&bytes), crc32fast::hash(&bytes));
        Self { format: FORMAT, rate_hz, channels, lead_in_frames, samples, crc32 }
    }

    fn decode(&self) -> Result<Capture, &'static str> {
        let Self { format, rate_hz, channels, lead_in_frames, .. } = *self;
        if format != FORMAT {
            return Err("it is from a newer Resinc");
        }
        let bytes = BASE64_STANDARD.decode(&self.samples).ok();
        let bytes =
            bytes.filter(|bytes| crc32fast::hash(bytes) == self.crc32).ok_or("its samples are damaged")?;
        if bytes.is_empty() {
            return Ok(Capture::default());
        }
        if !HOST_RATES_HZ.contains(&rate_hz) || !(1..=2).contains(&channels) {
            return Err("its rate or channel count is impossible");
        }
        let samples = bytes.as_chunks().0.chunks_exact(channels);
        let frames: Vec<_> = samples
            .map(|frame| [frame[0], frame[channels - 1]].map(|bytes| dsp::finite(f32::from_le_bytes(bytes))))
            .collect();
        if lead_in_frames > frames.len() / 2
            || frames.len() - lead_in_frames > Capture::MAX_SECONDS * rate_hz as usize
        {
            return Err("its length is impossible");
        }
        Ok(Capture { rate_hz, channels, lead_in_frames, frames })
    }
}

impl PersistentField<'_, SavedCapture> for CaptureStore {
    fn set(&self, saved: SavedCapture) {
        match saved.decode() {
            Ok(capture) => self.load(capture),
            Err(reason) => nice_error!("Resinc left the project's capture out, because {reason}"),
        }
    }

    fn map<F: Fn(&SavedCapture) -> R, R>(&self, read: F) -> R {
        read(&SavedCapture::new(&self.get()))
    }
}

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
        if saved.format == FORMAT {
            self.update(|view| *view = saved);
        }
    }

    fn map<F: Fn(&View) -> R, R>(&self, read: F) -> R {
        read(&self.get())
    }
}
