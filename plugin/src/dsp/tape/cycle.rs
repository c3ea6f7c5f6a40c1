//! The boundaries at which the head returns to time.

use crate::dsp::Span;
use crate::dsp::timeline::Timeline;

/// A synced cycle lies on the host's grid. A free one counts from when it was restarted.
#[derive(Default)]
pub struct Cycle {
    length_frames: f64,
    start_frame: i64,
    end_frame: i64,
    /// The grid line at `end_frame`, if the cycle is synced.
    end_beats: Option<f64>,
}

impl Cycle {
    /// Halves `span` until it is within `longest_frames`, which keeps it on the grid.
    ///
    /// Returns whether the change has carried `frame` past a boundary.
    pub fn set(&mut self, span: Span, longest_frames: f64, timeline: &Timeline, frame: i64) -> bool {
        self.length_frames = timeline.frames(span);
        while self.length_frames > longest_frames {
            self.length_frames /= 2.0;
        }
        if let Span::Seconds(_) = span {
            self.end_beats = None;
            self.restart(self.start_frame);
            return self.reaches_boundary(timeline, frame);
        }
        let passed = self.end_beats.is_some_and(|beats| timeline.frame_at(beats) <= frame);
        self.aim_at_grid(timeline, frame);
        passed
    }

    /// Starts a free cycle anew.
    pub fn restart(&mut self, frame: i64) {
        self.start_frame = frame;
        if self.end_beats.is_none() {
            self.end_frame = frame + self.length_frames.round() as i64;
        }
    }

    /// If `frame` ends this cycle, starts the next.
    pub fn reaches_boundary(&mut self, timeline: &Timeline, frame: i64) -> bool {
        let reached = frame >= self.end_frame;
        if reached {
            self.restart(frame);
            if self.end_beats.is_some() {
                self.aim_at_grid(timeline, frame);
            }
        }
        reached
    }

    pub fn length_frames(&self) -> f64 {
        self.length_frames
    }

    pub fn frames_left(&self, frame: i64) -> f64 {
        (self.end_frame - frame) as f64
    }

    fn aim_at_grid(&mut self, timeline: &Timeline, frame: i64) {
        let beats = timeline.next_line_beats(frame, self.length_frames);
        (self.end_beats, self.end_frame) = (Some(beats), timeline.frame_at(beats).max(frame + 1));
    }
}
