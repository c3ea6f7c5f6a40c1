//! Keys: a capture of the input, played from notes.
//!
//! | module | its job |
//! |---|---|
//! | `recorder` | remembers the input, and winds a capture onto a tape |
//! | `voice` | plays one note from that tape |
//! | `capture` | a capture as plain samples |
//! | `store` | keeps the capture away from the audio thread, for saving and loading |

mod capture;
mod recorder;
mod store;
mod voice;

use resinc_engine::SetupError;

use super::timeline::Timeline;
use super::{Frame, KeysSettings, Span};
pub use capture::Capture;
use recorder::Recorder;
pub use store::CaptureStore;
use store::Exchange;
pub use voice::Playhead;
use voice::Voice;

const VOICES: usize = 16;
/// A voice that is stolen fades out beside the one that replaces it.
pub const VOICE_SLOTS: usize = 2 * VOICES;
const CHANNELS: usize = 16;
/// A capture asked for this close before a beat waits for that beat.
const EARLY_BEATS: f64 = 0.125;
/// How long a capture waits before it looks again for a free tape.
const RETRY_FRAMES: i64 = 32;

/// A message from a keyboard. With no `channel` it is for all of them.
#[derive(Clone, Copy, Debug)]
pub struct Note {
    pub channel: Option<u8>,
    pub action: NoteAction,
}

/// Where a `key` is optional, none means every key.
#[derive(Clone, Copy, Debug)]
pub enum NoteAction {
    On {
        key: u8,
        velocity: f32,
    },
    Off {
        key: Option<u8>,
    },
    /// Ends at once, whatever the pedal and the release.
    Choke {
        key: Option<u8>,
    },
    /// From -1 to 1.
    Bend(f32),
    Sustain(bool),
    /// Centres the wheel and lifts the pedal.
    ResetControllers,
}

#[derive(Clone, Copy, Default)]
struct Channel {
    bend: f64,
    sustain: bool,
}

pub struct KeysStage {
    settings: KeysSettings,
    recorder: Recorder,
    voices: Vec<Voice>,
    channels: [Channel; CHANNELS],
    notes_started: u64,
    /// The input frame that notes and settings now belong to.
    frame: i64,
}

impl KeysStage {
    pub fn new(rate_hz: u32, exchange: Exchange, settings: KeysSettings) -> Result<Self, SetupError> {
        let recorder = Recorder::new(rate_hz, exchange)?;
        let voices = (0..VOICE_SLOTS).map(|_| Voice::new(rate_hz.into(), recorder.head())).collect();
        Ok(Self { settings, recorder, voices, channels: Default::default(), notes_started: 0, frame: 0 })
    }

    /// Ends every note and forgets the input, but keeps the capture. The next input is frame 0.
    pub fn reset(&mut self, settings: KeysSettings, frame: i64) {
        (self.settings, self.frame, self.channels) = (settings, frame, Default::default());
        self.voices.iter_mut().for_each(Voice::cut);
        self.recorder.reset();
    }

    pub fn set(&mut self, settings: KeysSettings, timeline: &Timeline) {
        if settings.capture && !self.settings.capture {
            let mut end_frame = self.frame;
            if timeline.playing {
                let beat_frames = timeline.frames(Span::Beats(1.0));
                let soon = self.frame + (EARLY_BEATS * beat_frames) as i64;
                end_frame = timeline.frame_at(timeline.next_line_beats(soon, beat_frames) - 1.0);
            }
            self.recorder.request(end_frame, timeline.frames(Span::Beats(settings.capture_beats)));
        }
        self.settings = settings;
    }

    pub fn finish_capture(&mut self) {
        self.recorder.finish();
    }

    pub fn playheads(&self) -> impl Iterator<Item = Option<Playhead>> {
        self.voices.iter().map(Voice::playhead)
    }

    pub fn silence(&mut self) {
        self.voices.iter_mut().for_each(Voice::choke);
    }

    pub fn play(&mut self, note: Note) {
        let channels = match note.channel.map(|channel| usize::from(channel) % CHANNELS) {
            Some(channel) => channel..channel + 1,
            None => 0..CHANNELS,
        };
        let addressed = |key: Option<u8>| {
            let channels = channels.clone();
            move |voice: &&mut Voice| {
                channels.contains(&voice.channel) && key.is_none_or(|key| key == voice.key)
            }
        };
        let states = self.channels[channels.clone()].iter_mut();
        match note.action {
            NoteAction::On { key, velocity } => self.start(channels.start, key, velocity),
            NoteAction::Off { key } => {
                self.voices.iter_mut().filter(addressed(key)).for_each(|voice| voice.held = false)
            }
            NoteAction::Choke { key } => self.voices.iter_mut().filter(addressed(key)).for_each(Voice::choke),
            NoteAction::Bend(bend) => states.for_each(|channel| channel.bend = bend.into()),
            NoteAction::Sustain(down) => states.for_each(|channel| channel.sustain = down),
            NoteAction::ResetControllers => states.for_each(|channel| *channel = Channel::default()),
        }
        for voice in &mut self.voices {
            if !voice.held && !self.channels[voice.channel].sustain {
                voice.release(self.settings.release_seconds);
            }
        }
    }

    /// Adds the voices to `output`.
    pub fn process(&mut self, input: &[Frame], mut output: &mut [Frame]) {
        self.recorder.record(input);
        while !output.is_empty() {
            let count = self.start_capture().min(output.len());
            let (run, rest) = output.split_at_mut(count);
            self.recorder.wind(count);
            for voice in self.voices.iter_mut().filter(|voice| voice.is_sounding()) {
                let bend_semitones = self.channels[voice.channel].bend * self.settings.bend_semitones;
                voice.render(self.recorder.reel(voice.reel), bend_semitones, run);
            }
            self.frame += count as i64;
            output = rest;
        }
    }

    /// Starts a capture that is due, and returns how many frames may run before asking again.
    ///
    /// Notes on the previous capture play on. Those on the one before it must give up their tape.
    fn start_capture(&mut self) -> usize {
        if self.recorder.due_frame().is_some_and(|due| due <= self.frame) {
            let spare = 1 - self.recorder.current();
            let in_the_way =
                self.voices.iter_mut().filter(|voice| voice.is_sounding() && voice.reel == spare);
            if in_the_way.map(Voice::choke).count() > 0 || !self.recorder.start() {
                self.recorder.postpone(self.frame + RETRY_FRAMES);
            }
        }
        self.recorder.due_frame().map_or(usize::MAX, |due| (due - self.frame) as usize)
    }

    fn start(&mut self, channel: usize, key: u8, velocity: f32) {
        self.start_capture();
        let reel = self.recorder.current();
        if self.recorder.reel(reel).frames == 0 {
            return;
        }
        let in_use = |voice: &&mut Voice| voice.is_sounding() && !voice.is_choked();
        if self.voices.iter_mut().filter(in_use).count() >= VOICES {
            let least_missed =
                self.voices.iter_mut().filter(in_use).min_by_key(|voice| (voice.held, voice.serial));
            least_missed.map(Voice::choke);
        }
        // The bits of a positive float sort as it does.
        let free = self.voices.iter_mut().min_by_key(|voice| {
            (voice.is_sounding(), !voice.is_choked(), voice.presence().to_bits(), voice.serial)
        });
        if let Some(voice) = free {
            self.notes_started += 1;
            (voice.channel, voice.key, voice.reel, voice.serial) = (channel, key, reel, self.notes_started);
            voice.start(&self.settings, velocity, self.channels[channel].bend * self.settings.bend_semitones);
        }
    }
}
