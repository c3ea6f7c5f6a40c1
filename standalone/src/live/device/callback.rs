//! What every device callback does around its real work. Nothing here locks, allocates or prints.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, LazyLock};
use std::time::Instant;

use resinc_signal::fader::Fader;

use super::description::{Direction, Endpoint, Format};
use super::health::Health;
use super::priority;
use super::samples::Codec;

/// The time on the one clock that all callbacks read, because each stream's own timestamps have their own origin.
/// The first call sets the origin, and comes before any stream opens.
pub fn now_s() -> f64 {
    static ORIGIN: LazyLock<Instant> = LazyLock::new(Instant::now);
    ORIGIN.elapsed().as_secs_f64()
}

/// When a block is handled.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moment {
    pub now_s: f64,
    /// When, by the host's account, the block's first frame was captured or will be heard.
    pub converter_s: Option<f64>,
    /// Frames that an output has asked for, and that are kept from it so that its queue stays short.
    pub withheld_frames: u32,
}

impl Moment {
    pub fn now(converter_s: Option<f64>) -> Self {
        Self { now_s: now_s(), converter_s, withheld_frames: 0 }
    }

    /// For the next part of a block.
    fn pass(&mut self, frames: usize, rate_hz: u32) {
        self.converter_s = self.converter_s.map(|time_s| time_s + frames as f64 / f64::from(rate_hz));
    }
}

/// Takes whole interleaved frames.
pub type Take = Box<dyn FnMut(Moment, &[f32]) + Send>;
/// Fills whole interleaved frames.
pub type Fill = Box<dyn FnMut(Moment, &mut [f32]) + Send>;

pub enum Callback {
    Capture(Capture),
    Playback(Playback),
}

impl Callback {
    pub fn direction(&self) -> Direction {
        if matches!(self, Self::Capture(_)) { Direction::Input } else { Direction::Output }
    }
}

fn codec(endpoint: &Endpoint) -> Codec {
    Codec::new(endpoint.format.sample_format).packed(endpoint.is_packed)
}

/// Only a thread itself can be sure to reach its own priority, so its callback asks.
fn see_to_priority(health: &Health) {
    if health.wants_priority.swap(false, Relaxed) {
        health.priority_error.store(priority::raise().err().unwrap_or(0), Relaxed);
    }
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
        let (codec, scratch) = (codec(endpoint), vec![0.0; endpoint.most_frames() * format.channels]);
        Self { format, codec, scratch, samples_held: 0, take, health }
    }

    pub fn run(&mut self, mut moment: Moment, bytes: &[u8]) {
        see_to_priority(&self.health);
        let mut words = bytes.chunks_exact(self.codec.sample_bytes());
        while words.len() > 0 && !self.health.has_failed() {
            for (sample, word) in self.scratch[self.samples_held..].iter_mut().zip(&mut words) {
                *sample = self.codec.decode(word);
                self.samples_held += 1;
            }
            let frames = self.samples_held / self.format.channels;
            let whole = frames * self.format.channels;
            (self.take)(moment, &self.scratch[..whole]);
            self.health.note_block(&self.scratch[..whole], frames, self.format.rate_hz);
            moment.pass(frames, self.format.rate_hz);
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
        let (codec, fader) = (codec(endpoint), Fader::new(filled_channels, format.rate_hz).open());
        Self {
            format,
            codec,
            filled_channels,
            scratch: vec![0.0; endpoint.most_frames() * filled_channels],
            fill,
            fader,
            health,
        }
    }

    /// The device has played silence for want of sound, so what comes next must fade in.
    pub fn ran_dry(&mut self) {
        while !self.fader.is_closed() {
            self.fader.fade_out(&mut self.scratch[..self.filled_channels]);
        }
    }

    pub fn run(&mut self, mut moment: Moment, bytes: &mut [u8]) {
        see_to_priority(&self.health);
        let sample_bytes = self.codec.sample_bytes();
        let frame_bytes = sample_bytes * self.format.channels;
        for part in bytes.chunks_mut(self.scratch.len() / self.filled_channels * frame_bytes) {
            let frames = part.len() / frame_bytes;
            let block = &mut self.scratch[..frames * self.filled_channels];
            if self.health.has_failed() {
                self.fader.apply(block, 0);
            } else if self.health.is_fading.load(Relaxed) {
                if !self.fader.is_closed() {
                    (self.fill)(moment, block);
                }
                self.fader.fade_out(block);
                self.health.frames_since_fade.fetch_add(frames as u64, Relaxed);
            } else {
                (self.fill)(moment, block);
                self.fader.apply(block, frames);
            }
            self.health.note_block(block, frames, self.format.rate_hz);
            moment.pass(frames, self.format.rate_hz);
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
