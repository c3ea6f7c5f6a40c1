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
//! | `deck` | one head |
//! | `splice` | the crossfades between sources |

mod course;
mod cut;
mod cycle;
mod deck;
mod motor;
mod planner;
pub mod reach;
mod splice;
mod trend;
mod wobble;

use resinc_engine::SetupError;

use super::history::History;
use super::smooth::FadeIn;
use super::timeline::Timeline;
use super::{CHUNK_FRAMES, Frame, SILENCE, Span, TapeSettings, blend};
use cut::Cut;
use deck::{Deck, Drive};
use motor::Motor;
use planner::{Moment, Planner};
use splice::{Source, Splices};
use wobble::Wobble;

/// Two for a crossfade, and one for a splice that cannot wait for its end.
const DECKS: usize = 3;

pub struct TapeStage {
    /// The input frame that a head with no lag reads next.
    frame: i64,
    motor: Motor,
    wobble: Wobble,
    planner: Planner,
    decks: [Deck; DECKS],
    splices: Splices,
    /// A cut that is on its way to the heads.
    cut_frame: Option<i64>,
}

/// The [`Moment`] of a stage. It is a macro so that it borrows only the fields that it reads.
macro_rules! now {
    ($stage:ident) => {
        Moment {
            frame: $stage.frame,
            lag_frames: match $stage.splices.newest() {
                Source::Input => None,
                Source::Deck(index) => Some($stage.decks[index].lag_frames()),
            },
            motor: &$stage.motor,
            wobbles: $stage.wobble.is_active(),
        }
    };
}

impl TapeStage {
    pub fn new(rate_hz: u32, settings: TapeSettings) -> Result<Self, SetupError> {
        let decks = [Deck::new(rate_hz)?, Deck::new(rate_hz)?, Deck::new(rate_hz)?];
        Ok(Self {
            frame: 0,
            motor: Motor::new(),
            wobble: Wobble::new(rate_hz.into()),
            planner: Planner::new(rate_hz.into(), decks[0].delay_frames(), settings),
            decks,
            splices: Splices::new(),
            cut_frame: None,
        })
    }

    /// How long an input frame takes to reach a head with no lag.
    pub fn lookahead_frames(&self) -> usize {
        self.decks[0].lookahead_frames()
    }

    pub fn latency_frames(&self) -> usize {
        self.lookahead_frames() + self.decks[0].delay_frames()
    }

    /// The host's time, as it stands at the heads.
    pub fn timeline(&self) -> &Timeline {
        &self.planner.course.timeline
    }

    pub fn speed(&self) -> f64 {
        self.motor.speed()
    }

    pub fn lag_frames(&self) -> f64 {
        now!(self).lag_frames.map_or(0.0, |lag_frames| lag_frames + self.wobble.lag_frames())
    }

    /// The most that a head may come to lag, under the settings that have reached it.
    pub fn longest_lag_frames(&self) -> f64 {
        if self.is_idle() {
            return 0.0;
        }
        let heard = (0..DECKS).filter(|&index| self.splices.is_heard(Source::Deck(index)));
        heard
            .map(|index| self.decks[index].lag_frames())
            .fold(self.planner.longest_lag_frames(now!(self)), f64::max)
    }

    /// Takes up `settings` as if they had always held. `history` has just been reset.
    pub fn reset(&mut self, history: &History, settings: TapeSettings, timeline: Timeline) {
        (self.frame, self.cut_frame) = (-(self.lookahead_frames() as i64), None);
        self.motor.set(&settings, &timeline);
        self.motor.settle();
        self.wobble.set(&settings);
        self.wobble.settle(timeline.song_frame(self.frame));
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
        old: &TapeSettings,
        new: &TapeSettings,
        timeline: &Timeline,
        most_late_frames: usize,
    ) -> Option<usize> {
        let frame = self.frame + self.lookahead_frames() as i64;
        let cut = Cut::of(frame, &self.motor, [old, new], timeline, &self.planner.course)?;
        self.cut_frame = Some(frame);
        if !new.plays_input() || self.wobble.is_active() || !self.splices.has_room() {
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
        self.planner.set(now!(self), settings, timeline);
        if was_awaited
            && let Source::Deck(index) = self.splices.newest()
            && let Drive::Waiting(until) = &mut self.decks[index].drive
        {
            *until = self.planner.awaited_boundary().unwrap_or(self.frame.min(*until));
        }
    }

    /// Fills `output`, which ends a latency before `history` does.
    pub fn process(&mut self, history: &History, mut output: &mut [Frame]) {
        while !output.is_empty() {
            self.start_splice(history);
            let count = self.advance(output.len());
            let (run, rest) = output.split_at_mut(count);
            self.play(history, run);
            output = rest;
        }
    }

    fn is_idle(&self) -> bool {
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
                .filter(|deck| deck.drive == Drive::Motor)
                .for_each(|deck| deck.drive = Drive::Coasting(speed));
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

    fn place(&mut self, history: &History, index: usize, (lag_frames, drive): (f64, Drive)) {
        let input_position = self.frame as f64 - self.wobble.lag_frames();
        self.decks[index].place(history, input_position, lag_frames, drive, self.motor.speed());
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
        }
        frames
    }

    /// Plays the frames that have just been advanced over.
    fn play(&mut self, history: &History, output: &mut [Frame]) {
        let heard_frame = self.frame - (output.len() + self.decks[0].delay_frames()) as i64;
        let mut play = |source, output: &mut [Frame]| match source {
            Source::Input => history.read(heard_frame, output),
            Source::Deck(index) => self.decks[index].play(history, output),
        };
        for (source, fade) in self.splices.layers() {
            if fade.is_done() {
                play(*source, output);
            } else {
                let newer = &mut [SILENCE; CHUNK_FRAMES][..output.len()];
                play(*source, newer);
                output
                    .iter_mut()
                    .zip(newer)
                    .for_each(|(older, newer)| *older = blend(*older, *newer, fade.next()));
            }
        }
        self.splices.drop_covered();
    }
}
