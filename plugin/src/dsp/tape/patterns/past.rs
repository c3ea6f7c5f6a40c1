//! Which of the song the tape holds, and where. It begins at the last start or seek, and runs on round the
//! host's loop.

use std::collections::VecDeque;

use crate::dsp::Span;
use crate::dsp::delay::resident_queue;
use crate::dsp::tape::course::{ON_LINE_SECONDS, next_line};
use crate::dsp::timeline::Timeline;

/// A tempo ramp is noted this often, which is enough for 64 beats.
const LEAST_GAP_BEATS: f64 = 0.125;
const MAX_MARKS: usize = 512;

pub struct Past {
    /// Anything earlier on the tape is from another part of the song.
    pub first_frame: f64,
    /// The beat and the frame of its beginning, and of each change of tempo.
    marks: VecDeque<(f64, f64)>,
}

impl Past {
    pub fn new() -> Self {
        Self { first_frame: 0.0, marks: resident_queue(MAX_MARKS) }
    }

    /// Takes up a jump of the song. One that lands just after a line counts from that line, as hosts can be late.
    pub fn begin(&mut self, frame: i64, timeline: &Timeline) {
        let late_frames = timeline.frames(Span::Seconds(ON_LINE_SECONDS)) as i64;
        if !timeline.has_looped {
            self.first_frame = next_line(timeline, frame - late_frames).min(frame) as f64;
        }
        self.marks.clear();
        self.note_tempo(frame, timeline);
    }

    pub fn note_tempo(&mut self, frame: i64, timeline: &Timeline) {
        let mut newest = self.marks.iter().rev();
        if newest.next().zip(newest.next()).is_some_and(|(last, before)| last.0 - before.0 < LEAST_GAP_BEATS)
        {
            self.marks.pop_back();
        } else if self.marks.len() == MAX_MARKS {
            self.marks.pop_front();
        }
        self.marks.push_back((timeline.beats_at(frame as f64), frame as f64));
    }

    /// Where the tape holds the beat that, at the present tempo, would lie at `frame`.
    pub fn true_frame(&self, frame: f64, timeline: &Timeline) -> f64 {
        let beats = timeline.beats_at(frame);
        let next = self.marks.partition_point(|mark| mark.0 <= beats).max(1);
        match (self.marks.get(next - 1), self.marks.get(next)) {
            (Some(from), Some(to)) if to.0 > from.0 => {
                from.1 + (to.1 - from.1) * (beats - from.0) / (to.0 - from.0)
            }
            _ => frame,
        }
    }
}
