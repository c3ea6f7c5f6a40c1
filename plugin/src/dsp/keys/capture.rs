//! A capture as plain samples.

use std::io::{Seek, Write};
use std::sync::Arc;

use resinc_engine::{Quality, SetupError};
use resinc_signal::level::{amplitude, peak};

use super::markers::Markers;
use crate::dsp::Frame;

/// What Keys plays.
#[derive(Clone, Debug, Default)]
pub struct Sound {
    pub capture: Arc<Capture>,
    pub markers: Markers,
}

/// Samples that were recorded from the input, or loaded from a file. It is empty until then.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Capture {
    pub rate_hz: u32,
    /// 1 if both sides of every frame are the same, else 2.
    pub channels: usize,
    /// The first frames are what came just before the capture. The loop's end crossfades into them.
    pub lead_in_frames: usize,
    pub frames: Vec<Frame>,
    pub origin: Option<Origin>,
}

/// What a capture that was loaded keeps of its file.
#[derive(Clone, Debug, PartialEq)]
pub struct Origin {
    pub name: String,
    pub root_key: Option<i32>,
    /// How far the sound is above its root note.
    pub sharp_semitones: f64,
    /// Its samples as a project stores them. They are packed once, since hosts save often.
    pub packed: Arc<[u8]>,
}

impl Sound {
    pub fn whole(capture: Capture) -> Self {
        Self { markers: Markers::whole(capture.body().len()), capture: capture.into() }
    }

    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.capture, &other.capture) && self.markers == other.markers
    }

    /// The first frame that is played and is not silence, a moment early. Silence is 50 dB under the peak.
    pub fn first_audible_frame(&self) -> usize {
        let (start, played) = (self.markers.played().start, &self.capture.body()[self.markers.played()]);
        let least = peak(played.as_flattened().iter().copied()) * amplitude(-50.0);
        let silent_frames = played.iter().position(|frame| peak(*frame) >= least).unwrap_or(0);
        start + silent_frames.saturating_sub(self.capture.rate_hz as usize / 1000)
    }
}

impl Capture {
    /// The longest recording, without its lead-in, and the longest file.
    pub const MAX_SECONDS: usize = 12;
    pub const MAX_FILE_SECONDS: usize = 60;

    /// The loop's crossfade, and the fade at the end of a one-shot, last 30 ms if the capture is long enough.
    pub fn longest_lead_in_frames(rate_hz: usize) -> usize {
        rate_hz * 3 / 100
    }

    /// The capture without its lead-in.
    pub fn body(&self) -> &[Frame] {
        &self.frames[self.lead_in_frames..]
    }

    /// Interleaved, with the lead-in.
    pub fn samples(&self) -> impl Iterator<Item = f32> {
        self.frames.iter().flat_map(|frame| &frame[..self.channels]).copied()
    }

    pub fn seconds(&self) -> f64 {
        self.body().len() as f64 / f64::from(self.rate_hz.max(1))
    }

    /// The same sound for a host of this rate and channel count.
    ///
    /// A file keeps its own rate, unless that is far higher, so that its loop stays a whole number of frames.
    pub(super) fn adapted(self: &Arc<Self>, host_hz: u32, channels: usize) -> Result<Arc<Self>, SetupError> {
        let rate_hz =
            if self.origin.is_some() && self.rate_hz < 3 * host_hz { self.rate_hz } else { host_hz };
        if rate_hz == self.rate_hz && channels >= self.channels {
            return Ok(self.clone());
        }
        let samples =
            resinc_engine::convert(self.frames.as_flattened(), 2, self.rate_hz, rate_hz, Quality::Master)?;
        let mut frames = samples.as_chunks().0.to_vec();
        if channels == 1 {
            frames.iter_mut().for_each(|frame| *frame = [(frame[0] + frame[1]) / 2.0; 2]);
        }
        let lead_in_frames = self.lead_in_frames as f64 * f64::from(rate_hz) / f64::from(self.rate_hz);
        let lead_in_frames = (lead_in_frames.round() as usize).min(frames.len() / 2);
        Ok(Arc::new(Self { rate_hz, channels, lead_in_frames, frames, origin: self.origin.clone() }))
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
        for sample in self.samples().skip(self.lead_in_frames * self.channels) {
            writer.write_sample(sample)?;
        }
        writer.finalize()
    }
}
