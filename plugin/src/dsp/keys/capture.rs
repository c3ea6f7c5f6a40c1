//! A capture as plain samples.

use std::io::{Seek, Write};

use resinc_engine::{Quality, SetupError};

use crate::dsp::Frame;

/// What Keys plays. It is empty until the first capture.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Capture {
    pub rate_hz: u32,
    /// 1 if both sides of every frame are the same, else 2.
    pub channels: usize,
    /// The first frames are what came just before the capture. The loop's end crossfades into them.
    pub lead_in_frames: usize,
    pub frames: Vec<Frame>,
}

impl Capture {
    /// The longest capture, without its lead-in.
    pub const MAX_SECONDS: usize = 12;

    /// The loop's crossfade, and the fade at the end of a one-shot, last 30 ms if the capture is long enough.
    pub fn longest_lead_in_frames(rate_hz: usize) -> usize {
        rate_hz * 3 / 100
    }

    /// The capture without its lead-in.
    pub fn body(&self) -> &[Frame] {
        &self.frames[self.lead_in_frames..]
    }

    pub fn seconds(&self) -> f64 {
        self.body().len() as f64 / f64::from(self.rate_hz.max(1))
    }

    /// The same sound for a host with another rate or channel count.
    pub(super) fn adapted(&self, rate_hz: u32, channels: usize) -> Result<Self, SetupError> {
        if self.body().is_empty() {
            return Ok(Self::default());
        }
        let samples =
            resinc_engine::convert(self.frames.as_flattened(), 2, self.rate_hz, rate_hz, Quality::Master)?;
        let mut frames = samples.as_chunks().0.to_vec();
        if channels == 1 {
            frames.iter_mut().for_each(|frame| *frame = [(frame[0] + frame[1]) / 2.0; 2]);
        }
        let lead_in_frames = self.lead_in_frames as f64 * f64::from(rate_hz) / f64::from(self.rate_hz);
        let lead_in_frames = (lead_in_frames.round() as usize).min(frames.len() / 2);
        Ok(Self { rate_hz, channels, lead_in_frames, frames })
    }

    /// Writes the body as a 32-bit float WAV file.
    pub fn write_wav(&self, file: impl Write + Seek) -> hound::Result<()> {
        let spec = hound::WavSpec {
            channels: self.channels as u16,
            sample_rate: self.rate_hz,
            bits_per_sample: 32,
            sample_format: hound::SampleFormat::Float,
        };
        let mut writer = hound::WavWriter::new(file, spec)?;
        for sample in self.body().iter().flat_map(|frame| &frame[..self.channels]) {
            writer.write_sample(*sample)?;
        }
        writer.finalize()
    }
}
