//! A speed that changes with output time, and the read position that is its integral.

use crate::level::peak;

/// A position this close to an end of the input has touched it and not left.
const TOUCH_S: f64 = 1e-9;

/// A corner of the curve. Between two the speed is linear and keeps its sign.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Knot {
    time_s: f64,
    speed: f64,
    position_s: f64,
}

/// The first speed holds before the first knot, which is at time 0, and the last speed after the last.
#[derive(Debug, PartialEq)]
pub struct Curve {
    knots: Vec<Knot>,
}

impl Curve {
    /// The curve through rows of (seconds, speed), whose times must never fall.
    ///
    /// # Panics
    /// If there are no rows.
    pub fn through(rows: &[(f64, f64)]) -> Self {
        let mut knots = vec![Knot { time_s: 0.0, speed: rows[0].1, position_s: 0.0 }];
        for &(time_s, speed) in rows {
            let last = knots[knots.len() - 1];
            let turn = (last.speed * speed < 0.0).then(|| {
                let turn_s = last.time_s + (time_s - last.time_s) * last.speed / (last.speed - speed);
                (turn_s.min(time_s), 0.0)
            });
            for (time_s, speed) in turn.into_iter().chain([(time_s, speed)]) {
                let last = knots[knots.len() - 1];
                let position_s = last.position_s + (time_s - last.time_s) * (last.speed + speed) / 2.0;
                knots.push(Knot { time_s, speed, position_s });
            }
        }
        Self { knots }
    }

    /// The speed at time 0.
    pub fn first_speed(&self) -> f64 {
        self.knots[0].speed
    }

    /// The highest speed, in either direction.
    pub fn max_speed(&self) -> f64 {
        peak(self.knots.iter().map(|knot| knot.speed))
    }

    /// The longest way back that the position ever goes from its furthest point, and so how much input must be kept.
    pub fn deepest_backtrack_s(&self) -> f64 {
        self.deepest_backtrack_within_s(f64::INFINITY)
    }

    /// The same for an input of `input_s`: whatever the curve does after leaving it is never played.
    pub fn deepest_backtrack_within_s(&self, input_s: f64) -> f64 {
        let (mut furthest_s, mut deepest_s) = (0.0_f64, 0.0_f64);
        for knot in &self.knots {
            if knot.position_s < -TOUCH_S {
                return furthest_s;
            }
            if knot.position_s > input_s + TOUCH_S {
                return deepest_s;
            }
            furthest_s = furthest_s.max(knot.position_s);
            deepest_s = deepest_s.max(furthest_s - knot.position_s);
        }
        if self.last().speed < 0.0 { furthest_s } else { deepest_s }
    }

    /// The output's length: until the position leaves the input, or the curve ends at speed 0.
    pub fn output_frames(&self, input_frames: u64, from_hz: u32, to_hz: u32) -> u64 {
        let end_s = self.end_s(input_frames as f64 / f64::from(from_hz));
        // A half rounds up, as at a fixed speed, even if rounding errors have put it just under.
        (end_s * f64::from(to_hz) + 0.500_001) as u64
    }

    fn end_s(&self, input_s: f64) -> f64 {
        let distance_to_end_s = |from: &Knot, speed: f64| {
            if speed > 0.0 { input_s - from.position_s } else { from.position_s }.max(0.0)
        };
        let inside = -TOUCH_S..=input_s + TOUCH_S;
        let Some([from, to]) = self.knots.array_windows().find(|[_, to]| !inside.contains(&to.position_s))
        else {
            let last = self.last();
            let held_s =
                if last.speed == 0.0 { 0.0 } else { distance_to_end_s(last, last.speed) / last.speed.abs() };
            return last.time_s + held_s;
        };
        // Solves distance = speed * t + slope * t^2 / 2, in the form that stays exact as the slope vanishes.
        let distance_s = distance_to_end_s(from, from.speed + to.speed);
        let slope = (to.speed.abs() - from.speed.abs()) / (to.time_s - from.time_s);
        let speed_there = (from.speed.powi(2) + 2.0 * slope * distance_s).max(0.0).sqrt();
        from.time_s + if distance_s > 0.0 { 2.0 * distance_s / (from.speed.abs() + speed_there) } else { 0.0 }
    }

    fn last(&self) -> &Knot {
        &self.knots[self.knots.len() - 1]
    }

    /// Starts reading the curve at `time_s`.
    pub fn walk_from(&self, time_s: f64) -> Walk<'_> {
        let mut walk = Walk { knots: &self.knots, next: 0, line: Line::default() };
        walk.enter(self.knots.partition_point(|knot| knot.time_s <= time_s));
        walk
    }
}

/// A stretch of the curve between two knots, or beyond them all.
#[derive(Default)]
struct Line {
    start_s: f64,
    end_s: f64,
    start_speed: f64,
    slope: f64,
}

impl Line {
    fn speed_at(&self, time_s: f64) -> f64 {
        self.start_speed + self.slope * (time_s - self.start_s)
    }
}

/// Reads a curve forwards.
pub struct Walk<'a> {
    knots: &'a [Knot],
    /// The knot that ends `line`.
    next: usize,
    line: Line,
}

impl Walk<'_> {
    /// The exact mean over a span, which must follow the span before.
    #[inline]
    pub fn mean_speed(&mut self, middle_s: f64, width_s: f64) -> f64 {
        let (mut start_s, end_s) = (middle_s - width_s / 2.0, middle_s + width_s / 2.0);
        if end_s <= self.line.end_s {
            return self.line.speed_at(middle_s);
        }
        let (mut distance_s, span_s) = (0.0, end_s - start_s);
        loop {
            let corner_s = self.line.end_s.clamp(start_s, end_s);
            distance_s += (corner_s - start_s) * self.line.speed_at((start_s + corner_s) / 2.0);
            if corner_s == end_s {
                return distance_s / span_s;
            }
            start_s = corner_s;
            self.enter(self.next + 1);
        }
    }

    fn enter(&mut self, next: usize) {
        let (from, to) = (self.knots[next.saturating_sub(1)], self.knots.get(next));
        let slope = (to.filter(|to| to.time_s > from.time_s))
            .map_or(0.0, |to| (to.speed - from.speed) / (to.time_s - from.time_s));
        let end_s = to.map_or(f64::INFINITY, |to| to.time_s);
        (self.next, self.line) = (next, Line { start_s: from.time_s, end_s, start_speed: from.speed, slope });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_output_ends_where_the_position_leaves_or_stops() {
        let frames = |rows: &[(f64, f64)]| Curve::through(rows).output_frames(4000, 1000, 1000);
        assert_eq!(frames(&[(0.0, 2.0)]), 2000);
        assert_eq!(frames(&[(0.0, 0.0), (4.0, 8.0)]), 2000);
        assert_eq!(frames(&[(1.0, 1.0), (2.0, 0.0), (3.0, 0.0)]), 3000);
        assert_eq!(frames(&[(1.0, 1.0), (2.0, -1.0)]), 3000);
        assert_eq!(frames(&[(0.0, 1.0), (4.0, -3.0)]), 2000);
        assert_eq!(frames(&[(4.0, 1.0), (4.0, -2.0)]), 6000, "touching the end is not leaving");
        assert_eq!(frames(&[(0.0, -1.0)]), 0);
    }

    #[test]
    fn only_going_back_needs_tape() {
        let backtrack_s = |rows: &[(f64, f64)]| Curve::through(rows).deepest_backtrack_s();
        assert_eq!(backtrack_s(&[(0.0, 1.0), (900.0, 0.0), (901.0, 4.0)]), 0.0);
        assert_eq!(backtrack_s(&[(60.0, 1.0), (62.0, -1.0), (64.0, 1.0)]), 1.0);
        assert_eq!(backtrack_s(&[(60.0, 1.0), (60.0, -1.0)]), 60.0);
        let late_turn = Curve::through(&[(60.0, 1.0), (60.0, -1.0)]);
        assert_eq!([59.0, 60.0].map(|input_s| late_turn.deepest_backtrack_within_s(input_s)), [0.0, 60.0]);
    }

    #[test]
    fn means_add_up_to_the_integral_across_corners_and_steps() {
        let curve = Curve::through(&[(0.013, 1.0), (0.014, 3.0), (0.52, -2.0), (0.52, 4.0), (0.77, 0.5)]);
        let mut walk = curve.walk_from(-0.2);
        let sum_s: f64 = (-2..10).map(|span| 0.1 * walk.mean_speed(0.1 * f64::from(span) + 0.05, 0.1)).sum();
        assert!((sum_s - (0.213 + 0.002 + 0.253 + 0.5625 + 0.115)).abs() < 1e-12);
    }
}
