//! An open stream. Its own thread opens, holds and closes it, so a device that hangs stops nothing else.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::callback::{Callback, Capture, Fill, Playback, Take, now_s};
use super::description::{Direction, Endpoint};
use super::health::Health;
use super::{hosts, priority};
use crate::live::error::Error;

/// A stream with no callback for this long, and a few buffers, has stopped.
const SILENCE: Duration = Duration::from_secs(3);
/// A digital input may run at 192 kHz while it claims 32, but no clock is further out than this.
const FASTEST_PACE: u32 = 8;
/// A stream that has kept time for this long is taken to work.
const SETTLING: Duration = Duration::from_millis(300);

/// A stream that is opening or running. Dropping it closes it, without waiting.
pub struct Stream {
    endpoint: Endpoint,
    direction: Direction,
    health: Arc<Health>,
    opened: Instant,
    /// The frame count when it last changed.
    progress: (u64, Instant),
    thread: JoinHandle<()>,
}

impl Stream {
    pub fn capture(endpoint: Endpoint, take: Take) -> Self {
        let health = Arc::<Health>::default();
        Self::open(Callback::Capture(Capture::new(&endpoint, take, health.clone())), endpoint, health)
    }

    /// `fill` makes the device's first `filled_channels`.
    pub fn playback(endpoint: Endpoint, filled_channels: usize, fill: Fill) -> Self {
        let health = Arc::<Health>::default();
        Self::open(
            Callback::Playback(Playback::new(&endpoint, filled_channels, fill, health.clone())),
            endpoint,
            health,
        )
    }

    fn open(callback: Callback, endpoint: Endpoint, health: Arc<Health>) -> Self {
        // No callback may be the first to read the clock.
        now_s();
        health.buffer_frames.store(endpoint.buffer_frames, Relaxed);
        let (direction, opened) = (callback.direction(), Instant::now());
        let thread = thread::spawn({
            let (endpoint, health) = (endpoint.clone(), health.clone());
            move || run(&endpoint, callback, &health).unwrap_or_else(|error| health.fail(error))
        });
        Self { endpoint, direction, health, opened, progress: (0, opened), thread }
    }

    pub fn id(&self) -> &str {
        &self.endpoint.id
    }

    pub fn endpoint(&self) -> Endpoint {
        let (peak, buffer_frames) = (self.health.peak.load(Relaxed), self.health.buffer_frames.load(Relaxed));
        Endpoint { peak, buffer_frames, ..self.endpoint.clone() }
    }

    /// Changes the buffer's size with no gap, if this stream can.
    pub fn resize(&self, buffer_frames: u32) -> bool {
        let Endpoint { buffer_frames: least, largest_buffer_frames: most, .. } = self.endpoint;
        if least < most {
            self.health.buffer_frames.store(buffer_frames.clamp(least, most), Relaxed);
        }
        least < most
    }

    pub fn ask_for_priority(&self) {
        self.health.wants_priority.store(true, Relaxed);
    }

    pub fn priority_refusal(&self) -> Option<String> {
        Some(self.health.priority_error.load(Relaxed)).filter(|&code| code != 0).map(priority::explain)
    }

    /// How often the host has said that it dropped frames.
    pub fn xruns(&self) -> u64 {
        self.health.xruns.load(Relaxed)
    }

    /// Fails if the stream is dead. Call it often, to keep [`Self::is_silent`] true to the facts.
    pub fn check(&mut self) -> Result<(), Error> {
        let frames = self.health.frames.load(Relaxed);
        if frames != self.progress.0 {
            self.progress = (frames, Instant::now());
        }
        if let Some(failure) = self.health.failure.get() {
            return Err(Error::device(self.id(), failure));
        }
        if self.duration_of(frames) > self.opened.elapsed() * FASTEST_PACE + 10 * self.buffer() + SILENCE {
            return Err(Error::device(self.id(), "it has no clock, and runs as fast as it can"));
        }
        Ok(())
    }

    pub fn has_started(&self) -> bool {
        self.progress.0 > 0
    }

    pub fn is_silent(&self) -> bool {
        self.progress.1.elapsed() > SILENCE + 4 * self.buffer()
    }

    /// Whether it has passed sound for a while, and no faster than a clock would.
    pub fn has_settled(&self) -> bool {
        let (passed, age) = (self.duration_of(self.progress.0), self.progress.1 - self.opened);
        passed.min(age) > SETTLING && passed < FASTEST_PACE * age + 10 * self.buffer()
    }

    /// Fades an output, lets the fade be heard, and closes the stream. It waits only briefly for each step.
    pub fn close(self) {
        if self.direction == Direction::Output && self.has_started() {
            self.health.is_fading.store(true, Relaxed);
            let unheard = 2 * self.buffer() + Duration::from_millis(60);
            let is_heard = || self.duration_of(self.health.frames_since_fade.load(Relaxed)) > unheard;
            wait_until(unheard + Duration::from_millis(100), || is_heard() || self.health.has_failed());
        }
        // A device that only one program can hold must be free before it is opened again.
        self.health.must_close.store(true, Relaxed);
        wait_until(Duration::from_millis(300), || self.thread.is_finished());
    }

    fn buffer(&self) -> Duration {
        self.duration_of(self.health.buffer_frames.load(Relaxed).into())
    }

    fn duration_of(&self, frames: u64) -> Duration {
        Duration::from_secs_f64(frames as f64 / f64::from(self.endpoint.format.rate_hz))
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        self.health.must_close.store(true, Relaxed);
    }
}

fn run(endpoint: &Endpoint, callback: Callback, health: &Arc<Health>) -> Result<(), cpal::Error> {
    #[cfg(target_os = "linux")]
    {
        let in_words = |words: String| cpal::Error::with_message(cpal::ErrorKind::BackendError, words);
        if super::description::host_of(&endpoint.id) == super::description::SERVER_HOST {
            return super::pulse::run(endpoint, callback, health)
                .map_err(|error| in_words(error.to_string()));
        } else if endpoint.is_packed {
            return super::alsa::run(endpoint, callback, health).map_err(|error| in_words(error.to_string()));
        }
    }
    hosts::run(endpoint, callback, health)
}

fn wait_until(limit: Duration, is_done: impl Fn() -> bool) {
    let began = Instant::now();
    while !is_done() && began.elapsed() < limit {
        thread::sleep(Duration::from_millis(2));
    }
}
