//! Where a head belongs, by the settings and the host's time, and how long its crossfades are.

use super::carriage::SET_OFF_SECONDS;
use super::cycle::Cycle;
use super::reach;
use super::trend::Trend;
use crate::dsp::timeline::Timeline;
use crate::dsp::{Span, TapeSettings};

/// Up to this Fade, an attack matters more than smoothness.
pub const SHORT_FADE_SECONDS: f64 = 0.02;
/// Hosts that automate once a block are late by up to this much, so a change that soon after a line is on it.
pub const ON_LINE_SECONDS: f64 = 0.025;
/// A rising speed counts as a ramp from this far above 1x, about half a semitone.
const LEAST_RAMP_EXCESS: f64 = 0.03;
/// A ramp can steepen, so a head goes back this many times as far as its slope asks for, if a cycle allows.
const RAMP_MARGIN: f64 = 3.0;
/// A head this near its place is in time. Hosts round their loops, and a fast head multiplies that.
const IN_TIME_FRAMES: f64 = 12.0;
/// The grid within a cycle: sixteenth notes.
const GRID: Span = Span::Beats(0.25);

pub struct Course {
    rate_hz: f64,
    pub settings: TapeSettings,
    pub timeline: Timeline,
    pub cycle: Cycle,
    pub trend: Trend,
    /// The next line of the [`GRID`], and the one after it.
    pub lines: [i64; 2],
}

impl Course {
    pub fn new(rate_hz: f64, settings: TapeSettings) -> Self {
        let (timeline, trend) = (Timeline::new(rate_hz), Trend::new(rate_hz));
        Self { rate_hz, settings, timeline, cycle: Cycle::default(), trend, lines: [0; 2] }
    }

    /// Starts anew at `frame`. A cycle in milliseconds counts from frame 0.
    pub fn reset(&mut self, frame: i64, settings: TapeSettings, timeline: Timeline) {
        *self = Self { timeline, ..Self::new(self.rate_hz, settings) };
        self.fit_cycle(frame);
        self.cycle.follow(&timeline, frame);
    }

    pub fn max_lag_frames(&self) -> f64 {
        reach::max_lag_frames(self.rate_hz)
    }

    /// The lag from which a head reaches the input after `frames`. At 1x and below that is 0: it starts on the input.
    pub fn place(&self, frame: i64, frames: f64) -> f64 {
        if self.is_rising(frame) {
            self.place_for_ramp(frame, frames)
        } else if self.is_creeping(frame) {
            self.lag_spent(frame, frames).min(LEAST_RAMP_EXCESS * frames)
        } else {
            self.excess_speed() * frames
        }
    }

    /// Nobody knows where a ramp will end. So the head goes back by whole cycles, or for a gentle one by a half
    /// or a quarter of that: it lands on the grid, with lag to spare.
    fn place_for_ramp(&self, frame: i64, frames: f64) -> f64 {
        let (length_frames, spent_frames) = (self.cycle.length_frames(), self.lag_spent(frame, frames));
        let cycles = (self.excess_speed() * frames / length_frames).ceil();
        let mut lag_frames = length_frames * (cycles + f64::from(spent_frames > cycles * length_frames));
        while lag_frames / 2.0 >= (RAMP_MARGIN * spent_frames).max(self.timeline.frames(Span::Beats(1.0))) {
            lag_frames /= 2.0;
        }
        // Before the music started there is only silence to go back to.
        let (grid_frames, played_frames) =
            (self.timeline.frames(GRID), (frame - self.timeline.started_frame) as f64);
        let available_frames = (played_frames / grid_frames).floor() * grid_frames;
        let lag_frames = lag_frames.min(available_frames.max(self.lag_spent(frame, 2.0 * grid_frames)));
        lag_frames.min(self.max_lag_frames() - self.excess_speed() * self.fade_frames())
    }

    /// The lag that a fast head uses up in the `frames` after `frame`, if a rise goes on for up to a bar.
    pub fn lag_spent(&self, frame: i64, frames: f64) -> f64 {
        let (excess, rise) = (self.excess_speed(), self.trend.rise(frame).unwrap_or(0.0));
        let rising_frames = frames.min(self.timeline.frames(Span::Bars(1.0)));
        if excess > 0.0 {
            excess * frames + rise * rising_frames * (frames - rising_frames / 2.0)
        } else {
            0.0
        }
    }

    /// The speed is on its way up, and clearly above 1x.
    fn is_rising(&self, frame: i64) -> bool {
        self.excess_speed() >= LEAST_RAMP_EXCESS && self.trend.rise(frame).is_some()
    }

    /// The speed is on its way up, but not yet clearly above 1x.
    pub fn is_creeping(&self, frame: i64) -> bool {
        self.excess_speed() < LEAST_RAMP_EXCESS && self.trend.rise(frame).is_some()
    }

    pub fn is_in_place(&self, frame: i64, lag_frames: f64) -> bool {
        let tolerance = IN_TIME_FRAMES + self.frames(SET_OFF_SECONDS) / 8.0;
        (lag_frames - self.place(frame, self.cycle.frames_left(frame))).abs() <= tolerance
    }

    /// How much a head is meant to gain on the input with each frame.
    pub fn excess_speed(&self) -> f64 {
        if self.settings.stop { 0.0 } else { (self.settings.speed - 1.0).max(0.0) }
    }

    /// How much of the crossfade comes before the boundary.
    pub fn lead_frames(&self) -> f64 {
        let fade_frames = self.fade_frames();
        if self.excess_speed() > 0.0 { fade_frames } else { forward_lead_frames(fade_frames, self.rate_hz) }
    }

    pub fn has_short_fade(&self) -> bool {
        self.fade_frames() <= self.frames(SHORT_FADE_SECONDS)
    }

    pub fn fade_frames(&self) -> f64 {
        self.frames(self.settings.fade_seconds).min(self.cycle.length_frames() / 2.0).floor()
    }

    pub fn fit_cycle(&mut self, frame: i64) {
        self.cycle.resize(self.settings.cycle, reach::cycle_frames(&self.settings, &self.timeline));
        self.aim_at_lines(frame);
    }

    pub fn aim_at_lines(&mut self, frame: i64) {
        let line = next_line(&self.timeline, frame);
        self.lines = [line, next_line(&self.timeline, line)];
    }

    pub fn frames(&self, seconds: f64) -> f64 {
        seconds * self.rate_hz
    }
}

/// The first line of the [`GRID`] after `frame`.
pub fn next_line(timeline: &Timeline, frame: i64) -> i64 {
    timeline.frame_at(timeline.next_line_beats(frame, timeline.frames(GRID))).max(frame + 1)
}

/// How much of a crossfade comes before the frame from which a head goes forwards.
///
/// A slow head plays the dry pitch until then. That is too brief to hear in a short Fade, and the longer
/// Fade is, the less of it comes early.
pub fn forward_lead_frames(fade_frames: f64, rate_hz: f64) -> f64 {
    let short_frames = SHORT_FADE_SECONDS * rate_hz;
    if fade_frames <= short_frames {
        return fade_frames;
    }
    (short_frames * (short_frames / fade_frames).powi(3)).max(SET_OFF_SECONDS * rate_hz).floor()
}
