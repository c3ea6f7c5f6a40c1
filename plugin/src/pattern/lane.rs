//! A curve through points, and the ways to edit it.

use std::ops::Range;

use resinc_engine::limits::MAX_SPEED;

use super::segment::Segment;

/// Ticks in a quarter note. Triplets and 128th notes are whole numbers of them.
pub const BEAT_TICKS: i32 = 960;
pub const FULL_VOLUME: i32 = 1000;
pub const MAX_POINTS: usize = 1024;
pub const MAX_BEND: f32 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LaneKind {
    /// How many ticks the head is behind the input.
    Time,
    /// From 0 to [`FULL_VOLUME`].
    Volume,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub tick: i32,
    pub value: i32,
    /// Of the way on to the next point.
    pub shape: Shape,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// Holds the value, and then jumps.
    Step,
    /// See [`Segment::bend`].
    Curve(f32),
}

/// Its points are in order, from tick 0 to the pattern's end. Two on one tick make a jump.
#[derive(Clone, Debug, PartialEq)]
pub struct Lane {
    pub kind: LaneKind,
    points: Vec<Point>,
}

impl LaneKind {
    /// The value that changes nothing.
    pub fn neutral(self) -> i32 {
        if self == Self::Time { 0 } else { FULL_VOLUME }
    }

    /// The least is 0, which is why a curve cannot read the future.
    pub fn most(self) -> i32 {
        if self == Self::Time { 128 * BEAT_TICKS } else { FULL_VOLUME }
    }
}

impl Point {
    pub fn line(tick: i32, value: i32) -> Self {
        Self { tick, value, shape: Shape::Curve(0.0) }
    }
}

impl Lane {
    /// `points` are in order, start at tick 0, and end by `ticks`. The last value holds until then.
    pub fn new(kind: LaneKind, mut points: Vec<Point>, ticks: i32) -> Self {
        if points.is_empty() {
            points.push(Point::line(0, kind.neutral()));
        }
        points.truncate(
            MAX_POINTS - usize::from(points.get(MAX_POINTS - 1).is_none_or(|last| last.tick < ticks)),
        );
        points.iter_mut().for_each(|point| point.value = point.value.clamp(0, kind.most()));
        let last = points[points.len() - 1];
        points.extend((last.tick < ticks).then_some(Point::line(ticks, last.value)));
        Self { kind, points }
    }

    pub fn points(&self) -> &[Point] {
        &self.points
    }

    pub fn ticks(&self) -> i32 {
        self.points[self.points.len() - 1].tick
    }

    /// The way from point `index` to the next, as it is played. One that is too steep for a head is a step.
    pub fn segment(&self, index: usize) -> Option<Segment> {
        let (from, to) = (self.points[index], self.points.get(index + 1)?);
        let step = Segment { ticks: [from.tick, to.tick], values: [from.value; 2], bend: 0.0 };
        let can_follow = |curve: &Segment| {
            self.kind == LaneKind::Volume
                || curve.slopes().iter().all(|slope| (1.0 - slope).abs() <= MAX_SPEED)
        };
        (from.tick < to.tick).then(|| match from.shape {
            Shape::Step => step,
            Shape::Curve(bend) => Some(Segment { values: [from.value, to.value], bend, ..step })
                .filter(can_follow)
                .unwrap_or(step),
        })
    }

    pub fn segments(&self) -> impl Iterator<Item = Segment> {
        (0..self.points.len()).filter_map(|index| self.segment(index))
    }

    /// The value at `tick`, just after any jump there.
    pub fn value_at(&self, tick: f64) -> f64 {
        let segment = self.segments().take_while(|segment| f64::from(segment.ticks[0]) <= tick).last();
        segment.map_or(0.0, |segment| segment.value_at(tick))
    }

    /// How much further back the head is at the end than at the start. A longer bar carries on from there.
    pub fn carried(&self) -> i32 {
        let rise = self.points[self.points.len() - 1].value - self.points[0].value;
        if self.kind == LaneKind::Time { rise } else { 0 }
    }

    /// Adds a point that keeps the shape of the way that it lies on, and returns its index, unless the lane is full.
    pub fn insert(&mut self, tick: i32, value: i32) -> Option<usize> {
        let index = self.points.partition_point(|point| point.tick <= tick).clamp(1, self.points.len() - 1);
        (self.points.len() < MAX_POINTS).then(|| {
            self.points.insert(index, self.points[index - 1]);
            self.move_point(index, tick, value);
            index
        })
    }

    /// A point stays between its neighbours, and the first and the last stay at the ends.
    pub fn move_point(&mut self, index: usize, tick: i32, value: i32) {
        if self.is_inner(index) {
            self.points[index].tick = tick.clamp(self.points[index - 1].tick, self.points[index + 1].tick);
        }
        self.points[index].value = value.clamp(0, self.kind.most());
    }

    /// The first and the last cannot go, and return to the neutral value instead.
    pub fn remove(&mut self, index: usize) {
        if self.is_inner(index) {
            self.points.remove(index);
        } else {
            self.points[index].value = self.kind.neutral();
        }
    }

    pub fn set_shape(&mut self, index: usize, shape: Shape) {
        self.points[index].shape = shape;
    }

    /// Makes `ticks` one step at `value`, and returns whether there was room for it.
    pub fn paint(&mut self, ticks: Range<i32>, value: i32) -> bool {
        let mut points = self.until(ticks.start);
        // A step already holds until the next point.
        if let [.., before, _] = points[..]
            && before.shape == Shape::Step
        {
            points.pop();
        }
        if points.last().is_none_or(|last| (last.value, last.shape) != (value, Shape::Step)) {
            points.push(Point { tick: ticks.start, value, shape: Shape::Step });
        }
        if ticks.end < self.ticks() {
            let next = self.points.partition_point(|point| point.tick <= ticks.end);
            let value = self.value_at(ticks.end.into()).round() as i32;
            points.push(Point { tick: ticks.end, value, ..self.points[next - 1] });
            points.extend(&self.points[next..]);
        }
        let has_room = points.len() < MAX_POINTS;
        if has_room {
            *self = Self::new(self.kind, points, self.ticks());
        }
        has_room
    }

    /// The same picture over `ticks`. Speeds stay as they are.
    pub fn stretched(&self, ticks: i32) -> Self {
        let scale =
            |number: i32| (f64::from(number) * f64::from(ticks) / f64::from(self.ticks())).round() as i32;
        let value = |value| if self.kind == LaneKind::Time { scale(value) } else { value };
        let points = self.points.iter().map(|point| Point {
            tick: scale(point.tick),
            value: value(point.value),
            ..*point
        });
        Self::new(self.kind, points.collect(), ticks)
    }

    /// Cut short at `ticks`, or carried on to there by starting again.
    pub fn cut_or_carried(&self, ticks: i32) -> Self {
        let lap = |lap: i32| {
            let (start, carried) = (lap * self.ticks(), lap * self.carried());
            let shift =
                move |point: Point| Point { tick: point.tick + start, value: point.value + carried, ..point };
            self.until(self.ticks().min(ticks - start)).into_iter().map(shift)
        };
        let mut points: Vec<_> = (0..=(ticks - 1) / self.ticks()).flat_map(lap).collect();
        points.dedup_by(|next, last| {
            let is_same = (next.tick, next.value) == (last.tick, last.value);
            last.shape = if is_same { next.shape } else { last.shape };
            is_same
        });
        Self::new(self.kind, points, ticks)
    }

    /// The points before `tick`, and the one that the curve arrives at there.
    fn until(&self, tick: i32) -> Vec<Point> {
        let count = self.points.partition_point(|point| point.tick < tick);
        let Some(segment) = count.checked_sub(1).and_then(|index| self.segment(index)) else {
            return Vec::new();
        };
        let mut points = self.points[..count].to_vec();
        let value = segment.value_at(tick.into()).round() as i32;
        let part = Segment { ticks: [segment.ticks[0], tick], values: [segment.values[0], value], ..segment };
        if segment.bend != 0.0 && part.values[0] != value {
            let bend = part.bend_through(segment.value_at(part.middle_tick()));
            points[count - 1].shape = Shape::Curve(bend.clamp(-MAX_BEND, MAX_BEND));
        }
        points.push(Point::line(tick, value));
        points
    }

    fn is_inner(&self, index: usize) -> bool {
        (1..self.points.len() - 1).contains(&index)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lane(points: &[(i32, i32)]) -> Lane {
        Lane::new(LaneKind::Time, points.iter().map(|&(tick, value)| Point::line(tick, value)).collect(), 400)
    }

    #[test]
    fn painting_changes_only_its_step() {
        let mut lane = lane(&[(0, 0), (400, 200)]);
        for start in [100, 200, 100] {
            assert!(lane.paint(start..start + 100, 7));
        }
        let values = [50.0, 99.0, 100.0, 299.0, 300.0, 350.0].map(|tick| lane.value_at(tick));
        assert_eq!(values, [25.0, 49.5, 7.0, 7.0, 150.0, 175.0]);
        assert!(lane.points().len() <= 6, "{lane:?}");
    }

    #[test]
    fn points_keep_their_order_and_cannot_read_the_future() {
        let mut lane = lane(&[(0, 0), (200, 50), (400, 200)]);
        let index = lane.insert(100, -5).unwrap();
        lane.move_point(index, 900, -5);
        lane.move_point(0, 50, 10);
        lane.remove(3);
        assert_eq!(lane, self::lane(&[(0, 10), (200, 0), (200, 50), (400, 0)]));
        (0..MAX_POINTS).for_each(|_| _ = lane.insert(300, 0));
        assert_eq!((lane.points().len(), lane.paint(10..20, 5)), (MAX_POINTS, false));
    }

    #[test]
    fn a_slope_beyond_16x_either_way_is_a_step() {
        let middles = [170, 171, -150, -151].map(|rise| lane(&[(0, 200), (10, 200 + rise)]).value_at(5.0));
        assert_eq!(middles, [285.0, 200.0, 125.0, 200.0]);
    }

    #[test]
    fn a_longer_bar_carries_on_and_a_shorter_one_cuts() {
        let half_time = lane(&[(0, 0), (400, 200)]);
        let ends =
            [350, 500, 1000].map(|ticks| half_time.cut_or_carried(ticks).value_at(f64::from(ticks) - 2.0));
        assert_eq!(ends, [174.0, 249.0, 499.0]);
    }
}
