//! A stroke's curves with their corners rounded, frame by frame.
//!
//! A sudden change of speed would tick. So the curves are read at knots, and joined by a quadratic B-spline.
//! That keeps straight lines exact, never goes below zero, and costs little for each frame.

use super::stroke::Stroke;
use crate::dsp::tape::place::Place;

/// A corner is rounded over about three of these.
pub const KNOT_SECONDS: f64 = 1.0 / 1500.0;

pub struct Trace {
    stroke: Stroke,
    knot_frames: f64,
    /// The nearest knot, and the parabolas of the lag and of the gain around it.
    knot: f64,
    parabolas: [[f64; 3]; 2],
}

/// What a pattern asks of a head.
pub struct Drawn {
    pub lag_frames: f64,
    pub speed: f64,
    pub gain: f64,
}

impl Default for Drawn {
    fn default() -> Self {
        Self { lag_frames: 0.0, speed: 1.0, gain: 1.0 }
    }
}

impl Trace {
    pub fn new(stroke: Stroke, rate_hz: f64) -> Self {
        Self {
            stroke,
            knot_frames: KNOT_SECONDS * rate_hz,
            knot: f64::INFINITY,
            parabolas: Default::default(),
        }
    }

    pub fn stroke(&self) -> &Stroke {
        &self.stroke
    }

    pub fn at(&mut self, place: &Place) -> Drawn {
        // In this order no precision is lost, however long the plugin has run.
        let knots = (place.frame as f64 - self.stroke.lap_frame - place.lag_frames) / self.knot_frames;
        if (knots - self.knot).abs() > 0.5 {
            self.knot = knots.round();
            self.parabolas = [Stroke::lag_frames, Stroke::gain].map(|curve| {
                let [before, here, after] =
                    [-1.0, 0.0, 1.0].map(|step| curve(&self.stroke, (self.knot + step) * self.knot_frames));
                let bend = (after + before) / 2.0 - here;
                [here + bend / 4.0, (after - before) / 2.0, bend]
            });
        }
        let offset = knots - self.knot;
        let [lag_frames, gain] =
            self.parabolas.map(|[level, slope, bend]| level + offset * (slope + offset * bend));
        let [_, slope, bend] = self.parabolas[0];
        Drawn { lag_frames, speed: 1.0 - (slope + 2.0 * offset * bend) / self.knot_frames, gain }
    }
}
