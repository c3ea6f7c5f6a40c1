//! The sound of Keys, as a project stores it.

use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use nice_plug::nice_error;
use nice_plug::params::persist::PersistentField;
use serde::{Deserialize, Serialize};

use super::packing::unpack;
use crate::dsp::{self, Capture, CaptureStore, HOST_RATES_HZ, Markers, Origin, Sound};

/// A recording is written in format 1, and a file, whose samples are packed, in format 2.
const NEWEST_FORMAT: u32 = 2;

#[derive(Serialize, Deserialize)]
pub struct SavedCapture {
    format: u32,
    rate_hz: u32,
    channels: usize,
    lead_in_frames: usize,
    /// In base 64. A recording's are interleaved little-endian 32-bit floats.
    samples: String,
    /// Of the bytes of `samples`.
    crc32: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    markers: Option<Markers>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    file: Option<SavedFile>,
}

#[derive(Serialize, Deserialize)]
struct SavedFile {
    name: String,
    root_key: Option<i32>,
    sharp_semitones: f64,
}

impl SavedCapture {
    fn new(Sound { capture, markers }: &Sound) -> Self {
        let Capture { rate_hz, channels, lead_in_frames, ref origin, .. } = **capture;
        let plain = || capture.samples().flat_map(f32::to_le_bytes).collect();
        let bytes: Arc<[u8]> = origin.as_ref().map_or_else(plain, |origin| origin.packed.clone());
        Self {
            format: if origin.is_some() { NEWEST_FORMAT } else { 1 },
            rate_hz,
            channels,
            lead_in_frames,
            samples: BASE64_STANDARD.encode(&bytes),
            crc32: crc32fast::hash(&bytes),
            markers: Some(*markers).filter(|markers| *markers != Markers::whole(capture.body().len())),
            file: origin.clone().map(|Origin { name, root_key, sharp_semitones, .. }| SavedFile {
                name,
                root_key,
                sharp_semitones,
            }),
        }
    }

    fn decode(self) -> Result<Sound, &'static str> {
        const DAMAGED: &str = "its samples are damaged";
        let Self { format, rate_hz, channels, lead_in_frames, .. } = self;
        if format > NEWEST_FORMAT {
            return Err("it is from a newer Resinc");
        }
        let bytes = BASE64_STANDARD.decode(&self.samples).ok();
        let bytes: Arc<[u8]> =
            bytes.filter(|bytes| crc32fast::hash(bytes) == self.crc32).ok_or(DAMAGED)?.into();
        if bytes.is_empty() {
            return Ok(Sound::default());
        }
        if !HOST_RATES_HZ.contains(&rate_hz) || !(1..=2).contains(&channels) {
            return Err("its rate or channel count is impossible");
        }
        let (samples, max_seconds) = match self.file {
            Some(_) => (
                unpack(&bytes, channels * Capture::MAX_FILE_SECONDS * rate_hz as usize),
                Capture::MAX_FILE_SECONDS,
            ),
            None => (
                Some(bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect()),
                Capture::MAX_SECONDS,
            ),
        };
        let samples = samples.filter(|_| self.file.is_some() == (format == NEWEST_FORMAT)).ok_or(DAMAGED)?;
        let frames: Vec<_> = samples
            .chunks_exact(channels)
            .map(|frame| [frame[0], frame[channels - 1]].map(dsp::finite))
            .collect();
        if lead_in_frames > frames.len() / 2 || frames.len() - lead_in_frames > max_seconds * rate_hz as usize
        {
            return Err("its length is impossible");
        }
        let origin = self.file.map(|SavedFile { name, root_key, sharp_semitones }| Origin {
            name,
            root_key,
            sharp_semitones: sharp_semitones.clamp(-1.0, 1.0),
            packed: bytes,
        });
        let whole = Sound::whole(Capture { rate_hz, channels, lead_in_frames, frames, origin });
        let markers = self.markers.filter(|markers| markers.fit(whole.capture.body().len()));
        Ok(Sound { markers: markers.unwrap_or(whole.markers), ..whole })
    }
}

impl PersistentField<'_, SavedCapture> for CaptureStore {
    fn set(&self, saved: SavedCapture) {
        match saved.decode() {
            Ok(sound) => self.load(sound),
            Err(reason) => nice_error!("Resinc left the project's capture out, because {reason}"),
        }
    }

    fn map<F: Fn(&SavedCapture) -> R, R>(&self, read: F) -> R {
        read(&SavedCapture::new(&self.get()))
    }
}
