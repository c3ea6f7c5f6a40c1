//! A measurement over the last two minutes, and its plot.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use eframe::egui::{Align2, Color32, Rect, Ui, vec2};
use resinc_look::{Axis, Plot, color, font};

use crate::app::words;

const SPAN_S: f64 = 120.0;
const INTERVAL_S: f64 = 0.2;
/// The scale follows this much of the latest, so that the wild start does not flatten what follows.
const SCALED_S: f64 = 30.0;

pub struct History {
    name: &'static str,
    unit: &'static str,
    color: Color32,
    /// The least that the plot spans, so that a steady value looks steady.
    least_range: f64,
    /// Seconds and values. There is no value while no sound passes.
    points: VecDeque<(f64, Option<f64>)>,
}

impl History {
    pub fn new(name: &'static str, unit: &'static str, color: Color32, least_range: f64) -> Self {
        Self { name, unit, color, least_range, points: VecDeque::new() }
    }

    pub fn clear(&mut self) {
        self.points.clear();
    }

    pub fn record(&mut self, now_s: f64, value: Option<f64>) {
        if self.points.back().is_none_or(|(last_s, _)| now_s - last_s >= INTERVAL_S) {
            self.points.push_back((now_s, value.filter(|value| value.is_finite())));
        }
        while self.points.front().is_some_and(|(first_s, _)| now_s - first_s > SPAN_S) {
            self.points.pop_front();
        }
    }

    pub fn show(&self, ui: &Ui, rect: Rect) {
        let latest = self.points.back();
        let now_s = latest.map_or(0.0, |(now_s, _)| *now_s);
        let time = Axis::linear(-SPAN_S as f32..=0.0, 6, " s");
        let plot = Plot::new(ui, rect, time, Axis::linear(self.range(), 5, self.unit).label_width(56.0));
        let points: Vec<_> = self
            .points
            .iter()
            .map(|&(seconds, value)| Some([(seconds - now_s) as f32, value? as f32]))
            .collect();
        for unbroken in points.split(Option::is_none) {
            plot.line(unbroken.iter().flatten().copied(), self.color);
        }
        plot.legend(&[(self.name, self.color)]);
        if let Some(&(_, Some(value))) = latest {
            let (place, figure) = (rect.right_top() + vec2(-14.0, 18.0), words::signed(value, 1) + self.unit);
            ui.painter().text(place, Align2::RIGHT_CENTER, figure, font::strong(15.0), color::TEXT);
        }
    }

    fn range(&self) -> RangeInclusive<f32> {
        let measured = self.points.iter().rev().filter_map(|&(seconds, value)| Some((seconds, value?)));
        let last_s = measured.clone().next().map_or(0.0, |(seconds, _)| seconds);
        let recent = measured.take_while(|(seconds, _)| last_s - seconds <= SCALED_S);
        let ends = recent.map(|(_, value)| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = ends.unwrap_or((0.0, self.least_range));
        let (middle, half) = (f64::midpoint(low, high), 0.6 * (high - low).max(self.least_range));
        (middle - half) as f32..=(middle + half) as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_hour_leaves_two_minutes_and_the_scale_forgets_the_start() {
        let mut history = History::new("Drift", " ppm", color::AMBER, 10.0);
        for frame in 0..4 * 3600 {
            history.record(f64::from(frame) / 4.0, Some(if frame < 4 * 3500 { 900.0 } else { 100.0 }));
        }
        assert_eq!(history.points.len(), 4 * 120 + 1);
        assert_eq!(history.range(), 94.0..=106.0);
        history.record(3660.0, None);
        assert_eq!(history.range(), 94.0..=106.0, "an outage leaves the scale as it was");
    }
}
