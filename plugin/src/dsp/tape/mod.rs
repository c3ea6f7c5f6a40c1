//! Tape: read heads over the history of the input.
//!
//! A head's *lag* is how far it is behind the input. It can never be negative, so a slow head drifts back, and
//! a fast one must start back. To return to time, the stage *splices*: it crossfades to another head, or to the
//! input itself when there is nothing for a head to do.
//!
//! | module | its job |
//! |---|---|
//! | `motor`, `wobble` | the speed, and its wow and flutter |
//! | `course` | where a head belongs, by the `cycle`, the `trend` of Speed and the tape's `reach` |
//! | `planner` | when to splice, and how |
//! | `cut` | which changes must give the input back at once |
//! | `deck` | one `place` on the tape, moved by a `carriage`, with a `reader` for each head |
//! | `patterns` | what sets a head back from there, and makes it jump |
//! | `splice` | the crossfades between sources |

mod carriage;
mod course;
mod cut;
mod cycle;
mod deck;
mod motor;
mod patterns;
mod place;
mod planner;
pub mod reach;
mod reader;
mod splice;
mod trend;
mod wobble;

use std::ops::Range;

use resinc_engine::SetupError;

use super::history::History;
use super::smooth::FadeIn;
use super::timeline::Timeline;
use super::{CHUNK_FRAMES, Frame, Span, TapeSettings};
use crate::pattern::Slots;
pub use carriage::{Carriage, Clearance, Drive, audibility};
use cut::Cut;
use deck::Deck;
pub use motor::Motor;
pub use patterns::Chooser;
use patterns::Sequencer;
use place::Place;
use planner::{Moment, Planner};
use splice::Splices;
pub use wobble::Wobble;

/// Two for a crossfade, and one for a splice that cannot wait for its end.
const DECKS: usize = 3;

#[derive(Clone, Copy, PartialEq)]
enum Source {
    Input,
    Deck(usize),
}

pub struct TapeStage {
    /// The input frame that a head with no lag reads next.
    frame: i64,
    motor: Motor,
    wobble: Wobble,
    planner: Planner,
    pub sequencer: Sequencer,
    decks: [Deck; DECKS],
    splices: Splices<Source>,
    /// A cut that is on its way to the heads.
    cut_frame: Option<i64>,
    heard_speeds: [Option<f32>; CHUNK_FRAMES],
}

/// The [`Moment`] of a stage. It is a macro so that it borrows only the fields that it reads.
macro_rules! now {
    ($stage:ident) => {
        Moment {
            frame: $stage.frame,
            lag_frames: match $stage.splices.newest() {
                Source::Input => None,
                Source::Deck(index) => Some($stage.decks[index].carriage.lag_frames),
            },
            motor: &$stage.motor,
            is_modulated: $stage.wobble.is_active() || $stage.sequencer.is_engaged(),
        }
    };
}

impl TapeStage {
    pub fn new(rate_hz: u32, settings: TapeSettings, slots: Slots) -> Result<Self, SetupError> {
        let decks = [Deck::new(rate_hz)?, Deck::new(rate_hz)?, Deck::new(rate_hz)?];
        Ok(Self {
            frame: 0,
            motor: Motor::new(),
            wobble: Wobble::new(rate_hz.into()),
            planner: Planner::new(rate_hz.into(), decks[0].delay_frames(), settings),
            sequencer: Sequencer::new(rate_hz.into(), slots),
            decks,
            splices: Splices::new(Source::Input),
            cut_frame: None,
            heard_speeds: [None; CHUNK_FRAMES],
        })
    }

    /// How long an input frame takes to reach a head with no lag.
    pub fn lookahead_frames(&self) -> usize {
        self.decks[0].clearance().lookahead_frames
    }

    pub fn latency_frames(&self) -> usize {
        self.lookahead_frames() + self.decks[0].delay_frames()
    }

    /// The host's time, as it stands at the heads.
    pub fn timeline(&self) -> &Timeline {
        &self.planner.course.timeline
    }

    /// For each frame of the last call to [`Self::process`]. It is none where the stage only passes the input on,
    /// and for a latency before that.
    pub fn heard_speeds(&self) -> &[Option<f32>] {
        &self.heard_speeds
    }

    /// The lag and the speed of the newest head.
    pub fn head(&self) -> (f64, f64) {
        let Source::Deck(index) = self.splices.newest() else { return (0.0, 1.0) };
        let reader = self.decks[index].reader();
        (reader.lag_frames(), reader.speeds()[0])
    }

    /// The most that a head may come to lag, under the settings that have reached it.
    pub fn longest_lag_frames(&self) -> f64 {
        if self.is_idle() {
            return 0.0;
        }
        self.heard_decks()
            .map(|deck| deck.reader().lag_frames())
            .fold(self.planner.longest_lag_frames(now!(self)), f64::max)
    }

    /// Takes up `settings` as if they had always held. `history` has just been reset.
    pub fn reset(
        &mut self,
        history: &History,
        settings: TapeSettings,
        slot: Option<usize>,
        timeline: Timeline,
    ) {
        (self.frame, self.cut_frame) = (-(self.lookahead_frames() as i64), None);
        self.motor.set(&settings, &timeline);
        self.motor.settle();
        self.wobble.set(&settings);
        self.wobble.settle(timeline.song_frame(self.frame));
        self.sequencer.reset(slot, &settings, timeline);
        let lag_frames = self.planner.reset(self.frame, settings, timeline);
        self.splices.rest_on(Source::Input);
        if now!(self).needs_head() {
            self.place(history, 0, (lag_frames, Drive::Motor));
            self.splices.rest_on(Source::Deck(0));
        }
    }

    /// Hears of a change as its input frame arrives, a latency before that is heard. If the change is a cut
    /// back to the input, the crossfade starts now, so that it can be over in time.
    ///
    /// If that frame must be heard whole, returns how long ago its line of the grid went in: 0, unless the
    /// host seems to be late by no more than about `most_late_frames`.
    pub fn foresee(
        &mut self,
        [old, new]: [&TapeSettings; 2],
        had_pattern: bool,
        timeline: &Timeline,
        most_late_frames: usize,
    ) -> Option<usize> {
        let frame = self.frame + self.lookahead_frames() as i64;
        let has_pattern = self.sequencer.playing_at(frame).is_some();
        let ends_pattern = had_pattern && !has_pattern && !self.wobble.is_active();
        let cut = Cut::of(frame, &self.motor, [old, new], ends_pattern, timeline, &self.planner.course)?;
        self.cut_frame = Some(frame);
        if !new.plays_input() || has_pattern || self.wobble.is_active() || !self.splices.has_room() {
            return None;
        }
        let end_frames = self.latency_frames() + cut.room_frames;
        let fade_frames = timeline.frames(Span::Seconds(new.fade_seconds)) as usize;
        let frames = fade_frames.clamp(self.latency_frames(), end_frames);
        self.splices.start(Source::Input, FadeIn::new(end_frames - frames, frames));
        // A little later still, most of a drum's attack can be saved.
        let late_frames = cut.late_frames.filter(|frames| *frames <= most_late_frames * 9 / 8);
        (cut.room_frames == 0).then_some(late_frames.unwrap_or(0))
    }

    /// Takes up a change as its input frame reaches the heads.
    pub fn set(&mut self, settings: TapeSettings, timeline: Timeline) {
        let was_awaited = self.planner.awaited_boundary().is_some();
        self.motor.set(&settings, &timeline);
        self.wobble.set(&settings);
        self.sequencer.set(self.frame, &settings, timeline);
        self.planner.set(now!(self), settings, timeline);
        if was_awaited
            && let Source::Deck(index) = self.splices.newest()
            && let Drive::Waiting(until) = &mut self.decks[index].carriage.drive
        {
            *until = self.planner.awaited_boundary().unwrap_or(self.frame.min(*until));
        }
    }

    /// Fills `output`, which ends a latency before `history` does.
    pub fn process(&mut self, history: &History, output: &mut [Frame]) {
        let mut start = 0;
        while start < output.len() {
            let frames = self.sequencer.reach(self.frame).min(output.len() - start);
            self.start_splice(history);
            self.start_jumps(history);
            let busy_frames = self.frames_until_input().saturating_sub(self.latency_frames());
            let end = start + self.advance(frames);
            self.note_speeds(start..end, busy_frames);
            self.play(history, &mut output[start..end]);
            start = end;
        }
    }

    /// In how many frames the output will be the input itself, if it is on its way there.
    fn frames_until_input(&self) -> usize {
        let is_plain = self.motor.is_at_unity() && !self.wobble.is_active();
        match self.splices.newest() {
            Source::Input => self.splices.frames_left(),
            Source::Deck(index) if is_plain && self.decks[index].carriage.lag_frames == 0.0 => {
                self.sequencer.frames_left(self.frame).saturating_add(self.decks[index].delay_frames())
            }
            Source::Deck(_) => usize::MAX,
        }
    }

    /// For the `frames` that have just been advanced over, of which the first `busy_frames` get a speed.
    fn note_speeds(&mut self, frames: Range<usize>, busy_frames: usize) {
        let heard = &mut self.heard_speeds[frames];
        let (busy, rest) = heard.split_at_mut(busy_frames.min(heard.len()));
        rest.fill(None);
        match self.splices.newest() {
            Source::Input => busy.fill(Some(1.0)),
            Source::Deck(index) => {
                let speeds = self.decks[index].reader().speeds();
                busy.iter_mut().zip(speeds).for_each(|(heard, speed)| *heard = Some(*speed as f32));
            }
        }
    }

    fn heard_decks(&self) -> impl Iterator<Item = &Deck> {
        (0..DECKS).filter(|&index| self.splices.is_heard(Source::Deck(index))).map(|index| &self.decks[index])
    }

    /// Whether it only passes the input on.
    pub fn is_idle(&self) -> bool {
        let now = now!(self);
        self.splices.is_resting() && now.lag_frames.is_none() && !now.needs_head() && self.cut_frame.is_none()
    }

    fn start_splice(&mut self, history: &History) {
        if self.cut_frame.take_if(|frame| *frame <= self.frame).is_some()
            && !self.planner.course.settings.stop
        {
            let speed = self.motor.speed();
            self.decks
                .iter_mut()
                .filter(|deck| deck.carriage.drive == Drive::Motor)
                .for_each(|deck| deck.carriage.drive = Drive::Coasting(speed));
            self.motor.settle();
            self.planner.cut(now!(self));
        }
        let Some(index) = self.free_deck() else {
            return;
        };
        if let Some(splice) = self.planner.splice(now!(self)) {
            self.planner.begin(now!(self), &splice);
            splice.head.inspect(|head| self.place(history, index, *head));
            self.splices.start(splice.head.map_or(Source::Input, |_| Source::Deck(index)), splice.fade);
        }
    }

    /// A deck for the next splice, unless all are being heard or a cut is about to decide it.
    fn free_deck(&self) -> Option<usize> {
        let is_free = |index: &usize| !self.splices.is_heard(Source::Deck(*index));
        (0..DECKS).find(is_free).filter(|_| self.splices.has_room() && self.cut_frame.is_none())
    }

    fn start_jumps(&mut self, history: &History) {
        if self.frame >= self.sequencer.cue_frame {
            for source in self.splices.heard() {
                if let Source::Deck(index) = source {
                    self.decks[index].jump(history, &self.sequencer);
                }
            }
            self.sequencer.aim_past(self.frame);
        }
    }

    fn place(&mut self, history: &History, index: usize, head: (f64, Drive)) {
        let (lag_frames, motor_speed) = (self.wobble.lag_frames(), self.motor.speed());
        let input = Place { frame: self.frame, lag_frames, speed: 1.0, motor_speed };
        self.decks[index].place(history, &self.sequencer, input, head);
        self.sequencer.cue_frame = self.frame;
    }

    /// Moves on by up to `frames`, as far as the next start or end of a splice, and returns how far that is.
    fn advance(&mut self, frames: usize) -> usize {
        if self.is_idle() {
            self.frame += frames as i64;
            self.planner.advance(now!(self));
            return frames;
        }
        let to_cut = self.cut_frame.map_or(usize::MAX, |frame| (frame - self.frame) as usize);
        let frames = frames.min(self.splices.frames_unchanged()).min(to_cut);
        let frames = self.heard_decks().map(Deck::frames_unchanged).fold(frames, usize::min);
        let (heard, can_splice) = (
            std::array::from_fn::<_, DECKS, _>(|index| self.splices.is_heard(Source::Deck(index))),
            self.free_deck().is_some(),
        );
        for index in 0..frames {
            self.frame += 1;
            let speed = self.motor.next();
            let sway = self.wobble.next(self.planner.course.timeline.song_frame(self.frame));
            for (deck, _) in self.decks.iter_mut().zip(heard).filter(|(_, is_heard)| *is_heard) {
                deck.advance(index, self.frame, speed, sway);
            }
            let now = now!(self);
            self.planner.advance(now);
            if can_splice && self.planner.splice(now).is_some() {
                return index + 1;
            }
            if self.frame >= self.sequencer.cue_frame {
                if self.heard_decks().any(|deck| deck.next_jump(&self.sequencer).is_some()) {
                    return index + 1;
                }
                self.sequencer.aim_past(self.frame);
            }
        }
        frames
    }

    /// Plays the frames that have just been advanced over.
    fn play(&mut self, history: &History, output: &mut [Frame]) {
        let heard_frame = self.frame - (output.len() + self.decks[0].delay_frames()) as i64;
        self.splices.mix(output, |source, output| match source {
            Source::Input => history.read(heard_frame, output),
            Source::Deck(index) => self.decks[index].play(history, output),
        });
    }
}
