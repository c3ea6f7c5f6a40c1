//! A stretch of a pattern between two jumps, laid on the song.
//!
//! A pattern starts afresh on each line of its length, and one shorter than a bar also with each bar. If the
//! bars are longer than those it was drawn in, it is stretched, or else starts another *lap* from where it got to.

use std::ops::Range;
use std::sync::Arc;

use crate::dsp::Span;
use crate::dsp::timeline::Timeline;
use crate::pattern::{BEAT_TICKS, Length, Score};

/// Hosts round a loop's ends to whole frames, so the same stroke can come back this far off.
const ROUNDING_FRAMES: f64 = 3.0;
/// Keeps a jump that falls exactly on a frame from being rounded to before it.
const GUARD_FRAMES: f64 = 0.01;

/// It keeps the tempo that it began with, so that a tempo ramp does not bend its pitch.
#[derive(Clone)]
pub struct Stroke {
    score: Arc<Score>,
    start_tick: i32,
    pub frames: Range<f64>,
    /// Where its lap starts, on the tape and in the song.
    pub lap_frame: f64,
    lap_beats: f64,
    /// Of the timeline, which tells one pass over a beat from another.
    jumps: u64,
    tick_beats: f64,
    tick_frames: f64,
    /// Added to the drawn lag.
    pub extra_lag_frames: f64,
}

impl Stroke {
    /// The one that plays at input frame `position`.
    pub fn at(score: &Arc<Score>, timeline: &Timeline, position: f64) -> Self {
        let pattern = &score.pattern;
        let span = match pattern.length {
            Length::Beats(beats) => Span::Beats(beats.into()),
            Length::Bars(bars) => Span::Bars(bars.into()),
        };
        let (beats, ticks) = (timeline.beats_at(position + GUARD_FRAMES), f64::from(pattern.ticks()));
        let period = timeline.period(beats, span);
        let tick_beats = match pattern.stretches && matches!(span, Span::Bars(_)) {
            true => (period.end - period.start) / ticks,
            false => 1.0 / f64::from(BEAT_TICKS),
        };
        let lap = ((beats - period.start) / (ticks * tick_beats)).floor();
        let lap_beats = period.start + lap * ticks * tick_beats;
        let Range { start, end } = score.stroke_at((beats - lap_beats) / tick_beats);
        let frame =
            |tick: i32| timeline.exact_frame_at(period.end.min(lap_beats + f64::from(tick) * tick_beats));
        let tick_frames = timeline.frames(Span::Beats(tick_beats));
        Self {
            score: score.clone(),
            start_tick: start,
            frames: frame(start)..frame(end),
            lap_frame: frame(0),
            lap_beats,
            jumps: timeline.jumps,
            tick_beats,
            tick_frames,
            extra_lag_frames: lap * f64::from(pattern.time.carried()) * tick_frames,
        }
    }

    /// Whether a head on one is also on the other.
    pub fn is(&self, other: &Self) -> bool {
        let is_same_lap = (self.lap_frame - other.lap_frame).abs() <= ROUNDING_FRAMES
            || self.jumps == other.jumps && (self.lap_beats - other.lap_beats).abs() < 1e-6;
        Arc::ptr_eq(&self.score, &other.score)
            && self.start_tick == other.start_tick
            && (self.tick_beats / other.tick_beats - 1.0).abs() < 1e-6
            && is_same_lap
    }

    pub fn length_frames(&self) -> f64 {
        self.frames.end - self.frames.start
    }

    /// The lag at `frames` into its lap. Before its start and after its end, it too cannot read the future.
    pub fn lag_frames(&self, frames: f64) -> f64 {
        let drawn_ticks = self.score.lag_at(self.start_tick, frames / self.tick_frames);
        (drawn_ticks * self.tick_frames + self.extra_lag_frames).max(0.0)
    }

    pub fn gain(&self, frames: f64) -> f64 {
        self.score.gain_at(self.start_tick, frames / self.tick_frames)
    }

    /// The input frame that it reads at `position`, or at the nearer of its ends.
    pub fn reads(&self, position: f64) -> f64 {
        let position = position.min(self.frames.end).max(self.frames.start);
        position - self.lag_frames(position - self.lap_frame)
    }

    /// Whether it goes forwards at `position`, or at the nearer of its ends.
    pub fn goes_forwards(&self, position: f64) -> bool {
        let position = position.min(self.frames.end - 1.0).max(self.frames.start);
        self.reads(position + 1.0) > self.reads(position)
    }
}
