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

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::pattern::{Length, Shape, library, text};

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn whatever_is_drawn_is_saved_and_played_as_it_is_shown(
            slot in 0..12_usize,
            edits in prop::collection::vec((0..7_u8, 0.0..=1.0_f64, -500..9000_i32, -4.0..=4.0_f32), 0..30),
        ) {
            let mut pattern = library::default_slots()[slot].clone();
            for (kind, place, value, bend) in edits {
                let (ticks, lane) = (pattern.ticks(), if value % 2 == 0 { &mut pattern.time } else { &mut pattern.volume });
                let (tick, index) = ((place * f64::from(ticks)) as i32, (place * (lane.points().len() - 1) as f64) as usize);
                match kind {
                    0 => _ = lane.insert(tick, value),
                    1 => lane.move_point(index, value, tick),
                    2 => lane.remove(index),
                    3 => lane.set_shape(index, if bend > 3.0 { Shape::Step } else { Shape::Curve(bend) }),
                    4 => _ = lane.paint(tick.min(ticks - 1)..ticks.min(tick + 240), value),
                    5 => pattern = pattern.with_length(Length::ALL[index % 5].0),
                    _ => pattern = pattern.in_metre(240 * (1 + index as i32 % 30)),
                }
            }
            prop_assert_eq!(text::parse(&text::write(&pattern)), Ok(pattern.clone()));
            let score = Score::new(pattern.clone());
            for tick in (0..pattern.ticks()).step_by(97).map(f64::from) {
                let start = score.stroke_at(tick).start;
                let played = [score.lag_at(start, tick), score.gain_at(start, tick) * f64::from(FULL_VOLUME)];
                for (played, lane) in played.into_iter().zip([&pattern.time, &pattern.volume]) {
                    prop_assert!(played > -1e-6 && (played - lane.value_at(tick)).abs() < 1e-6);
                }
            }
        }
    }
}
