//! The stages in order, inside one constant latency.

use std::error::Error;

use super::delay::{Agenda, DelayLine};
use super::keys::KeysStage;
use super::rate::RateStage;
use super::smooth::Smoother;
use super::tape::TapeStage;
use super::timeline::Timeline;
use super::*;

/// The latency at 44.1 kHz. The heads need as many frames at lower rates, so those keep it.
const MIN_LATENCY_FRAMES: usize = 441;
const NOTES_IN_FLIGHT: usize = 4096;

/// The whole effect.
///
/// A setting or a note belongs to the input frame that it came with, and is heard with that frame. So
/// Tape and Keys get theirs when that frame is under the heads, and the rest when it leaves.
pub struct Chain {
    rate_hz: f64,
    latency_frames: usize,
    /// The number of the next input frame.
    now: i64,
    timeline: Timeline,
    /// The newest settings. There are none after a reset, so that the first apply at once.
    latest: Option<Settings>,
    at_heads: Agenda<(Settings, Timeline)>,
    at_output: Agenda<Settings>,
    notes: Agenda<Note>,
    tape: TapeStage,
    keys: KeysStage,
    rate: RateStage,
    dry: DelayLine<Frame>,
    mode: Mode,
    output: OutputSettings,
    /// The share of Keys, the mix, the gain and the bypass.
    gains: [Smoother; 4],
}

impl Chain {
    pub fn new(
        rate_hz: u32,
        channels: usize,
        store: &CaptureStore,
        settings: &Settings,
    ) -> Result<Self, Box<dyn Error>> {
        let latency_frames = MIN_LATENCY_FRAMES.max(rate_hz as usize / 100);
        let tape = TapeStage::new(rate_hz, settings.tape)?;
        Ok(Self {
            rate_hz: rate_hz.into(),
            latency_frames,
            now: 0,
            timeline: Timeline::new(rate_hz.into()),
            latest: None,
            at_heads: Agenda::new(latency_frames + 1),
            at_output: Agenda::new(latency_frames + 1),
            notes: Agenda::new(NOTES_IN_FLIGHT),
            keys: KeysStage::new(rate_hz, store.connect(rate_hz, channels), settings.keys)?,
            rate: RateStage::new(rate_hz, latency_frames - tape.latency_frames(), settings.rate)?,
            tape,
            dry: DelayLine::new(latency_frames),
            mode: settings.mode,
            output: settings.output,
            gains: [Smoother::control(rate_hz.into()); 4],
        })
    }

    pub fn latency_frames(&self) -> usize {
        self.latency_frames
    }

    /// How long sound may outlast the input. Keys has no limit, as it needs no input.
    pub fn tail_frames(&self) -> Option<usize> {
        (self.mode == Mode::Tape).then(|| 2 * self.latency_frames + self.tape.tail_frames())
    }

    /// How far the tape's head is behind the input, and its speed.
    pub fn head(&self) -> (f64, f64) {
        (self.tape.lag_frames() / self.rate_hz, self.tape.speed())
    }

    pub fn playheads(&self) -> impl Iterator<Item = Option<Playhead>> {
        self.keys.playheads()
    }

    /// Forgets everything but the capture.
    pub fn reset(&mut self) {
        (self.now, self.latest, self.timeline) = (0, None, Timeline::new(self.rate_hz));
        self.at_heads.clear();
        self.at_output.clear();
        self.notes.clear();
        self.dry.fill(SILENCE);
    }

    /// Completes a capture that is under way, however long that takes.
    pub fn finish_capture(&mut self) {
        self.keys.finish_capture();
    }

    /// Call before each block's notes and audio.
    pub fn begin_block(&mut self, settings: &Settings, host: &HostTime) {
        let timeline_before = self.timeline;
        self.timeline.follow(self.now, host);
        let Some(before) = self.latest.replace(*settings) else {
            return self.start(settings);
        };
        if (before, timeline_before) != (*settings, self.timeline) {
            let due = self.now + self.tape.lookahead_frames() as i64;
            if let Some(early) = self.at_heads.push(due, (*settings, self.timeline)) {
                self.set_heads(early);
            }
            if let Some(early) = self.at_output.push(self.now + self.latency_frames as i64, *settings) {
                self.set_output(early);
            }
        }
    }

    /// Takes a note that is `offset_frames` into the block. Notes come in order of time.
    pub fn note(&mut self, offset_frames: u32, note: Note) {
        let due = self.now + i64::from(offset_frames) + self.tape.lookahead_frames() as i64;
        if let Some(early) = self.notes.push(due, note) {
            self.play(early);
        }
    }

    /// Replaces finite input frames by output frames.
    pub fn process(&mut self, mut frames: &mut [Frame]) {
        while !frames.is_empty() {
            while let Some(settings) = self.at_heads.pop_due(self.now) {
                self.set_heads(settings);
            }
            while let Some(settings) = self.at_output.pop_due(self.now) {
                self.set_output(settings);
            }
            while let Some(note) = self.notes.pop_due(self.now) {
                self.play(note);
            }
            let count = (frames.len().min(CHUNK_FRAMES))
                .min(self.at_heads.frames_free(self.now))
                .min(self.at_output.frames_free(self.now))
                .min(self.notes.frames_free(self.now));
            let (chunk, rest) = frames.split_at_mut(count);
            self.process_chunk(chunk);
            self.now += count as i64;
            frames = rest;
        }
    }

    fn start(&mut self, settings: &Settings) {
        self.tape.reset(settings.tape, self.timeline);
        self.keys.reset(settings.keys, -(self.tape.lookahead_frames() as i64));
        self.rate.reset(settings.rate);
        (self.mode, self.output) = (settings.mode, settings.output);
        let targets = self.gain_targets();
        self.gains.iter_mut().zip(targets).for_each(|(gain, target)| gain.jump(target));
    }

    fn set_heads(&mut self, (settings, timeline): (Settings, Timeline)) {
        if (self.mode, settings.mode) == (Mode::Keys, Mode::Tape) {
            self.keys.silence();
        }
        self.mode = settings.mode;
        self.tape.set(settings.tape, timeline);
        self.keys.set(settings.keys, &timeline);
    }

    fn set_output(&mut self, settings: Settings) {
        self.rate.set(settings.rate);
        self.output = settings.output;
    }

    fn play(&mut self, note: Note) {
        if self.mode == Mode::Keys || !matches!(note.action, NoteAction::On { .. }) {
            self.keys.play(note);
        }
    }

    fn gain_targets(&self) -> [f64; 4] {
        [(self.mode == Mode::Keys).into(), self.output.mix, self.output.gain, self.output.bypass.into()]
    }

    fn process_chunk(&mut self, frames: &mut [Frame]) {
        let [keys_target, mix_target, gain_target, bypass_target] = self.gain_targets();
        let [keys_share, mix, gain, bypass] = &mut self.gains;
        let wet = &mut [SILENCE; CHUNK_FRAMES][..frames.len()];
        let voices = &mut [SILENCE; CHUNK_FRAMES][..frames.len()];

        self.tape.process(frames, wet);
        self.keys.process(frames, voices);
        for (wet, voices) in wet.iter_mut().zip(voices) {
            *wet = blend(*wet, *voices, keys_share.next(keys_target) as f32);
        }
        self.rate.process(wet);
        for (frame, wet) in frames.iter_mut().zip(wet) {
            let dry = self.dry.next(*frame);
            let mixed = scale(blend(dry, *wet, mix.next(mix_target) as f32), gain.next(gain_target) as f32);
            *frame = blend(mixed, dry, bypass.next(bypass_target) as f32);
        }
    }
}
