//! A cut: an instant restart, a quick return to 1x, or the end of a pattern. The sound on its frame must be heard whole.

use super::course::{Course, ON_LINE_SECONDS, next_line};
use super::motor::Motor;
use crate::dsp::TapeSettings;
use crate::dsp::timeline::Timeline;

/// An Inertia or a start up to this long is meant as a cut. Its parameter holds 20 ms only roughly.
const CUT_SECONDS: f64 = 0.0201;

pub struct Cut {
    /// How much of a crossfade to the input may follow the cut. A long Fade may run on to the next line.
    pub room_frames: usize,
    /// How long after a line the cut came, if it is on one.
    pub late_frames: Option<usize>,
}

impl Cut {
    /// The cut, if any, that a change of settings at `frame` makes. It has not reached `motor` and `course` yet.
    pub fn of(
        frame: i64,
        motor: &Motor,
        [old, new]: [&TapeSettings; 2],
        ends_pattern: bool,
        timeline: &Timeline,
        course: &Course,
    ) -> Option<Self> {
        let on_line_frames = course.frames(ON_LINE_SECONDS) as i64;
        let earliest = frame - on_line_frames;
        let boundaries = course.cycle.frames().into_iter().filter(|boundary| *boundary > earliest);
        let line = boundaries.fold(next_line(timeline, earliest), i64::min);
        let is_cut = match (old.stop, new.stop) {
            (_, true) => false,
            (true, false) => {
                new.instant_start || timeline.frames(new.start_time) <= course.frames(CUT_SECONDS)
            }
            (false, false) => {
                // A ramp that is at 1x between two lines may only be passing through.
                let is_passing = course.trend.is_continued_by(frame, old.speed, new.speed)
                    && line - frame > on_line_frames;
                let returns = new.speed == 1.0 && old.speed != 1.0 && motor.is_running();
                returns && !is_passing && new.inertia_seconds <= CUT_SECONDS
                    || ends_pattern && new.plays_input() && motor.is_at_unity()
            }
        };
        let fade_frames = if course.has_short_fade() { 0 } else { course.frames(new.fade_seconds) as i64 };
        is_cut.then(|| Self {
            room_frames: (line - frame).clamp(0, fade_frames) as usize,
            late_frames: usize::try_from(frame - line).ok().filter(|_| timeline.playing),
        })
    }
}
