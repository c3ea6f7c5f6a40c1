//! Keys: a sampler of a capture, a file or the rolling tape.
//!
//! | module | its job |
//! |---|---|
//! | `voices`, `voice`, `fadeout` | gives notes their voices, plays each, and ends those that must make way |
//! | `pitch`, `envelope`, `capstan` | a note's speed and level, and what Stop and Wow do to them all |
//! | `rolling` | where a live note's head belongs |
//! | `region`, `slices`, `seam` | what a note plays of a sound, where that is cut, and how a loop's end joins its start |
//! | `recorder`, `reel` | takes a sound from the history or from the store, and holds it as voices play it |
//! | `capture`, `markers` | a sound as plain samples, and the part of it that is played |
//! | `store`, `worker` | keep the sound away from the audio thread, for saving, loading and winding |

mod capstan;
mod capture;
mod envelope;
mod fadeout;
mod markers;
mod pitch;
mod recorder;
mod reel;
mod region;
mod rolling;
mod seam;
mod slices;
mod store;
mod voice;
mod voices;
mod worker;

use std::error::Error;

use super::history::History;
use super::note::{Note, NoteAction};
use super::timeline::Timeline;
use super::{CHUNK_FRAMES, Frame, KeysSettings, Settings};
use capstan::Capstan;
pub use capture::{Capture, Origin, Sound};
pub use markers::{Marker, Markers};
pub use recorder::CaptureLength;
use recorder::Recorder;
use rolling::Rolling;
pub use slices::{Hits, slice};
pub use store::CaptureStore;
pub use voice::Playhead;
use voice::{Scene, Source};
pub use voices::VOICES;
use voices::Voices;

pub struct KeysStage {
    settings: KeysSettings,
    /// How long an input frame takes to reach a head with no lag.
    lookahead_frames: usize,
    recorder: Recorder,
    rolling: Rolling,
    capstan: Capstan,
    voices: Voices,
}

/// The [`Scene`] of a stage. It is a macro so that it leaves the voices free to be borrowed.
macro_rules! scene {
    ($stage:ident, $history:expr, $frame:expr, $factors:expr) => {
        Scene {
            settings: &$stage.settings,
            recorder: &$stage.recorder,
            history: $history,
            rolling: &$stage.rolling,
            frame: $frame,
            factors: $factors,
        }
    };
    // Between two chunks.
    ($stage:ident, $history:expr) => {
        scene!($stage, $history, $history.end() - $stage.lookahead_frames as i64, &[$stage.capstan.speed()])
    };
}

impl KeysStage {
    pub fn new(
        rate_hz: u32,
        channels: usize,
        lookahead_frames: usize,
        store: &CaptureStore,
        history: &History,
        settings: KeysSettings,
    ) -> Result<Self, Box<dyn Error>> {
        Ok(Self {
            settings,
            lookahead_frames,
            recorder: Recorder::new(rate_hz, channels, store, history)?,
            rolling: Rolling::new(rate_hz.into()),
            capstan: Capstan::new(rate_hz.into()),
            voices: Voices::new(rate_hz)?,
        })
    }

    /// Ends every note, but keeps the capture.
    pub fn reset(&mut self) {
        self.voices.reset();
    }

    /// Takes up a change as input frame `frame` reaches the heads. If Keys `begins` there, nothing glides to it.
    pub fn set(&mut self, frame: i64, settings: &Settings, timeline: Timeline, begins: bool) {
        self.settings = settings.keys;
        self.rolling.set(frame, settings.tape.cycle, timeline);
        self.capstan.set(&settings.tape, settings.keys.has_motor, timeline);
        if begins {
            self.capstan.settle(frame);
        }
    }

    /// Asks for a capture that ends at input frame `frame`, or on a line of the grid near it.
    pub fn request_capture(&mut self, frame: i64, length: CaptureLength, timeline: &Timeline) {
        self.recorder.request(frame, length, timeline);
    }

    /// The input frame that a requested capture waits for.
    pub fn capture_frame(&self) -> Option<i64> {
        self.recorder.due_frame()
    }

    /// Takes the requested capture. Notes on the previous one play on; those on the one before it end.
    pub fn capture(&mut self, history: &mut History) {
        if let Some(take) = self.recorder.take_request(history) {
            self.vacate_spare(history);
            self.recorder.record(history, take);
        }
    }

    /// Takes up what the store has loaded or revised, and gives back what is no longer played.
    pub fn meet_store(&mut self, history: &History) {
        if self.recorder.has_load() {
            self.vacate_spare(history);
            self.recorder.take_load();
        }
        self.recorder.take_revision();
        if !self.voices.is_playing(self.recorder.spare()) {
            self.recorder.drop_spare();
        }
    }

    pub fn is_silent(&self) -> bool {
        self.voices.is_silent()
    }

    pub fn playheads(&self) -> impl Iterator<Item = Option<Playhead>> {
        self.voices.playheads()
    }

    pub fn play(&mut self, history: &History, note: Note) {
        let source = match note.action {
            NoteAction::On { .. } if note.address.key.is_none() => None,
            NoteAction::On { .. } if self.settings.is_live => Some(Source::Live),
            NoteAction::On { .. } => {
                let region =
                    self.recorder.region(note.address.steps_above(self.settings.root_key), &self.settings);
                region.map(|region| Source::Reel { slot: self.recorder.current(), region })
            }
            _ => None,
        };
        self.voices.play(note, source, &scene!(self, history));
    }

    /// How long it is until live notes must return to time, which is done now if it is due.
    pub fn keep_time(&mut self, history: &History) -> usize {
        let frame = history.end() - self.lookahead_frames as i64;
        if self.rolling.frames_left(frame) == 0 {
            let boundary = self.rolling.pass_boundary(frame);
            self.voices.return_to_time(&scene!(self, history), boundary);
        }
        self.rolling.frames_left(frame).max(1)
    }

    /// Adds the voices to `output`, whose input has been recorded.
    pub fn process(&mut self, history: &History, output: &mut [Frame]) {
        let frame = history.end() - (self.lookahead_frames + output.len()) as i64;
        let factors = &mut [0.0; CHUNK_FRAMES][..output.len()];
        self.capstan.turn(frame, factors);
        self.voices.render(&scene!(self, history, frame, factors), output);
        self.capstan.soften(output, factors);
    }

    fn vacate_spare(&mut self, history: &History) {
        let spare = self.recorder.spare();
        self.voices.choke(&scene!(self, history), |voice| voice.is_on(spare));
    }
}
