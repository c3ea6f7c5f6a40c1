//! One place on the tape, and the heads that play it.
//!
//! The motor moves the deck's carriage. A pattern is read at the carriage's place in the song, and sets a head
//! back from there. So Speed, Stop and Wow act on the pattern as they would on the input.

use resinc_engine::SetupError;

use super::carriage::{Carriage, Clearance, Drive};
use super::patterns::{Cue, Sequencer};
use super::place::Place;
use super::reader::Reader;
use super::splice::Splices;
use crate::dsp::Frame;
use crate::dsp::history::History;
use crate::dsp::smooth::FadeIn;

/// Two for a jump, and one for a change of pattern that cannot wait for its end.
const READERS: usize = 3;

pub struct Deck {
    pub carriage: Carriage,
    place: Place,
    readers: [Reader; READERS],
    splices: Splices<usize>,
}

impl Deck {
    pub fn new(rate_hz: u32) -> Result<Self, SetupError> {
        let readers = [Reader::new(rate_hz)?, Reader::new(rate_hz)?, Reader::new(rate_hz)?];
        Ok(Self {
            carriage: Carriage::new(rate_hz, readers[0].clearance()),
            place: Place::default(),
            readers,
            splices: Splices::new(0),
        })
    }

    pub fn clearance(&self) -> Clearance {
        self.readers[0].clearance()
    }

    /// How long it takes for what a head reads to be heard.
    pub fn delay_frames(&self) -> usize {
        self.readers[0].delay_frames()
    }

    /// The head that will be left when the crossfades are over.
    pub fn reader(&self) -> &Reader {
        &self.readers[self.splices.newest()]
    }

    /// Puts the carriage at a lag. `input` is where it would be with none.
    pub fn place(
        &mut self,
        history: &History,
        sequencer: &Sequencer,
        input: Place,
        (lag_frames, drive): (f64, Drive),
    ) {
        let speed = self.carriage.place(lag_frames, drive, input.motor_speed);
        self.place = Place { lag_frames: input.lag_frames + lag_frames, speed, ..input };
        self.splices.rest_on(0);
        self.readers[0].start(history, &self.place, sequencer.present_stroke(&self.place));
    }

    /// The jump that the pattern asks for now, if there is a head to make it.
    pub fn next_jump(&self, sequencer: &Sequencer) -> Option<(usize, Cue)> {
        let cue = sequencer.cue(&self.place, self.reader().stroke())?;
        (0..READERS).find(|index| !self.splices.is_heard(*index)).map(|index| (index, cue))
    }

    pub fn jump(&mut self, history: &History, sequencer: &Sequencer) {
        if let Some((index, Cue { stroke, fade_frames, end_frames })) = self.next_jump(sequencer) {
            // A new head's run-up covers its delay, so a crossfade can start that long before the present frame.
            let end_frames = end_frames + self.delay_frames();
            let frames = fade_frames.min(end_frames);
            self.readers[index].start(history, &self.place, stroke);
            self.splices.start(index, FadeIn::new(end_frames - frames, frames));
        }
    }

    /// The frames until one of its crossfades ends.
    pub fn frames_unchanged(&self) -> usize {
        self.splices.frames_unchanged()
    }

    /// Moves on to input frame `frame`, which is number `index` of the run. The wobble adds `sway` to the lag.
    pub fn advance(&mut self, index: usize, frame: i64, motor_speed: f64, sway: f64) {
        let speed = self.carriage.advance(frame, motor_speed, sway);
        let motor_speed = self.carriage.driven_speed(motor_speed);
        self.place = Place { frame, lag_frames: self.place.lag_frames + (1.0 - speed), speed, motor_speed };
        for reader in self.splices.heard() {
            self.readers[reader].advance(index, &self.place);
        }
    }

    /// Plays the run that [`Self::advance`] has prepared.
    pub fn play(&mut self, history: &History, output: &mut [Frame]) {
        self.splices.mix(output, |index, output| self.readers[index].play(history, output));
    }
}
