//! The tape's speed: the Speed setting behind its inertia, times the run-down of Stop.

use crate::dsp::smooth::Smoother;
use crate::dsp::timeline::Timeline;
use crate::dsp::{Span, TapeSettings};

/// Under a cent at 1x.
const SPEED_TOLERANCE: f64 = 5e-4;

pub struct Motor {
    target: f64,
    inertia: Smoother,
    /// From 0, stopped, to 1, running. Stop and start share it, so either can interrupt the other.
    power: f64,
    /// Negative while Stop is on.
    power_step: f64,
    exponent: f64,
    speed: f64,
}

impl Motor {
    pub fn new() -> Self {
        let inertia = Smoother::new(0.0, SPEED_TOLERANCE);
        Self { target: 1.0, inertia, power: 1.0, power_step: 1.0, exponent: 1.0, speed: 1.0 }
    }

    pub fn set(&mut self, settings: &TapeSettings, timeline: &Timeline) {
        self.target = settings.speed;
        self.inertia.set_frames(timeline.frames(Span::Seconds(settings.inertia_seconds)));
        let (sign, time) =
            if settings.stop { (-1.0, settings.stop_time) } else { (1.0, settings.start_time) };
        self.power_step = sign / timeline.frames(time).max(1.0);
        // Another curve in the middle of a stop or a start would be a jump in speed.
        if self.is_stopped() || self.power == 1.0 {
            self.exponent = 3_f64.powf(settings.curve);
        }
    }

    /// Goes straight to where the settings lead.
    pub fn settle(&mut self) {
        self.inertia.jump(self.target);
        self.power = (self.power_step > 0.0).into();
        self.speed = self.target * self.power;
    }

    pub fn next(&mut self) -> f64 {
        self.power = (self.power + self.power_step).clamp(0.0, 1.0);
        let share = if self.power == 1.0 { 1.0 } else { self.power.powf(self.exponent) };
        self.speed = self.inertia.next(self.target) * share;
        self.speed
    }

    pub fn speed(&self) -> f64 {
        self.speed
    }

    pub fn is_stopped(&self) -> bool {
        self.power == 0.0
    }

    /// Neither stopping nor starting.
    pub fn is_running(&self) -> bool {
        self.power == 1.0 && self.power_step > 0.0
    }

    /// At 1x, and staying there.
    pub fn is_at_unity(&self) -> bool {
        self.is_running() && self.target == 1.0 && self.speed == 1.0
    }
}
