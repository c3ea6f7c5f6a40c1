//! An open stream. Its own thread opens, holds and closes it, so a device that hangs stops nothing else.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::callback::{Callback, Capture, Fill, Playback, Take};
use super::health::Health;
use super::{Direction, hosts};
use crate::live::{Endpoint, Error};

const CHECK_EVERY: Duration = Duration::from_millis(100);
/// A stream with no callback for this long, and a few buffers, has stopped.
const SILENCE: Duration = Duration::from_secs(3);

/// A stream that is opening or running. Dropping it closes it, without waiting.
pub struct Stream {
    endpoint: Endpoint,
    direction: Direction,
    health: Arc<Health>,
    opened: Instant,
    /// The frame count when it last changed.
    progress: (u64, Instant),
    /// The thread closes the stream when this is dropped.
    keep_open: mpsc::Sender<()>,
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
        let (keep_open, closing) = mpsc::channel();
        let (direction, opened) = (callback.direction(), Instant::now());
        let thread = thread::spawn({
            let (endpoint, health) = (endpoint.clone(), health.clone());
            move || {
                let wait = || closing.recv_timeout(CHECK_EVERY) == Err(RecvTimeoutError::Timeout);
                if let Err(error) = run(&endpoint, callback, &health, wait) {
                    health.fail(error);
                }
            }
        });
        Self { endpoint, direction, health, opened, progress: (0, opened), keep_open, thread }
    }

    pub fn id(&self) -> &str {
        &self.endpoint.id
    }

    pub fn endpoint(&self) -> Endpoint {
        Endpoint { peak: self.health.peak.load(Relaxed), ..self.endpoint.clone() }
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
        if self.duration_of(frames) > self.opened.elapsed().mul_f64(1.1) + 10 * self.buffer() + SILENCE {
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

    /// Fades the outputs, lets the fades be heard, and closes the streams. It waits only briefly for each step.
    pub fn close_all(streams: Vec<Self>) {
        for stream in streams.iter().filter(|stream| stream.direction == Direction::Output) {
            stream.health.is_fading.store(true, Relaxed);
            let unheard = 2 * stream.buffer() + Duration::from_millis(60);
            let is_heard = || stream.duration_of(stream.health.frames_since_fade.load(Relaxed)) > unheard;
            wait_until(unheard + CHECK_EVERY, || is_heard() || stream.health.has_failed());
        }
        // A device that only one program can hold must be free before it is opened again.
        let release = |stream: Self| {
            drop(stream.keep_open);
            stream.thread
        };
        let threads: Vec<_> = streams.into_iter().map(release).collect();
        wait_until(3 * CHECK_EVERY, || threads.iter().all(JoinHandle::is_finished));
    }

    fn buffer(&self) -> Duration {
        self.duration_of(self.endpoint.buffer_frames.into())
    }

    fn duration_of(&self, frames: u64) -> Duration {
        Duration::from_secs_f64(frames as f64 / f64::from(self.endpoint.format.rate_hz))
    }
}

fn run(
    endpoint: &Endpoint,
    callback: Callback,
    health: &Arc<Health>,
    wait: impl Fn() -> bool,
) -> Result<(), cpal::Error> {
    #[cfg(target_os = "linux")]
    if super::host_of(&endpoint.id) == super::pulse::HOST {
        return super::pulse::run(endpoint, callback, health, wait).map_err(super::pulse::in_plain_words);
    }
    hosts::run(endpoint, callback, health.clone(), wait)
}

fn wait_until(limit: Duration, is_done: impl Fn() -> bool) {
    let began = Instant::now();
    while !is_done() && began.elapsed() < limit {
        thread::sleep(Duration::from_millis(2));
    }
}
