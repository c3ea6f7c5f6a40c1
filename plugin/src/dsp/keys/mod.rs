//! Keys: a capture of the input, played from notes.
//!
//! | module | its job |
//! |---|---|
//! | `voices`, `voice`, `fadeout` | gives notes their voices, plays each, and ends those that must make way |
//! | `recorder` | takes a capture from the history or from a project |
//! | `reel`, `seam` | a capture as voices play it, and how its end joins its start |
//! | `capture` | a capture as plain samples |
//! | `store`, `worker` | keep the capture away from the audio thread, for saving, loading and winding |

mod capture;
mod fadeout;
mod recorder;
mod reel;
mod seam;
mod store;
mod voice;
mod voices;
mod worker;

use std::error::Error;

use super::history::History;
use super::note::Note;
use super::timeline::Timeline;
use super::{Frame, KeysSettings};
pub use capture::Capture;
use recorder::Recorder;
pub use store::CaptureStore;
pub use voice::Playhead;
pub use voices::VOICES;
use voices::Voices;

pub struct KeysStage {
    recorder: Recorder,
    voices: Voices,
}

impl KeysStage {
    pub fn new(
        rate_hz: u32,
        channels: usize,
        store: &CaptureStore,
        history: &History,
        settings: KeysSettings,
    ) -> Result<Self, Box<dyn Error>> {
        Ok(Self {
            recorder: Recorder::new(rate_hz, channels, store, history)?,
            voices: Voices::new(rate_hz, settings)?,
        })
    }

    /// Ends every note, but keeps the capture.
    pub fn reset(&mut self) {
        self.voices.reset();
    }

    pub fn set(&mut self, settings: KeysSettings) {
        self.voices.settings = settings;
    }

    /// Asks for a capture that ends at input frame `frame`, or on a beat near it.
    pub fn request_capture(&mut self, frame: i64, beats: f64, timeline: &Timeline) {
        self.recorder.request(frame, beats, timeline);
    }

    /// The input frame that a requested capture waits for.
    pub fn capture_frame(&self) -> Option<i64> {
        self.recorder.due_frame()
    }

    /// Takes the requested capture. Notes on the previous one play on; those on the one before it end.
    pub fn capture(&mut self, history: &mut History) {
        self.recorder.record(history, |recorder| vacate_spare(&mut self.voices, recorder));
    }

    /// Takes up what the store has loaded or wound, and gives back what is no longer played.
    pub fn meet_store(&mut self) {
        self.recorder.receive(|recorder| vacate_spare(&mut self.voices, recorder));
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

    pub fn play(&mut self, note: Note) {
        self.voices.play(note, &self.recorder);
    }

    /// Adds the voices to `output`.
    pub fn process(&mut self, output: &mut [Frame]) {
        self.voices.render(&self.recorder, output);
    }
}

fn vacate_spare(voices: &mut Voices, recorder: &Recorder) {
    voices.choke(recorder, |voice| voice.slot == recorder.spare());
}
