//! The stages in order, inside one constant latency.

use std::error::Error;

use super::delay::Agenda;
use super::handback::Handback;
use super::history::History;
use super::keys::KeysStage;
use super::output::OutputStage;
use super::rate::RateStage;
use super::smooth::Smoother;
use super::split::Split;
use super::tail::tail_after;
use super::tape::{Chooser, TapeStage, reach};
use super::timeline::Timeline;
use super::*;
use crate::pattern::Slots;

const EVENTS_IN_FLIGHT: usize = 4096;
/// A capture can end a slow beat ago, and has a lead-in.
const SPARE_HISTORY_SECONDS: usize = 4;
/// A key takes effect on its frame, so only one block's wait here.
const PATTERN_NOTES_IN_FLIGHT: usize = 512;

/// What Keys is told, besides its settings.
#[derive(Clone, Copy)]
enum KeysEvent {
    Note(Note),
    Capture(CaptureLength),
}

/// The whole effect.
///
/// A setting or a note belongs to the input frame that it came with, and is heard with that frame. So
/// Tape and Keys get theirs when that frame is under the heads, and the rest when it leaves.
pub struct Chain {
    rate_hz: u32,
    latency_frames: usize,
    /// Its end is the number of the next input frame.
    history: History,
    timeline: Timeline,
    /// The newest settings. There are none after a reset, so that the first apply at once.
    latest: Option<Settings>,
    at_heads: Agenda<(Settings, Timeline)>,
    at_output: Agenda<(RateSettings, OutputSettings)>,
    keys_events: Agenda<KeysEvent>,
    pattern_notes: Agenda<Note>,
    chooser: Chooser,
    tape: TapeStage,
    split: Split,
    keys: KeysStage,
    rate: RateStage,
    handback: Handback,
    output: OutputStage,
    mode: Mode,
    keys_share: Smoother,
}

impl Chain {
    pub fn new(
        rate_hz: u32,
        channels: usize,
        store: &CaptureStore,
        slots: Slots,
        settings: &Settings,
    ) -> Result<Self, Box<dyn Error>> {
        let (latency_frames, second_frames) = (latency_frames(rate_hz), rate_hz as usize);
        let history = History::new(
            reach::tape_frames(rate_hz.into())
                .max((Capture::MAX_SECONDS + SPARE_HISTORY_SECONDS) * second_frames),
            Capture::MAX_SECONDS * second_frames + Capture::longest_lead_in_frames(second_frames),
        );
        let tape = TapeStage::new(rate_hz, settings.tape, slots)?;
        let after_tape_frames = latency_frames - tape.latency_frames();
        Ok(Self {
            rate_hz,
            latency_frames,
            timeline: Timeline::new(rate_hz.into()),
            latest: None,
            at_heads: Agenda::new(tape.lookahead_frames() + 1),
            at_output: Agenda::new(latency_frames + 1),
            keys_events: Agenda::new(EVENTS_IN_FLIGHT),
            pattern_notes: Agenda::new(PATTERN_NOTES_IN_FLIGHT),
            chooser: Chooser::new(settings.pattern),
            split: Split::new(rate_hz, tape.latency_frames(), after_tape_frames),
            keys: KeysStage::new(rate_hz, channels, tape.lookahead_frames(), store, &history, settings.keys)?,
            rate: RateStage::new(rate_hz, after_tape_frames, settings.rate)?,
            handback: Handback::new(rate_hz, latency_frames),
            tape,
            history,
            mode: settings.mode,
            output: OutputStage::new(rate_hz),
            keys_share: Smoother::control(rate_hz.into()),
        })
    }

    /// How long sound may outlast the input, under the newest settings and after those before them.
    pub fn tail_frames(&self) -> Option<usize> {
        let settings = self.latest.as_ref()?;
        let steady_frames = reach::steady_lag_frames(&settings.tape, &self.timeline);
        let tail = tail_after(self.rate_hz, settings, steady_frames.max(self.tape.longest_lag_frames()));
        tail.filter(|_| self.mode == Mode::Tape)
    }

    /// How far the tape's head is behind the input, and its speed.
    pub fn head(&self) -> (f64, f64) {
        let (lag_frames, speed) = self.tape.head();
        (lag_frames / f64::from(self.rate_hz), speed)
    }

    /// The slot that is playing, and the one that has been asked for.
    pub fn patterns(&self) -> [Option<usize>; 2] {
        [self.tape.sequencer.playing(), self.chooser.slot()]
    }

    /// At the next input frame.
    pub fn clock(&self) -> Clock {
        self.timeline.clock(self.history.end())
    }

    /// Takes up edited patterns.
    pub fn set_slots(&mut self, slots: Slots) {
        self.tape.sequencer.set_slots(slots);
    }

    pub fn playheads(&self) -> impl Iterator<Item = Option<Playhead>> {
        self.keys.playheads()
    }

    /// Forgets everything but the capture.
    pub fn reset(&mut self) {
        self.finish_capture();
        (self.latest, self.timeline) = (None, Timeline::new(self.rate_hz.into()));
        self.at_heads.clear();
        self.at_output.clear();
        self.pattern_notes.clear();
        self.chooser.reset();
        self.history.reset();
    }

    /// Takes at once any capture that has been asked for, since no more input is coming. Notes end.
    pub fn finish_capture(&mut self) {
        self.keys.reset();
        self.keys.meet_store(&self.history);
        while let Some(event) = self.keys_events.pop_due(i64::MAX) {
            if let KeysEvent::Capture(length) = event {
                self.keys.request_capture(self.history.end(), length, &self.timeline);
            }
        }
        self.keys.capture(&mut self.history);
    }

    /// Call before each block's notes and audio.
    pub fn begin_block(&mut self, settings: &Settings, host: &HostTime) {
        self.keys.meet_store(&self.history);
        let (now, timeline_before) = (self.history.end(), self.timeline);
        self.timeline.follow(now, host);
        self.chooser.set(settings.pattern, settings.mode);
        if self.timeline.playing && !timeline_before.playing {
            self.chooser.begin_playback();
        }
        let Some(before) = self.latest.replace(*settings) else {
            return self.start(settings);
        };
        if (before, timeline_before) != (*settings, self.timeline) {
            self.foresee(&before, settings, self.timeline.jumps != timeline_before.jumps);
            let due = now + self.tape.lookahead_frames() as i64;
            if let Some(early) = self.at_heads.push(due, (*settings, self.timeline)) {
                self.set_heads(early);
            }
            if let Some(early) =
                self.at_output.push(now + self.latency_frames as i64, (settings.rate, settings.output))
            {
                self.set_output(early);
            }
        }
    }

    /// Asks for a capture of what came before the next input frame. It goes before the block's notes.
    pub fn capture(&mut self, length: CaptureLength) {
        self.send_to_keys(0, KeysEvent::Capture(length));
    }

    /// Takes a note that is `offset_frames` into the block. Notes come in order of time.
    pub fn note(&mut self, offset_frames: u32, note: Note) {
        self.send_to_keys(offset_frames, KeysEvent::Note(note));
        if self.latest.is_some_and(|settings| settings.pattern.by_keys)
            && let Some(early) = self.pattern_notes.push(self.history.end() + i64::from(offset_frames), note)
        {
            self.choose_by(early);
        }
    }

    /// Replaces finite input frames by output frames.
    pub fn process(&mut self, mut frames: &mut [Frame]) {
        while !frames.is_empty() {
            let now = self.history.end();
            while let Some(note) = self.pattern_notes.pop_due(now) {
                self.choose_by(note);
            }
            while let Some(settings) = self.at_heads.pop_due(now) {
                self.set_heads(settings);
            }
            while let Some(settings) = self.at_output.pop_due(now) {
                self.set_output(settings);
            }
            self.capture_if_due();
            while let Some(event) = self.keys_events.pop_due(now) {
                self.tell_keys(event);
            }
            let to_capture = self.keys.capture_frame().map(|frame| (frame - self.frame_at_heads()) as usize);
            let to_boundary =
                if self.mode == Mode::Keys { self.keys.keep_time(&self.history) } else { usize::MAX };
            let count = (frames.len().min(CHUNK_FRAMES))
                .min(to_boundary)
                .min(to_capture.unwrap_or(usize::MAX))
                .min(self.pattern_notes.frames_free(now))
                .min(self.at_heads.frames_free(now))
                .min(self.at_output.frames_free(now))
                .min(self.keys_events.frames_free(now));
            let (chunk, rest) = frames.split_at_mut(count);
            self.process_chunk(chunk);
            frames = rest;
        }
    }

    fn frame_at_heads(&self) -> i64 {
        self.history.end() - self.tape.lookahead_frames() as i64
    }

    fn start(&mut self, settings: &Settings) {
        self.tape.reset(&self.history, settings.tape, self.chooser.slot(), self.timeline);
        self.split.reset(settings.tape_split_hz(), !self.tape.is_idle());
        self.keys.set(self.frame_at_heads(), settings, self.timeline, true);
        self.rate.reset(settings.rate);
        self.handback.reset();
        self.output.reset(settings.output);
        self.mode = settings.mode;
        self.keys_share.jump((self.mode == Mode::Keys).into());
    }

    fn choose_by(&mut self, note: Note) {
        let before = self.chooser.slot();
        self.chooser
            .play(note, self.timeline.playing.then(|| self.timeline.beats_at(self.history.end() as f64)));
        if let Some(settings) = self.latest.filter(|_| self.chooser.slot() != before) {
            self.foresee(&settings, &settings, false);
        }
    }

    /// A choice of pattern, or the end of a fill, cannot wait for its settings to reach the heads.
    fn foresee(&mut self, before: &Settings, settings: &Settings, has_jumped: bool) {
        let (now, sequencer) = (self.history.end(), &mut self.tape.sequencer);
        let had_pattern = sequencer.playing_at(now).is_some();
        // After a seek the pattern is already running, as it is in a render from the start.
        let grid = settings.pattern.launch.filter(|_| self.timeline.playing && !has_jumped);
        sequencer.choose(now, self.chooser.slot(), grid, &self.timeline);

        let tapes = [&before.tape, &settings.tape];
        let late_frames = self.tape.foresee(tapes, had_pattern, &self.timeline, self.latency_frames);
        let is_tape_alone = [before.mode, settings.mode] == [Mode::Tape; 2] && self.keys_share.rests_at(0.0);
        if let Some(late_frames) = late_frames.filter(|_| is_tape_alone && self.rate.stays_idle(&before.rate))
        {
            let mut last_dry = [SILENCE];
            self.history.read(self.history.end() - self.latency_frames as i64 - 1, &mut last_dry);
            self.handback.start(late_frames, last_dry[0]);
        }
    }

    fn set_heads(&mut self, (settings, timeline): (Settings, Timeline)) {
        if (self.mode, settings.mode) == (Mode::Keys, Mode::Tape) {
            self.keys.play(&self.history, Note { address: Address::default(), action: NoteAction::Choke });
        }
        let begins = std::mem::replace(&mut self.mode, settings.mode) == Mode::Tape;
        self.tape.set(settings.tape, timeline);
        self.split.set(settings.tape_split_hz());
        if self.mode == Mode::Keys {
            self.keys.set(self.frame_at_heads(), &settings, timeline, begins);
        }
    }

    fn set_output(&mut self, (rate, output): (RateSettings, OutputSettings)) {
        self.rate.set(rate);
        self.output.set(output);
    }

    fn send_to_keys(&mut self, offset_frames: u32, event: KeysEvent) {
        let due = self.history.end() + i64::from(offset_frames) + self.tape.lookahead_frames() as i64;
        if let Some(early) = self.keys_events.push(due, event) {
            self.tell_keys(early);
        }
    }

    fn tell_keys(&mut self, event: KeysEvent) {
        match event {
            KeysEvent::Note(Note { action: NoteAction::On { .. }, .. }) if self.mode == Mode::Tape => {}
            KeysEvent::Note(note) => self.keys.play(&self.history, note),
            KeysEvent::Capture(length) => {
                self.keys.request_capture(self.frame_at_heads(), length, self.tape.timeline());
                self.capture_if_due();
            }
        }
    }

    fn capture_if_due(&mut self) {
        if self.keys.capture_frame().is_some_and(|frame| frame <= self.frame_at_heads()) {
            self.keys.capture(&mut self.history);
        }
    }

    /// A stage that has nothing to do is passed by.
    fn process_chunk(&mut self, frames: &mut [Frame]) {
        let [tape_frame, dry_frame] = [self.tape.latency_frames(), self.latency_frames]
            .map(|frames| self.history.end() - frames as i64);
        self.history.record(frames);

        self.tape.process(&self.history, frames);
        let shifts =
            self.split.process(frames, self.tape.heard_speeds(), |dry| self.history.read(tape_frame, dry));
        if self.mode == Mode::Keys || !self.keys_share.rests_at(0.0) || !self.keys.is_silent() {
            let voices = &mut [SILENCE; CHUNK_FRAMES][..frames.len()];
            self.keys.process(&self.history, voices);
            for (frame, voices) in frames.iter_mut().zip(voices) {
                *frame =
                    blend(*frame, *voices, self.keys_share.next((self.mode == Mode::Keys).into()) as f32);
            }
        }
        self.rate.process(frames, self.tape.timeline().song_frame(tape_frame));
        self.handback.process(frames, |dry| self.history.read(dry_frame, dry));
        self.output.process(frames, shifts, |dry| self.history.read(dry_frame, dry));
    }
}
