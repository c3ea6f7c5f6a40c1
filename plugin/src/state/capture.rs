//! The capture as a project stores it.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use nice_plug::nice_error;
use nice_plug::params::persist::PersistentField;
use serde::{Deserialize, Serialize};

use crate::dsp::{self, Capture, CaptureStore, HOST_RATES_HZ};

/// The format that is written. Every earlier one must still be read.
const FORMAT: u32 = 1;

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
        if format > FORMAT {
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
