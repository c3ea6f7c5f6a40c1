//! Tells a step of Speed from a ramp, which a host sends as many small changes.

/// A change on its own is a step from this size on. A smaller one may be the start of a ramp.
const LEAST_STEP: f64 = 0.05;
/// A ramp is made of changes below this size, that are no further apart than this.
const MOST_RAMP_CHANGE: f64 = 0.2;
const MOST_RAMP_GAP_SECONDS: f64 = 0.25;

#[derive(Clone, Copy)]
struct Point {
    frame: i64,
    speed: f64,
}

pub struct Trend {
    gap_frames: i64,
    /// The first and the last of a series of small changes in one direction, and whether that is upwards.
    series: Option<([Point; 2], bool)>,
}

impl Trend {
    pub fn new(rate_hz: f64) -> Self {
        Self { gap_frames: (MOST_RAMP_GAP_SECONDS * rate_hz) as i64, series: None }
    }

    /// Whether a change at `frame` would carry on a ramp.
    pub fn is_continued_by(&self, frame: i64, from: f64, to: f64) -> bool {
        self.series.is_some_and(|([_, last], rises)| {
            frame - last.frame <= self.gap_frames
                && rises == (to > from)
                && (to - from).abs() < MOST_RAMP_CHANGE
        })
    }

    /// Notes a change, and returns whether it was a step.
    pub fn follow(&mut self, frame: i64, from: f64, to: f64) -> bool {
        let (point, size) = (Point { frame, speed: to }, (to - from).abs());
        if self.is_continued_by(frame, from, to) {
            self.series = self.series.map(|([first, _], rises)| ([first, point], rises));
            return false;
        }
        self.series = (size < MOST_RAMP_CHANGE).then_some(([point; 2], to > from));
        size >= LEAST_STEP
    }

    /// How much the speed gains with each frame, while a ramp is rising.
    pub fn rise(&self, frame: i64) -> Option<f64> {
        let ([first, last], rises) = self.series?;
        (rises && last.frame > first.frame && frame - last.frame <= self.gap_frames)
            .then(|| (last.speed - first.speed) / (last.frame - first.frame) as f64)
    }
}
