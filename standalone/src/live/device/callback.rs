//! What every device callback does around its real work. Nothing here locks, allocates or prints.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use resinc_signal::fader::Fader;

use super::health::Health;
use super::samples::Codec;
use super::{Direction, Format};
use crate::live::Endpoint;

const PEAK_FALL_DB_PER_S: f32 = 40.0;

/// Takes whole interleaved frames.
pub type Take = Box<dyn FnMut(&[f32]) + Send>;
/// Fills whole interleaved frames.
pub type Fill = Box<dyn FnMut(&mut [f32]) + Send>;

pub enum Callback {
    Capture(Capture),
    Playback(Playback),
}

impl Callback {
    pub fn direction(&self) -> Direction {
        if matches!(self, Self::Capture(_)) { Direction::Input } else { Direction::Output }
    }
}

/// A callback that is larger than this is worked in parts.
fn scratch(endpoint: &Endpoint, channels: usize) -> Vec<f32> {
    vec![0.0; channels * (4 * endpoint.buffer_frames as usize).max(4096)]
}

fn meter(health: &Health, samples: &[f32], frames: usize, rate_hz: u32) {
    let fall = 10f32.powf(-PEAK_FALL_DB_PER_S / 20.0 * frames as f32 / rate_hz as f32);
    // `max` passes over a NaN, which is right here: the engine reads one as silence.
    let peak = samples.iter().fold(health.peak.load(Relaxed) * fall, |peak, sample| peak.max(sample.abs()));
    // The limits keep infinity and denormals out of the meter.
    health.peak.store(if peak < 1e-9 { 0.0 } else { peak.min(1e3) }, Relaxed);
    health.note_frames(frames);
}

pub struct Capture {
    format: Format,
    codec: Codec,
    scratch: Vec<f32>,
    /// A server may cut its blocks in the middle of a frame.
    samples_held: usize,
    take: Take,
    health: Arc<Health>,
}

impl Capture {
    pub fn new(endpoint: &Endpoint, take: Take, health: Arc<Health>) -> Self {
        let format = endpoint.format;
        let (codec, scratch) = (Codec::new(format.sample_format), scratch(endpoint, format.channels));
        Self { format, codec, scratch, samples_held: 0, take, health }
    }

    pub fn run(&mut self, bytes: &[u8]) {
        let mut words = bytes.chunks_exact(self.codec.sample_bytes());
        while words.len() > 0 && !self.health.has_failed() {
            for (sample, word) in self.scratch[self.samples_held..].iter_mut().zip(&mut words) {
                *sample = self.codec.decode(word);
                self.samples_held += 1;
            }
            let frames = self.samples_held / self.format.channels;
            let whole = frames * self.format.channels;
            (self.take)(&self.scratch[..whole]);
            meter(&self.health, &self.scratch[..whole], frames, self.format.rate_hz);
            self.scratch.copy_within(whole..self.samples_held, 0);
            self.samples_held -= whole;
        }
    }
}

pub struct Playback {
    format: Format,
    codec: Codec,
    /// How many of the device's channels are filled. The others are silent.
    filled_channels: usize,
    scratch: Vec<f32>,
    fill: Fill,
    fader: Fader,
    health: Arc<Health>,
}

impl Playback {
    pub fn new(endpoint: &Endpoint, filled_channels: usize, fill: Fill, health: Arc<Health>) -> Self {
        let format = endpoint.format;
        let (codec, fader) =
            (Codec::new(format.sample_format), Fader::new(filled_channels, format.rate_hz).open());
        Self {
            format,
            codec,
            filled_channels,
            scratch: scratch(endpoint, filled_channels),
            fill,
            fader,
            health,
        }
    }

    pub fn run(&mut self, bytes: &mut [u8]) {
        let sample_bytes = self.codec.sample_bytes();
        let frame_bytes = sample_bytes * self.format.channels;
        for part in bytes.chunks_mut(self.scratch.len() / self.filled_channels * frame_bytes) {
            let frames = part.len() / frame_bytes;
            let block = &mut self.scratch[..frames * self.filled_channels];
            if self.health.has_failed() {
                self.fader.apply(block, 0);
            } else if self.health.is_fading.load(Relaxed) {
                if !self.fader.is_closed() {
                    (self.fill)(block);
                }
                self.fader.fade_out(block);
                self.health.frames_since_fade.fetch_add(frames as u64, Relaxed);
            } else {
                (self.fill)(block);
                self.fader.apply(block, frames);
            }
            meter(&self.health, block, frames, self.format.rate_hz);
            for (frame, samples) in
                part.chunks_exact_mut(frame_bytes).zip(block.chunks_exact(self.filled_channels))
            {
                for (channel, word) in frame.chunks_exact_mut(sample_bytes).enumerate() {
                    self.codec.encode(samples.get(channel).copied().unwrap_or(0.0), word);
                }
            }
        }
    }
}
