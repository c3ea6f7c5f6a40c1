//! The input's and the output's spectrum, with the Nyquist frequency of Rate.

use std::f32::consts::PI;
use std::sync::Arc;

use egui::{Rect, Ui};
use realfft::{RealFftPlanner, RealToComplex};
use resinc_look::{Axis, Plot, color};

use crate::params::text;

const LOWEST_HZ: f32 = 40.0;
/// Just past the Nyquist frequency of the highest Rate.
const HIGHEST_HZ: f32 = 50_000.0;
const FLOOR_DB: f32 = -120.0;
const FALL_DB_PER_SECOND: f32 = 60.0;
const POINTS: usize = 240;
const WINDOW_SECONDS: f32 = 0.08;

pub struct Spectrum {
    rate_hz: u32,
    fft: Arc<dyn RealToComplex<f32>>,
    /// Hann's window squared, scaled so that a full-scale sine reads 0 dB.
    window: Vec<f32>,
    /// A ring of the latest input and output.
    recent: Vec<[f32; 2]>,
    oldest: usize,
    levels_db: [[f32; POINTS]; 2],
}

impl Spectrum {
    pub fn new(rate_hz: u32) -> Self {
        let size = ((rate_hz as f32 * WINDOW_SECONDS) as usize).next_power_of_two();
        let weight = |index| (PI * index as f32 / size as f32).sin().powi(4) * 2.0 / (0.375 * size as f32);
        Self {
            rate_hz,
            fft: RealFftPlanner::new().plan_fft_forward(size),
            window: (0..size).map(weight).collect(),
            recent: vec![[0.0; 2]; size],
            oldest: 0,
            levels_db: [[FLOOR_DB; POINTS]; 2],
        }
    }

    pub fn rate_hz(&self) -> u32 {
        self.rate_hz
    }

    pub fn push(&mut self, signals: [f32; 2]) {
        self.recent[self.oldest] = signals;
        self.oldest = (self.oldest + 1) % self.recent.len();
    }

    pub fn analyse(&mut self, elapsed_seconds: f32) {
        let bins_per_hz = self.recent.len() as f32 / self.rate_hz as f32;
        let mut bins = self.fft.make_output_vec();
        for trace in 0..2 {
            let in_order = self.recent[self.oldest..].iter().chain(&self.recent[..self.oldest]);
            let mut samples: Vec<f32> =
                in_order.zip(&self.window).map(|(signals, weight)| signals[trace] * weight).collect();
            if self.fft.process(&mut samples, &mut bins).is_err() {
                return;
            }
            let bin_db = |bin: usize| (10.0 * bins[bin.min(bins.len() - 1)].norm_sqr().log10()).max(FLOOR_DB);
            for point in 0..POINTS {
                // Low down, a point lies between two bins. High up, it shows the loudest of many.
                let [place, next] = [point, point + 1].map(|point| self.frequency_hz(point) * bins_per_hz);
                let between = egui::lerp(bin_db(place as usize)..=bin_db(place as usize + 1), place.fract());
                let level_db = (place as usize + 1..next as usize).map(bin_db).fold(between, f32::max);
                let shown_db = &mut self.levels_db[trace][point];
                *shown_db = level_db.max(*shown_db - FALL_DB_PER_SECOND * elapsed_seconds);
            }
        }
    }

    /// `through_hz` is the rate that the signal passes through.
    pub fn show(&self, ui: &Ui, rect: Rect, through_hz: Option<f64>) {
        let plot = Plot::new(
            ui,
            rect,
            Axis::frequency(LOWEST_HZ..=self.top_hz()),
            Axis::linear(FLOOR_DB..=0.0, 6, " dB"),
        );
        let curve = |trace: usize| {
            (0..POINTS).map(move |point| [self.frequency_hz(point), self.levels_db[trace][point]])
        };
        plot.fill(curve(0), color::FAINT.gamma_multiply(0.5));
        plot.line(curve(0), color::FAINT.gamma_multiply(0.6));
        plot.fill(curve(1), color::TEAL.gamma_multiply(0.3));
        plot.line(curve(1), color::TEAL);
        plot.legend(&[("Input", color::FAINT), ("Output", color::TEAL)]);
        if let Some(nyquist_hz) = through_hz.map(|hz| hz as f32 / 2.0) {
            plot.marker(nyquist_hz, &format!("Nyquist {}", text::frequency(nyquist_hz)), color::TEXT);
        }
    }

    fn top_hz(&self) -> f32 {
        HIGHEST_HZ.min(self.rate_hz as f32 / 2.0)
    }

    fn frequency_hz(&self, point: usize) -> f32 {
        LOWEST_HZ * (self.top_hz() / LOWEST_HZ).powf(point as f32 / (POINTS - 1) as f32)
    }
}
