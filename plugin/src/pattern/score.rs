//! A pattern cut into *strokes*: the stretches between the jumps of either lane. One head plays each.

use std::ops::Range;

use super::drawing::Pattern;
use super::lane::{FULL_VOLUME, Lane};
use super::segment::Segment;

#[derive(Debug, PartialEq)]
pub struct Score {
    pub pattern: Pattern,
    time: Runs,
    volume: Runs,
    /// Where each stroke starts, and where the last ends.
    bounds: Vec<i32>,
}

/// A lane's segments, in groups that have no jump.
#[derive(Debug, PartialEq)]
struct Runs(Vec<Vec<Segment>>);

impl Score {
    pub fn new(pattern: Pattern) -> Self {
        let [time, volume] = [&pattern.time, &pattern.volume].map(Runs::of);
        let starts = time.0.iter().chain(&volume.0).map(|run| run[0].ticks[0]);
        let mut bounds: Vec<_> = starts.chain([pattern.ticks()]).collect();
        bounds.sort();
        bounds.dedup();
        Self { pattern, time, volume, bounds }
    }

    /// The ticks of the stroke that `tick` lies in.
    pub fn stroke_at(&self, tick: f64) -> Range<i32> {
        let next =
            self.bounds.partition_point(|bound| f64::from(*bound) <= tick).clamp(1, self.bounds.len() - 1);
        self.bounds[next - 1]..self.bounds[next]
    }

    /// The lag in ticks, on the stroke that starts at `start`. Beyond a jump the stroke keeps its speed.
    pub fn lag_at(&self, start: i32, tick: f64) -> f64 {
        // A lane that ends where it starts has no jump there, and runs on into itself.
        let (ticks, is_closed) = (self.pattern.ticks(), self.time.is_closed());
        let (start, tick) = match self.time.run(start) {
            [first, ..] if is_closed && tick < 0.0 && first.ticks[0] == 0 => (ticks, tick + f64::from(ticks)),
            [.., last] if is_closed && tick > ticks.into() && last.ticks[1] == ticks => {
                (0, tick - f64::from(ticks))
            }
            _ => (start, tick),
        };
        self.time.segment(start, tick).value_at(tick)
    }

    /// The gain on the stroke that starts at `start`. Beyond a jump the stroke keeps its level.
    pub fn gain_at(&self, start: i32, tick: f64) -> f64 {
        let segment = self.volume.segment(start, tick);
        segment.value_at(tick.clamp(segment.ticks[0].into(), segment.ticks[1].into()))
            / f64::from(FULL_VOLUME)
    }
}

impl Runs {
    fn of(lane: &Lane) -> Self {
        let segments: Vec<_> = lane.segments().collect();
        Self(segments.chunk_by(|segment, next| segment.values[1] == next.values[0]).map(Vec::from).collect())
    }

    fn is_closed(&self) -> bool {
        self.0.last().and_then(|run| run.last()).is_some_and(|last| last.values[1] == self.0[0][0].values[0])
    }

    fn run(&self, tick: i32) -> &[Segment] {
        &self.0[self.0.partition_point(|run| run[0].ticks[0] <= tick) - 1]
    }

    /// The segment nearest to `tick`, in the run that `start` lies in.
    fn segment(&self, start: i32, tick: f64) -> &Segment {
        let run = self.run(start);
        &run[run.partition_point(|segment| f64::from(segment.ticks[0]) <= tick).saturating_sub(1)]
    }
}
