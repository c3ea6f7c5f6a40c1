//! Turns a press of Capture, or a project's capture, into the reel that new notes play.

use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::capture::Capture;
use super::markers::Markers;
use super::reel::Reel;
use super::region::Region;
use super::store::{CaptureStore, Exchange, Recording, Serial};
use super::worker::Worker;
use crate::dsp::history::{History, Pages, SLOTS};
use crate::dsp::timeline::Timeline;
use crate::dsp::{KeysSettings, Span};

/// A capture asked for this close before a beat waits for that beat.
const EARLY_BEATS: f64 = 0.125;

/// How much a capture takes.
#[derive(Clone, Copy)]
pub struct CaptureLength {
    pub beats: f64,
    /// It starts on a bar line.
    pub from_bar: bool,
}

/// A capture that has been asked for.
#[derive(Clone, Copy)]
pub struct Request {
    end_frame: i64,
    /// Where it ends instead, if the input stops short of `end_frame`.
    earlier_end_frame: i64,
    frames: usize,
    tempo_bpm: f64,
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

    /// What a new note plays of the newest reel, if it is `steps` above Root.
    pub fn region(&mut self, steps: i32, settings: &KeysSettings) -> Option<Region> {
        Region::of(self.reels[self.current].as_mut()?, &self.exchange.pages, steps, settings)
    }

    /// Asks for the `beats` before `frame`, halved until they fit, which keeps them in time. While the host
    /// plays, they end on a beat, or else are the last that start on a bar line.
    pub fn request(
        &mut self,
        frame: i64,
        CaptureLength { beats, from_bar }: CaptureLength,
        timeline: &Timeline,
    ) {
        let mut frames = timeline.frames(Span::Beats(beats));
        while frames > (Capture::MAX_SECONDS * self.rate_hz) as f64 {
            frames /= 2.0;
        }
        let (mut end_frame, mut earlier_end_frame) = (frame, frame);
        let beat_frames = timeline.frames(Span::Beats(1.0));
        if timeline.playing && from_bar {
            let beats = frames / beat_frames;
            let bar = timeline.period(timeline.beats_at(frame as f64) + EARLY_BEATS - beats, Span::Bars(1.0));
            [end_frame, earlier_end_frame] =
                [bar.start, 2.0 * bar.start - bar.end].map(|start| timeline.frame_at(start + beats));
        } else if timeline.playing {
            let next_beats =
                timeline.next_line_beats(frame + (EARLY_BEATS * beat_frames) as i64, beat_frames);
            [end_frame, earlier_end_frame] = [1.0, 2.0].map(|back| timeline.frame_at(next_beats - back));
        }
        self.request = Some(Request {
            end_frame,
            earlier_end_frame,
            frames: frames.round() as usize,
            tempo_bpm: timeline.tempo_bpm(),
        });
    }

    /// The frame that a request waits for.
    pub fn due_frame(&self) -> Option<i64> {
        self.request.map(|request| request.end_frame)
    }

    /// The capture that was asked for, due or not, unless it is silent.
    ///
    /// Silence never replaces a capture: a host may replay Capture's automation while it stands still.
    pub fn take_request(&mut self, history: &History) -> Option<Request> {
        let mut request = self.request.take()?;
        if request.end_frame > history.end() {
            request.end_frame = request.earlier_end_frame;
        }
        let is_silent = history.is_silent(request.end_frame - request.frames as i64..request.end_frame);
        self.exchange.found_silence.store(is_silent, Relaxed);
        (!is_silent).then_some(request)
    }

    /// Records into the spare slot.
    pub fn record(
        &mut self,
        history: &mut History,
        Request { end_frame: end, frames, tempo_bpm, .. }: Request,
    ) {
        let start = end - frames as i64;
        let lead_in_frames = Capture::longest_lead_in_frames(self.rate_hz).min(frames / 2);
        let excerpt = history.pin(self.spare(), start - lead_in_frames as i64..end);
        let serial = Serial { recordings: self.serial.recordings + 1, ..self.serial };
        let markers = Markers { tempo_bpm: Some(tempo_bpm), ..Markers::whole(frames) };
        self.exchange.recorded.force_push(Recording { serial, excerpt, lead_in_frames, markers });
        let reel = Reel::of_excerpt(history.pages(), excerpt, lead_in_frames, self.rate_hz as f64, markers);
        self.change_reel(serial, Some(reel));
    }

    pub fn has_load(&self) -> bool {
        !self.exchange.loaded.is_empty()
    }

    /// Takes what the store has loaded, into the spare slot.
    pub fn take_load(&mut self) {
        if let Some((serial, reel)) = self.exchange.loaded.pop() {
            self.request = None;
            self.change_reel(serial, reel);
        }
    }

    pub fn take_revision(&mut self) {
        if let Some((serial, reel)) = self.exchange.revised.pop()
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
