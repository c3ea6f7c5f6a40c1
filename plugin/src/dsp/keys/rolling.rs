//! The rolling tape, as live notes play it: every head returns to time at the boundaries of Tape's Cycle.

use super::envelope::QUICK_FADE_SECONDS;
use crate::dsp::Span;
use crate::dsp::tape::{Drive, reach};
use crate::dsp::timeline::Timeline;

pub struct Rolling {
    timeline: Timeline,
    cycle: Span,
    /// The crossfade, which ends on the boundary.
    fade_frames: i64,
    max_lag_frames: f64,
    /// The next boundary whose crossfade has not begun.
    boundary: i64,
}

impl Rolling {
    pub fn new(rate_hz: f64) -> Self {
        Self {
            timeline: Timeline::new(rate_hz),
            cycle: Span::Bars(1.0),
            fade_frames: (QUICK_FADE_SECONDS * rate_hz) as i64,
            max_lag_frames: reach::max_lag_frames(rate_hz),
            boundary: 0,
        }
    }

    pub fn tempo_bpm(&self) -> f64 {
        self.timeline.tempo_bpm()
    }

    /// Takes up a change at `frame`. A crossfade that is due there is still made.
    pub fn set(&mut self, frame: i64, cycle: Span, timeline: Timeline) {
        (self.cycle, self.timeline) = (cycle, timeline);
        self.aim_past(frame + self.fade_frames - 1);
    }

    /// How long it is from `frame` until heads must return.
    pub fn frames_left(&self, frame: i64) -> usize {
        (self.boundary - self.fade_frames - frame).max(0) as usize
    }

    /// Moves on to the next cycle, and returns the frame on which that starts.
    pub fn pass_boundary(&mut self, frame: i64) -> i64 {
        let passed = self.boundary;
        self.aim_past(passed.max(frame + self.fade_frames));
        passed
    }

    /// Where a head of `speed` starts at `frame`. A slow one follows the input until `boundary`, if there is one.
    /// A fast one starts so far back that it still has its last crossfade's worth of input left at the next.
    pub fn place(&self, frame: i64, speed: f64, boundary: Option<i64>) -> (f64, Drive) {
        if speed <= 1.0 {
            return (0.0, boundary.map_or(Drive::Motor, Drive::Waiting));
        }
        let lag_frames = (speed - 1.0) * (self.boundary - frame) as f64 + self.fade_frames as f64;
        (lag_frames.min(self.max_lag_frames), Drive::Motor)
    }

    fn aim_past(&mut self, frame: i64) {
        let timeline = &self.timeline;
        let mut length_frames = timeline.frames(self.cycle);
        while length_frames > self.max_lag_frames {
            length_frames /= 2.0;
        }
        let beats = match self.cycle {
            Span::Beats(_) | Span::Bars(_) => timeline.next_line_in_bar_beats(frame, length_frames),
            Span::Dotted(_) | Span::Seconds(_) => timeline.next_line_beats(frame, length_frames),
        };
        self.boundary = timeline.frame_at(beats).max(frame + 1);
    }
}
