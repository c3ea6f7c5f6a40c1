//! Tells a step of Speed from a ramp, which a host sends as many changes, and a ramp from a vibrato.

/// A change on its own is a step from this size on. A smaller one may be the start of a ramp.
const LEAST_STEP: f64 = 0.05;
/// A change carries a ramp on if it comes within the next block, or if it is small and comes soon.
const BLOCK_SECONDS: f64 = 0.09;
const SMALL_CHANGE: f64 = 0.2;
const SOON_SECONDS: f64 = 0.25;
/// A rise that follows straight on a fall is a swing of a vibrato, until it has lasted this long.
const SWING_SECONDS: f64 = 1.0;

#[derive(Clone, Copy)]
struct Point {
    frame: i64,
    speed: f64,
}

/// Changes in one direction.
#[derive(Clone, Copy)]
struct Series {
    first: Point,
    last: Point,
    rises: bool,
    /// It turned round a ramp in the other direction.
    is_swing: bool,
}

pub struct Trend {
    rate_hz: f64,
    series: Option<Series>,
}

impl Trend {
    pub fn new(rate_hz: f64) -> Self {
        Self { rate_hz, series: None }
    }

    /// Whether a change at `frame` would carry on a ramp.
    pub fn is_continued_by(&self, frame: i64, from: f64, to: f64) -> bool {
        let gap_seconds = if (to - from).abs() < SMALL_CHANGE { SOON_SECONDS } else { BLOCK_SECONDS };
        self.within(frame, gap_seconds).is_some_and(|series| series.rises == (to > from))
    }

    /// Notes a change, and returns whether it was a step.
    pub fn follow(&mut self, frame: i64, from: f64, to: f64) -> bool {
        let point = Point { frame, speed: to };
        if self.is_continued_by(frame, from, to) {
            self.series = self.series.map(|series| Series { last: point, ..series });
            return false;
        }
        let is_swing =
            self.within(frame, SOON_SECONDS).is_some_and(|series| !series.rises && series.frames() > 0.0);
        self.series = Some(Series { first: point, last: point, rises: to > from, is_swing });
        (to - from).abs() >= LEAST_STEP
    }

    /// How much the speed gains with each frame, while a ramp is rising.
    pub fn rise(&self, frame: i64) -> Option<f64> {
        let series = self.within(frame, SOON_SECONDS).filter(|series| series.rises)?;
        let least_frames = if series.is_swing { SWING_SECONDS * self.rate_hz } else { 0.0 };
        (series.frames() > least_frames).then(|| (series.last.speed - series.first.speed) / series.frames())
    }

    /// The series, if its last change was at most `seconds` before `frame`.
    fn within(&self, frame: i64, seconds: f64) -> Option<Series> {
        self.series.filter(|series| (frame - series.last.frame) as f64 <= seconds * self.rate_hz)
    }
}

impl Series {
    fn frames(&self) -> f64 {
        (self.last.frame - self.first.frame) as f64
    }
}
