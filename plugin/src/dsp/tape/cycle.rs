//! The boundaries at which the head returns to time.

use crate::dsp::Span;
use crate::dsp::timeline::Timeline;

/// Hosts round a loop's ends to whole frames, so a loop on the grid misses it by up to this much.
const ROUNDING_FRAMES: i64 = 3;

/// A synced cycle lies on the host's grid. A free one counts from when it was restarted.
#[derive(Default)]
pub struct Cycle {
    synced: bool,
    length_frames: f64,
    start_frame: i64,
    end_frame: i64,
    /// The grid line at `end_frame`, once a synced cycle has been aimed at one.
    end_beats: Option<f64>,
}

impl Cycle {
    /// Halves `span` until it is within `longest_frames`, which keeps it on the grid.
    pub fn resize(&mut self, span: Span, longest_frames: f64, timeline: &Timeline) {
        self.synced = !matches!(span, Span::Seconds(_));
        self.end_beats = self.end_beats.filter(|_| self.synced);
        self.length_frames = timeline.frames(span);
        while self.length_frames > longest_frames {
            self.length_frames /= 2.0;
        }
    }

    /// Takes up a new length or tempo, and returns whether that has carried `frame` past a boundary.
    pub fn follow(&mut self, timeline: &Timeline, frame: i64) -> bool {
        if !self.synced {
            self.restart(self.start_frame);
            return self.reaches_boundary(timeline, frame);
        }
        let passed = self.end_beats.is_some_and(|beats| timeline.frame_at(beats) <= frame);
        self.aim_at_grid(timeline, frame);
        passed
    }

    /// Takes up a seek or a loop, and returns whether that has moved the boundaries.
    ///
    /// A loop's jump and the boundary at its end come close together, and must count as one.
    pub fn follow_jump(&mut self, timeline: &Timeline, frame: i64) -> bool {
        let end_before = self.end_frame;
        self.restart(frame);
        if self.synced {
            self.aim_at_grid(timeline, frame + ROUNDING_FRAMES);
        }
        (self.end_frame - end_before).abs() > ROUNDING_FRAMES
    }

    /// Starts a free cycle anew.
    pub fn restart(&mut self, frame: i64) {
        self.start_frame = frame;
        if !self.synced {
            self.end_frame = frame + self.length_frames.round() as i64;
        }
    }

    /// If `frame` ends this cycle, starts the next.
    pub fn reaches_boundary(&mut self, timeline: &Timeline, frame: i64) -> bool {
        let reached = frame >= self.end_frame;
        if reached {
            self.restart(frame);
            if self.synced {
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
