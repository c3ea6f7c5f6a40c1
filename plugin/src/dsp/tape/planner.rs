//! Decides when to splice, where the next head goes, and how it is faded in.
//!
//! Frames here are input frames, as they pass under a head with no lag. What a head reads is heard its delay
//! later, so a crossfade that *waits* for that long starts on the present frame, and one that does not wait
//! can be over by then.

use super::carriage::{Drive, SET_OFF_SECONDS};
use super::course::{Course, ON_LINE_SECONDS};
use super::motor::Motor;
use super::reach;
use crate::dsp::TapeSettings;
use crate::dsp::smooth::FadeIn;
use crate::dsp::timeline::Timeline;

/// The crossfade between sources that are on the same frame, and the shortest of any.
const LEAST_FADE_SECONDS: f64 = 0.001;
/// The crossfade after a seek: short, because it covers the first sound.
const SEEK_SECONDS: f64 = 0.002;
/// A fast head that meets the input this close to the cycle's end just follows it until then.
const LAST_SPLICE_SECONDS: f64 = 0.02;
/// A cycle that changes by less than this share is only following a tempo ramp.
const LEAST_RESIZE: f64 = 0.1;

/// How things stand at one frame.
#[derive(Clone, Copy)]
pub struct Moment<'a> {
    pub frame: i64,
    /// Of the newest source, unless that is the input itself.
    pub lag_frames: Option<f64>,
    pub motor: &'a Motor,
    /// The wobble or a pattern moves the head, whatever the motor does.
    pub is_modulated: bool,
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
    pub course: Course,
    head_delay_frames: usize,
    out_of_time: Option<Cause>,
    /// The newest head was placed for the boundary that is coming.
    spliced_early: bool,
}

impl Moment<'_> {
    pub fn needs_head(&self) -> bool {
        self.is_modulated || !self.motor.is_at_unity()
    }

    /// A stop or a start runs through boundaries unbroken.
    fn is_cycling(&self) -> bool {
        self.motor.is_running() && !self.motor.is_at_unity()
    }
}

impl Planner {
    pub fn new(rate_hz: f64, head_delay_frames: usize, settings: TapeSettings) -> Self {
        Self {
            course: Course::new(rate_hz, settings),
            head_delay_frames,
            out_of_time: None,
            spliced_early: false,
        }
    }

    /// Takes up `settings` at `frame` as if they had always held, and returns the lag at which a head starts.
    pub fn reset(&mut self, frame: i64, settings: TapeSettings, timeline: Timeline) -> f64 {
        (self.out_of_time, self.spliced_early) = (None, false);
        self.course.reset(frame, settings, timeline);
        self.course.place(frame, self.course.cycle.frames_left(frame))
    }

    /// A cut has reached the heads, and the motor has jumped.
    pub fn cut(&mut self, now: Moment) {
        self.spliced_early = false;
        self.out_of_time = (now.lag_frames.is_some() || now.needs_head()).then_some(Cause::Cut);
    }

    /// Takes up new settings, or a new timeline. The motor has them already.
    pub fn set(&mut self, now: Moment, settings: TapeSettings, timeline: Timeline) {
        let course = &mut self.course;
        let (old_speed, old_length_frames) = (course.settings.speed, course.cycle.length_frames());
        let (was_fast, old_timeline) = (course.excess_speed() > 0.0, course.timeline);
        (course.settings, course.timeline) = (settings, timeline);
        course.fit_cycle(now.frame);
        let stepped =
            settings.speed != old_speed && course.trend.follow(now.frame, old_speed, settings.speed);
        let resized = (course.cycle.length_frames() / old_length_frames - 1.0).abs() > LEAST_RESIZE;
        // Above 1x, where a head starts depends on the speed and the cycle's length. Below, it is always the input.
        let is_misplaced = (stepped || resized) && (was_fast || course.excess_speed() > 0.0);

        if now.motor.is_stopped() && !settings.stop {
            self.note(Cause::Ordinary);
        }
        self.follow_cycle(now, &old_timeline);
        self.spliced_early &= self.is_boundary_near(now, self.course.frames(SET_OFF_SECONDS));
        if is_misplaced && now.is_cycling() {
            self.place_again(now);
        }
        if stepped {
            self.follow_step(now);
        }
    }

    /// The boundary that the newest head was placed for, while that is still to come.
    pub fn awaited_boundary(&self) -> Option<i64> {
        self.spliced_early.then(|| self.course.cycle.end_frame())
    }

    /// Moves on to `now`.
    pub fn advance(&mut self, now: Moment) {
        if self.course.cycle.reaches_boundary(&self.course.timeline, now.frame) {
            self.enter_cycle(now);
        }
        if now.frame >= self.course.lines[0] {
            self.course.aim_at_lines(now.frame);
        }
    }

    /// The splice that should start now, if any.
    pub fn splice(&self, now: Moment) -> Option<Splice> {
        let course = &self.course;
        let Moment { frame, motor, .. } = now;
        let by_fade = || self.after_delay(course.fade_frames());
        let splice = |lag_frames: Option<f64>, fade| {
            Some(Splice {
                head: lag_frames.map(|lag_frames| (lag_frames, Drive::Motor)),
                fade,
                is_early: false,
            })
        };
        if !now.needs_head() {
            let fade = |lag_frames| if lag_frames == 0.0 { self.after_delay(0.0) } else { by_fade() };
            return now.lag_frames.and_then(|lag_frames| splice(None, fade(lag_frames)));
        }
        if let Some(cause) = self.out_of_time {
            let place = course.place(frame, self.frames_left_for(now));
            let fade = match cause {
                Cause::Cut if course.settings.speed > 0.0 => FadeIn::new(0, self.head_delay_frames),
                Cause::Cut | Cause::Seek => self.after_delay(course.frames(SEEK_SECONDS)),
                Cause::Ordinary if now.lag_frames.is_none() && place == 0.0 => self.after_delay(0.0),
                Cause::Ordinary => by_fade(),
            };
            return splice(Some(place), fade);
        }
        let Some(lag_frames) = now.lag_frames else {
            // At 1x a head's run-up is the input itself. It takes over at once, before a pattern makes it jump.
            let wait_frames = if motor.is_at_unity() { 0 } else { self.head_delay_frames };
            return splice(Some(0.0), FadeIn::new(wait_frames, course.frames(LEAST_FADE_SECONDS) as usize));
        };
        if motor.is_at_unity() && lag_frames != 0.0 || lag_frames > course.max_lag_frames() {
            return splice(Some(course.place(frame, course.cycle.frames_left(frame))), by_fade());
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
            self.course.cycle.restart(now.frame);
        }
        (self.out_of_time, self.spliced_early) = (None, splice.is_early);
    }

    /// The most that a head may come to lag from `now`, which an earlier speed can have left far back.
    pub fn longest_lag_frames(&self, now: Moment) -> f64 {
        let course = &self.course;
        let slowness = (1.0 - course.settings.speed.min(now.motor.speed())).max(0.0);
        let this_cycle = now.lag_frames.unwrap_or(0.0) + slowness * course.cycle.frames_left(now.frame);
        let cycle_frames = course.cycle.length_frames() + course.fade_frames();
        let next_cycle = (slowness * cycle_frames).max(course.place(now.frame, cycle_frames));
        this_cycle.max(next_cycle) + reach::stop_lag_frames(&course.settings, &course.timeline)
    }

    /// A new tempo or metre can carry the head past a boundary, and a seek or a loop can move the boundaries.
    fn follow_cycle(&mut self, now: Moment, before: &Timeline) {
        let since_frame = now.frame - self.course.frames(ON_LINE_SECONDS) as i64;
        let Course { cycle, timeline, .. } = &mut self.course;
        if timeline.jumps == before.jumps {
            let passed = match timeline.has_bars_of(before) {
                true => cycle.follow(timeline, now.frame),
                false => cycle.follow_metre(timeline, since_frame, now.frame),
            };
            if passed {
                self.enter_cycle(now);
            }
        } else if cycle.follow_jump(timeline, now.frame) {
            let was_placed = std::mem::take(&mut self.spliced_early) || self.course.excess_speed() > 0.0;
            if now.is_cycling()
                && !(was_placed && self.course.is_in_place(now.frame, now.lag_frames.unwrap_or(0.0)))
            {
                self.note(Cause::Seek);
            }
        }
    }

    /// A head that was placed for a boundary is placed anew if its speed or its cycle changes there.
    fn place_again(&mut self, now: Moment) {
        let course = &self.course;
        self.spliced_early = false;
        let is_on_boundary = course.cycle.frames_gone(now.frame) <= course.frames(ON_LINE_SECONDS);
        if is_on_boundary
            && now.lag_frames.is_some_and(|lag_frames| !course.is_in_place(now.frame, lag_frames))
        {
            self.note(Cause::Ordinary);
        }
    }

    /// After a step of Speed, a head that would not last until the next line goes back at once.
    fn follow_step(&mut self, now: Moment) {
        let (course, frame) = (&self.course, now.frame);
        let runs_out =
            now.lag_frames.unwrap_or(0.0) < course.lag_spent(frame, (course.lines[0] - frame) as f64);
        if runs_out && !self.spliced_early {
            self.note(Cause::Ordinary);
        }
    }

    /// Going forwards, the crossfade starts before the boundary, so that it spares the downbeat.
    fn early_splice(&self, frame: i64) -> Option<Splice> {
        let course = &self.course;
        let frames_left = course.cycle.frames_left(frame);
        let excess = course.excess_speed();
        let lag_frames =
            course.place(frame, course.cycle.next_length_frames(&course.timeline)) + excess * frames_left;
        // Below 1x, a head that faded in before the boundary would need input that has not been recorded yet.
        // So it follows the input until then.
        let drive = if excess > 0.0 { Drive::Motor } else { Drive::Waiting(course.cycle.end_frame()) };
        let fade = self.after_delay(frames_left + course.fade_frames() - course.lead_frames());
        let has_time = frames_left >= course.frames(LEAST_FADE_SECONDS).floor();
        has_time.then_some(Splice { head: Some((lag_frames, drive)), fade, is_early: true })
    }

    /// A fast head that would run into the input goes back on the last line before that.
    fn jump_back(&self, frame: i64, lag_frames: f64) -> Option<Splice> {
        let course = &self.course;
        let [line, next] = course.lines;
        let to_line_frames = (line - frame) as f64;
        let lead_frames = course.fade_frames().min((next - line) as f64 / 2.0);
        let is_time = (course.frames(LEAST_FADE_SECONDS).floor()..=lead_frames).contains(&to_line_frames);
        // Early in a rise, it is better to follow the input until it is known how far back to go.
        if !is_time || course.excess_speed() == 0.0 || course.is_creeping(frame) {
            return None;
        }
        let after_line_frames = course.cycle.frames_left(line);
        let must_last_frames =
            (after_line_frames - course.frames(LAST_SPLICE_SECONDS)).min((next - line) as f64);
        (must_last_frames > 0.0 && lag_frames < course.lag_spent(frame, to_line_frames + must_last_frames))
            .then(|| {
                let lag_frames =
                    course.place(frame, after_line_frames) + course.excess_speed() * to_line_frames;
                Splice {
                    head: Some((lag_frames, Drive::Motor)),
                    fade: self.after_delay(to_line_frames),
                    is_early: false,
                }
            })
    }

    /// What is left of the cycle. One in milliseconds starts anew when a head leaves the input.
    fn frames_left_for(&self, now: Moment) -> f64 {
        let mut cycle = self.course.cycle;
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

    fn is_boundary_near(&self, now: Moment, slack_frames: f64) -> bool {
        let course = &self.course;
        let frames_left = course.cycle.frames_left(now.frame) - slack_frames;
        // The lead is never longer than the fade, which is cheaper to ask for on every frame.
        frames_left <= course.fade_frames()
            && frames_left <= course.lead_frames()
            && now.is_cycling()
            && course.settings.speed > 0.0
    }

    /// A crossfade that starts on the present frame.
    fn after_delay(&self, frames: f64) -> FadeIn {
        FadeIn::new(self.head_delay_frames, frames.max(self.course.frames(LEAST_FADE_SECONDS)) as usize)
    }
}
