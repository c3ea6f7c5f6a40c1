//! The boundaries at which the head returns to time.

use crate::dsp::Span;
use crate::dsp::timeline::Timeline;

/// Hosts round a loop's ends to whole frames, so a loop on the grid misses it by up to this much.
const ROUNDING_FRAMES: i64 = 3;

/// A synced cycle lies on the host's grid, and unless it is dotted the bar line cuts it short. A free one counts from when it was restarted.
#[derive(Clone, Copy, Default)]
pub struct Cycle {
    synced: bool,
    crosses_bars: bool,
    length_frames: f64,
    start_frame: i64,
    end_frame: i64,
    /// The grid line at `end_frame`, once a synced cycle has been aimed at one.
    end_beats: Option<f64>,
    /// The grid line at `start_frame`, if the cycle began on one.
    start_beats: Option<f64>,
}

impl Cycle {
    /// `span` says whether it is synced. Call [`Self::follow`] next.
    pub fn resize(&mut self, span: Span, length_frames: f64) {
        (self.synced, self.length_frames) = (!matches!(span, Span::Seconds(_)), length_frames);
        self.crosses_bars = matches!(span, Span::Dotted(_));
        self.end_beats = self.end_beats.filter(|_| self.synced);
    }

    /// Takes up a new length or tempo, and returns whether that has carried `frame` past a boundary.
    pub fn follow(&mut self, timeline: &Timeline, frame: i64) -> bool {
        if !self.synced {
            self.restart(self.start_frame);
            self.end_frame = self.end_frame.max(frame);
            return self.reaches_boundary(timeline, frame);
        }
        let passed = self.end_beats.is_some_and(|beats| timeline.frame_at(beats) <= frame);
        if passed {
            (self.start_frame, self.start_beats) = (frame, self.end_beats);
        }
        self.aim_at_grid(timeline, frame);
        passed
    }

    /// Takes up a seek or a loop, and returns whether that has moved the boundaries.
    ///
    /// A loop's jump and the boundary at its end come close together, and must count as one.
    pub fn follow_jump(&mut self, timeline: &Timeline, frame: i64) -> bool {
        let end_before = self.end_frame;
        self.restart(frame);
        self.start_beats = None;
        if self.synced {
            self.aim_at_grid(timeline, frame + ROUNDING_FRAMES);
        }
        (self.end_frame - end_before).abs() > ROUNDING_FRAMES
    }

    /// Starts a free cycle anew.
    pub fn restart(&mut self, frame: i64) {
        if !self.synced {
            (self.start_frame, self.end_frame) = (frame, frame + (self.length_frames.round() as i64).max(1));
        }
    }

    /// Starts every cycle that is due by `frame`, and returns whether there was one.
    pub fn reaches_boundary(&mut self, timeline: &Timeline, frame: i64) -> bool {
        let reached = frame >= self.end_frame;
        while frame >= self.end_frame {
            (self.start_frame, self.start_beats) = (self.end_frame, self.end_beats);
            self.restart(self.start_frame);
            if self.synced {
                self.aim_at_grid(timeline, self.start_frame);
            }
        }
        reached
    }

    pub fn end_frame(&self) -> i64 {
        self.end_frame
    }

    /// Its start and its end.
    pub fn frames(&self) -> [i64; 2] {
        [self.start_frame, self.end_frame]
    }

    /// Of the cycle after this one.
    pub fn next_length_frames(&self, timeline: &Timeline) -> f64 {
        let Some(end_beats) = self.end_beats else {
            return self.length_frames;
        };
        timeline.frames(Span::Beats(self.next_line_beats(timeline, self.end_frame) - end_beats))
    }

    /// Takes up a change of metre, which may have put a line between `since_frame` and `frame`.
    /// Returns whether a cycle starts there.
    pub fn follow_metre(&mut self, timeline: &Timeline, since_frame: i64, frame: i64) -> bool {
        if self.synced && self.start_frame < since_frame {
            self.end_beats = Some(self.next_line_beats(timeline, since_frame));
        }
        self.follow(timeline, frame)
    }

    pub fn frames_gone(&self, frame: i64) -> f64 {
        (frame - self.start_frame) as f64
    }

    pub fn length_frames(&self) -> f64 {
        self.length_frames
    }

    pub fn frames_left(&self, frame: i64) -> f64 {
        (self.end_frame - frame) as f64
    }

    fn next_line_beats(&self, timeline: &Timeline, frame: i64) -> f64 {
        let next =
            if self.crosses_bars { Timeline::next_line_beats } else { Timeline::next_line_in_bar_beats };
        next(timeline, frame, self.length_frames)
    }

    fn aim_at_grid(&mut self, timeline: &Timeline, frame: i64) {
        // In a tempo ramp, a host's next report can put the line that was just passed ahead again.
        let passed_frame = self.start_beats.map_or(frame, |beats| timeline.frame_at(beats).max(frame));
        let beats = self.next_line_beats(timeline, passed_frame);
        (self.end_beats, self.end_frame) = (Some(beats), timeline.frame_at(beats).max(frame + 1));
    }
}
