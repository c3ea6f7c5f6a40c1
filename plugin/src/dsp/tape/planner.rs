//! Decides when to splice, where the next head goes, and how it is faded in.
//!
//! Frames here are input frames, as they pass under a head with no lag. What a head reads is heard its delay
//! later, so a crossfade that *waits* for that long starts on the present frame, and one that does not wait
//! can be over by then.

use super::cycle::Cycle;
use super::deck::{Drive, SET_OFF_SECONDS};
use super::motor::Motor;
use super::reach;
use super::trend::Trend;
use crate::dsp::smooth::FadeIn;
use crate::dsp::timeline::Timeline;
use crate::dsp::{Span, TapeSettings};

/// The crossfade between sources that are on the same frame, and the shortest of any.
const LEAST_FADE_SECONDS: f64 = 0.001;
/// The crossfade after a seek: short, because it covers the first sound.
const SEEK_SECONDS: f64 = 0.002;
/// Up to this Fade, an attack matters more than smoothness.
const SHORT_FADE_SECONDS: f64 = 0.02;
/// An Inertia or a start up to this long is meant as a cut. Its parameter holds 20 ms only roughly.
const CUT_SECONDS: f64 = 0.0201;
/// Hosts that automate once a block are late by up to this much, so a change that soon after a line is on it.
const ON_LINE_SECONDS: f64 = 0.025;
/// A fast head that meets the input this close to the cycle's end just follows it until then.
const LAST_SPLICE_SECONDS: f64 = 0.02;
/// A head this near its place is in time. Hosts round their loops, and a fast head multiplies that.
const IN_TIME_FRAMES: f64 = 12.0;
/// The grid within a cycle: sixteenth notes.
const GRID: Span = Span::Beats(0.25);

/// How things stand at one frame.
#[derive(Clone, Copy)]
pub struct Moment<'a> {
    pub frame: i64,
    /// Of the newest source, unless that is the input itself.
    pub lag_frames: Option<f64>,
    pub motor: &'a Motor,
    pub wobbles: bool,
}

pub struct Splice {
    /// The next head's lag and drive, or none for the input itself.
    pub head: Option<(f64, Drive)>,
    pub fade: FadeIn,
    /// It is for the boundary that is coming.
    is_early: bool,
}

/// Why the head is out of time, which decides the crossfade that mends it.
#[derive(Clone, Copy, PartialEq)]
enum Cause {
    /// A boundary, a restart or a step of Speed: the crossfade starts there, and takes Fade.
    Ordinary,
    Seek,
    /// The present frame must be heard whole.
    Cut,
}

pub struct Planner {
    rate_hz: f64,
    head_delay_frames: usize,
    settings: TapeSettings,
    timeline: Timeline,
    cycle: Cycle,
    trend: Trend,
    out_of_time: Option<Cause>,
    /// The newest head was placed for the boundary that is coming.
    spliced_early: bool,
    /// The next line of the [`GRID`], and the one after it.
    lines: [i64; 2],
}

impl Moment<'_> {
    pub fn needs_head(&self) -> bool {
        self.wobbles || !self.motor.is_at_unity()
    }

    /// A stop or a start runs through boundaries unbroken.
    fn is_cycling(&self) -> bool {
        self.motor.is_running() && !self.motor.is_at_unity()
    }
}

impl Planner {
    pub fn new(rate_hz: f64, head_delay_frames: usize, settings: TapeSettings) -> Self {
        Self {
            rate_hz,
            head_delay_frames,
            settings,
            timeline: Timeline::new(rate_hz),
            cycle: Cycle::default(),
            trend: Trend::new(rate_hz),
            out_of_time: None,
            spliced_early: false,
            lines: [0; 2],
        }
    }

    pub fn settings(&self) -> &TapeSettings {
        &self.settings
    }

    pub fn timeline(&self) -> &Timeline {
        &self.timeline
    }

    /// Takes up `settings` at `frame` as if they had always held, and returns the lag at which a head starts.
    pub fn reset(&mut self, frame: i64, settings: TapeSettings, timeline: Timeline) -> f64 {
        (self.settings, self.timeline, self.cycle) = (settings, timeline, Cycle::default());
        (self.out_of_time, self.spliced_early) = (None, false);
        self.trend.reset();
        self.fit_cycle(frame);
        self.cycle.follow(&timeline, frame);
        self.cycle.restart(0);
        self.place(frame, self.cycle.frames_left(frame))
    }

    /// Whether a change of settings at `frame`, which has not reached the heads yet, is a cut: an instant restart,
    /// or a quick return to 1x. If so, gives the frames after it that a crossfade to the input may take.
    pub fn cut_room(
        &self,
        frame: i64,
        motor: &Motor,
        [old, new]: [&TapeSettings; 2],
        timeline: &Timeline,
    ) -> Option<usize> {
        let late_frames = self.frames(ON_LINE_SECONDS);
        let to_line_frames = (next_line(timeline, frame - late_frames as i64) - frame).max(0) as f64;
        let is_cut = match (old.stop, new.stop) {
            (_, true) => false,
            (true, false) => new.instant_start || timeline.frames(new.start_time) <= self.frames(CUT_SECONDS),
            (false, false) => {
                // A ramp that is at 1x between two lines may only be passing through.
                let is_passing =
                    self.trend.is_continued_by(frame, old.speed, new.speed) && to_line_frames > late_frames;
                let returns = new.speed == 1.0 && old.speed != 1.0 && motor.is_running();
                returns && !is_passing && new.inertia_seconds <= CUT_SECONDS
            }
        };
        is_cut.then(|| to_line_frames.min(self.frames(new.fade_seconds)) as usize)
    }

    /// A cut has reached the heads, and the motor has jumped.
    pub fn cut(&mut self, now: Moment) {
        self.spliced_early = false;
        self.out_of_time = (now.lag_frames.is_some() || now.needs_head()).then_some(Cause::Cut);
    }

    /// Takes up new settings, or a new timeline. The motor has them already.
    pub fn set(&mut self, now: Moment, settings: TapeSettings, timeline: Timeline) {
        let (frame, lag_frames) = (now.frame, now.lag_frames.unwrap_or(0.0));
        let jumped = timeline.jumps != self.timeline.jumps;
        let (old, old_excess, old_length_frames) =
            (self.settings, self.excess_speed(), self.cycle.length_frames());
        (self.settings, self.timeline) = (settings, timeline);
        let changed = settings.speed != old.speed;
        let stepped = changed && self.trend.follow(frame, old.speed, settings.speed);
        self.fit_cycle(frame);

        if now.motor.is_stopped() && !settings.stop {
            self.note(Cause::Ordinary);
        }
        if !jumped && self.cycle.follow(&timeline, frame) {
            self.enter_cycle(now);
        } else if jumped && self.cycle.follow_jump(&timeline, frame) {
            let was_ready = std::mem::take(&mut self.spliced_early) || self.excess_speed() > 0.0;
            if now.is_cycling() && !(was_ready && self.is_in_place(frame, lag_frames)) {
                self.note(Cause::Seek);
            }
        }

        // A fast head is placed for one speed and one length of cycle. Slow ones all start at the input.
        let resized = (self.cycle.length_frames() / old_length_frames - 1.0).abs() > 0.1;
        let is_misplaced = (stepped || resized) && old_excess + self.excess_speed() > 0.0 && now.is_cycling();
        let is_on_boundary = self.cycle.frames_gone(frame) <= self.frames(ON_LINE_SECONDS);
        self.spliced_early &= !is_misplaced && self.is_boundary_near(now, self.frames(SET_OFF_SECONDS));
        if is_misplaced && is_on_boundary && now.lag_frames.is_some() && !self.is_in_place(frame, lag_frames)
        {
            self.note(if self.has_short_fade() { Cause::Cut } else { Cause::Ordinary });
        }

        let is_on_line = next_line(&timeline, frame - self.frames(ON_LINE_SECONDS) as i64) <= frame;
        let may_jump = stepped || changed && is_on_line && self.trend.rise(frame).is_some();
        if may_jump
            && !self.spliced_early
            && lag_frames < self.lag_spent(frame, (self.lines[0] - frame) as f64)
        {
            self.note(Cause::Ordinary);
        }
    }

    /// The boundary that the newest head was placed for, while that is still to come.
    pub fn awaited_boundary(&self) -> Option<i64> {
        self.spliced_early.then(|| self.cycle.end_frame())
    }

    /// Moves on to `now`.
    pub fn advance(&mut self, now: Moment) {
        if self.cycle.reaches_boundary(&self.timeline, now.frame) {
            self.enter_cycle(now);
        }
        if now.frame >= self.lines[0] {
            self.aim_at_lines(now.frame);
        }
    }

    /// The splice that should start now, if any.
    pub fn splice(&self, now: Moment) -> Option<Splice> {
        let Moment { frame, motor, .. } = now;
        let by_fade = || self.after_delay(self.fade_frames());
        let splice = |lag_frames: Option<f64>, fade| {
            Some(Splice {
                head: lag_frames.map(|lag_frames| (lag_frames, Drive::Motor)),
                fade,
                is_early: false,
            })
        };
        if !now.needs_head() {
            return now.lag_frames.and_then(|_| splice(None, by_fade()));
        }
        if let Some(cause) = self.out_of_time {
            let place = self.place(frame, self.frames_left_for(now));
            let fade = match cause {
                Cause::Cut if self.settings.speed > 0.0 => FadeIn::new(0, self.head_delay_frames),
                Cause::Cut | Cause::Seek => self.after_delay(self.frames(SEEK_SECONDS)),
                Cause::Ordinary if now.lag_frames.is_none() && place == 0.0 => self.after_delay(0.0),
                Cause::Ordinary => by_fade(),
            };
            return splice(Some(place), fade);
        }
        let Some(lag_frames) = now.lag_frames else {
            return splice(Some(0.0), self.after_delay(0.0));
        };
        if motor.is_at_unity() && lag_frames != 0.0 || lag_frames > reach::max_lag_frames(self.rate_hz) {
            return splice(Some(self.place(frame, self.cycle.frames_left(frame))), by_fade());
        }
        if self.spliced_early {
            None
        } else if self.is_boundary_near(now, 0.0) {
            self.early_splice(frame)
        } else {
            self.jump_back(frame, lag_frames)
        }
    }

    /// `splice` has been started.
    pub fn begin(&mut self, now: Moment, splice: &Splice) {
        if now.lag_frames.is_none() {
            self.cycle.restart(now.frame);
        }
        (self.out_of_time, self.spliced_early) = (None, splice.is_early);
    }

    /// The most that a head may come to lag from `now`, which an earlier speed can have left far back.
    pub fn longest_lag_frames(&self, now: Moment) -> f64 {
        let slowness = (1.0 - self.settings.speed.min(now.motor.speed())).max(0.0);
        let this_cycle = now.lag_frames.unwrap_or(0.0) + slowness * self.cycle.frames_left(now.frame);
        let cycle_frames = self.cycle.length_frames() + self.fade_frames();
        let next_cycle = (slowness * cycle_frames).max(self.place(now.frame, cycle_frames));
        this_cycle.max(next_cycle) + reach::stop_lag_frames(&self.settings, &self.timeline)
    }

    /// Going forwards, the crossfade starts before the boundary, so that it spares the downbeat.
    fn early_splice(&self, frame: i64) -> Option<Splice> {
        let frames_left = self.cycle.frames_left(frame);
        let excess = self.excess_speed();
        let lag_frames = self.place(frame, self.cycle.length_frames()) + excess * frames_left;
        // Below 1x, a head that faded in before the boundary would need input that has not been recorded yet.
        // So it follows the input until then.
        let drive = if excess > 0.0 { Drive::Motor } else { Drive::Waiting(self.cycle.end_frame()) };
        let fade = self.after_delay(frames_left + self.fade_frames() - self.lead_frames());
        let has_time = frames_left >= self.frames(LEAST_FADE_SECONDS).floor();
        has_time.then_some(Splice { head: Some((lag_frames, drive)), fade, is_early: true })
    }

    /// A fast head that would run into the input goes back on the last line before that.
    fn jump_back(&self, frame: i64, lag_frames: f64) -> Option<Splice> {
        let [line, next] = self.lines;
        let to_line_frames = (line - frame) as f64;
        let lead_frames = self.fade_frames().min((next - line) as f64 / 2.0);
        if self.excess_speed() == 0.0
            || !(self.frames(LEAST_FADE_SECONDS).floor()..=lead_frames).contains(&to_line_frames)
        {
            return None;
        }
        let after_line_frames = self.cycle.frames_left(line);
        let must_last_frames =
            (after_line_frames - self.frames(LAST_SPLICE_SECONDS)).min((next - line) as f64);
        (must_last_frames > 0.0 && lag_frames < self.lag_spent(frame, to_line_frames + must_last_frames))
            .then(|| {
                let lag_frames = self.place(frame, after_line_frames) + self.excess_speed() * to_line_frames;
                Splice {
                    head: Some((lag_frames, Drive::Motor)),
                    fade: self.after_delay(to_line_frames),
                    is_early: false,
                }
            })
    }

    /// The lag from which a head reaches the input after `frames`. That is none unless it is fast.
    ///
    /// Nobody knows where a rising speed will end, so the head then goes back by whole cycles: it lands on the
    /// same place in the music, with lag to spare.
    fn place(&self, frame: i64, frames: f64) -> f64 {
        let (steady, length_frames) = (self.excess_speed() * frames, self.cycle.length_frames());
        if steady == 0.0 || self.trend.rise(frame).is_none() {
            return steady;
        }
        let cycles = (steady / length_frames).ceil();
        let cycles = cycles + f64::from(self.lag_spent(frame, frames) > cycles * length_frames);
        (cycles * length_frames)
            .min(reach::max_lag_frames(self.rate_hz) - self.excess_speed() * self.fade_frames())
    }

    /// The lag that a fast head uses up in the `frames` after `frame`, if a rise goes on.
    fn lag_spent(&self, frame: i64, frames: f64) -> f64 {
        let (excess, rise) = (self.excess_speed(), self.trend.rise(frame).unwrap_or(0.0));
        if excess > 0.0 { (excess + rise * frames / 2.0) * frames } else { 0.0 }
    }

    fn is_in_place(&self, frame: i64, lag_frames: f64) -> bool {
        let tolerance = IN_TIME_FRAMES + self.frames(SET_OFF_SECONDS) / 8.0;
        (lag_frames - self.place(frame, self.cycle.frames_left(frame))).abs() <= tolerance
    }

    /// What is left of the cycle. One in milliseconds starts anew when a head leaves the input.
    fn frames_left_for(&self, now: Moment) -> f64 {
        let mut cycle = self.cycle;
        if now.lag_frames.is_none() {
            cycle.restart(now.frame);
        }
        cycle.frames_left(now.frame)
    }

    fn enter_cycle(&mut self, now: Moment) {
        if !std::mem::take(&mut self.spliced_early) && now.is_cycling() {
            self.note(Cause::Ordinary);
        }
    }

    fn note(&mut self, cause: Cause) {
        if cause != Cause::Ordinary || self.out_of_time.is_none() {
            self.out_of_time = Some(cause);
        }
    }

    fn fit_cycle(&mut self, frame: i64) {
        self.cycle.resize(self.settings.cycle, reach::cycle_frames(&self.settings, &self.timeline));
        self.aim_at_lines(frame);
    }

    fn aim_at_lines(&mut self, frame: i64) {
        let line = next_line(&self.timeline, frame);
        self.lines = [line, next_line(&self.timeline, line)];
    }

    /// How much a head is meant to gain on the input with each frame.
    fn excess_speed(&self) -> f64 {
        if self.settings.stop { 0.0 } else { (self.settings.speed - 1.0).max(0.0) }
    }

    fn is_boundary_near(&self, now: Moment, slack_frames: f64) -> bool {
        let frames_left = self.cycle.frames_left(now.frame) - slack_frames;
        frames_left <= self.fade_frames()
            && frames_left <= self.lead_frames()
            && now.is_cycling()
            && self.settings.speed > 0.0
    }

    /// How much of the crossfade comes before the boundary.
    ///
    /// A slow head plays the dry pitch until then. That is too brief to hear in a short Fade, and the longer
    /// Fade is, the less of it comes early.
    fn lead_frames(&self) -> f64 {
        let (fade_frames, short_frames) = (self.fade_frames(), self.frames(SHORT_FADE_SECONDS));
        if self.excess_speed() > 0.0 || self.has_short_fade() {
            return fade_frames;
        }
        (short_frames * (short_frames / fade_frames).powi(3)).max(self.frames(SET_OFF_SECONDS)).floor()
    }

    fn has_short_fade(&self) -> bool {
        self.fade_frames() <= self.frames(SHORT_FADE_SECONDS)
    }

    fn fade_frames(&self) -> f64 {
        self.frames(self.settings.fade_seconds).min(self.cycle.length_frames() / 2.0).floor()
    }

    /// A crossfade that starts on the present frame.
    fn after_delay(&self, frames: f64) -> FadeIn {
        FadeIn::new(self.head_delay_frames, frames.max(self.frames(LEAST_FADE_SECONDS)) as usize)
    }

    fn frames(&self, seconds: f64) -> f64 {
        seconds * self.rate_hz
    }
}

/// The first line of the [`GRID`] after `frame`.
fn next_line(timeline: &Timeline, frame: i64) -> i64 {
    timeline.frame_at(timeline.next_line_beats(frame, timeline.frames(GRID))).max(frame + 1)
}
