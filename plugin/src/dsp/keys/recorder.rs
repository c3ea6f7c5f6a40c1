//! Turns a press of Capture, or a project's capture, into the reel that new notes play.

use std::io;
use std::sync::Arc;

use super::capture::Capture;
use super::reel::Reel;
use super::store::{CaptureStore, Exchange, Recording, Serial};
use super::worker::Worker;
use crate::dsp::Span;
use crate::dsp::history::{History, Pages, SLOTS};
use crate::dsp::timeline::Timeline;

/// A capture asked for this close before a beat waits for that beat.
const EARLY_BEATS: f64 = 0.125;

/// A capture that has been asked for.
#[derive(Clone, Copy)]
struct Request {
    end_frame: i64,
    /// Where it ends instead, if the input stops short of `end_frame`.
    earlier_end_frame: i64,
    frames: usize,
}

pub struct Recorder {
    rate_hz: usize,
    exchange: Arc<Exchange>,
    worker: Worker,
    request: Option<Request>,
    /// The newest capture, and the one before it, on which held notes play on.
    reels: [Option<Reel>; SLOTS],
    current: usize,
    serial: Serial,
}

impl Recorder {
    pub fn new(rate_hz: u32, channels: usize, store: &CaptureStore, history: &History) -> io::Result<Self> {
        Ok(Self {
            rate_hz: rate_hz as usize,
            exchange: store.connect(rate_hz, channels, history.pages().clone()),
            worker: Worker::start(store.clone())?,
            request: None,
            reels: Default::default(),
            current: 0,
            serial: Serial::default(),
        })
    }

    /// The slot of the reel that new notes play.
    pub fn current(&self) -> usize {
        self.current
    }

    /// The slot that the next capture takes.
    pub fn spare(&self) -> usize {
        1 - self.current
    }

    /// Where a reel that has not been wound yet has its samples.
    pub fn pages(&self) -> &Pages {
        &self.exchange.pages
    }

    pub fn reel(&self, slot: usize) -> Option<&Reel> {
        self.reels[slot].as_ref()
    }

    /// Asks for the `beats` before `frame`, halved until they fit, which keeps them in time.
    pub fn request(&mut self, frame: i64, beats: f64, timeline: &Timeline) {
        let mut frames = timeline.frames(Span::Beats(beats));
        while frames > (Capture::MAX_SECONDS * self.rate_hz) as f64 {
            frames /= 2.0;
        }
        let (mut end_frame, mut earlier_end_frame) = (frame, frame);
        if timeline.playing {
            let beat_frames = timeline.frames(Span::Beats(1.0));
            let next_beats =
                timeline.next_line_beats(frame + (EARLY_BEATS * beat_frames) as i64, beat_frames);
            [end_frame, earlier_end_frame] = [1.0, 2.0].map(|back| timeline.frame_at(next_beats - back));
        }
        self.request = Some(Request { end_frame, earlier_end_frame, frames: frames.round() as usize });
    }

    /// The frame that a request waits for.
    pub fn due_frame(&self) -> Option<i64> {
        self.request.map(|request| request.end_frame)
    }

    /// Takes the capture that was asked for, due or not. `vacate` is called before the spare slot is reused.
    ///
    /// Silence never replaces a capture: a host may replay Capture's automation while it stands still.
    pub fn record(&mut self, history: &mut History, vacate: impl FnOnce(&Self)) {
        let Some(Request { end_frame, earlier_end_frame, frames }) = self.request.take() else {
            return;
        };
        let end = if end_frame <= history.end() { end_frame } else { earlier_end_frame };
        let start = end - frames as i64;
        if history.is_silent(start..end) {
            return;
        }
        vacate(self);
        let lead_in_frames = Capture::longest_lead_in_frames(self.rate_hz).min(frames / 2);
        let excerpt = history.pin(self.spare(), start - lead_in_frames as i64..end);
        let serial = Serial { recordings: self.serial.recordings + 1, ..self.serial };
        self.exchange.recorded.force_push(Recording { serial, excerpt, lead_in_frames });
        self.change_reel(serial, Some(Reel::of_excerpt(history.pages(), excerpt, lead_in_frames)));
    }

    /// Takes what the store has sent. `vacate` is called before the spare slot is reused.
    pub fn receive(&mut self, vacate: impl FnOnce(&Self)) {
        if let Some((serial, reel)) = self.exchange.loaded.pop() {
            vacate(self);
            self.request = None;
            self.change_reel(serial, reel);
        }
        if let Some((serial, reel)) = self.exchange.wound.pop()
            && serial == self.serial
        {
            self.reels[self.current] = Some(reel);
        }
    }

    /// Lets the store free the capture before the newest, on which no note plays any more.
    pub fn drop_spare(&mut self) {
        if self.reels[self.spare()].take().is_some() {
            self.worker.wake();
        }
    }

    fn change_reel(&mut self, serial: Serial, reel: Option<Reel>) {
        (self.current, self.serial) = (self.spare(), serial);
        self.reels[self.current] = reel;
        self.worker.wake();
    }
}
