//! The chosen filter's response, measured by converting tones with it.

use std::collections::BTreeSet;
use std::f64::consts::TAU;
use std::sync::atomic::{AtomicBool, Ordering};

use eframe::egui::{Align2, Rect, Ui, vec2};
use resinc_engine::{Converter, Phase, Quality, Setup};
use resinc_look::{Axis, Plot, color, font};
use resinc_signal::level::larger;
use resinc_signal::tone::{fit, sine_amplitude};

use crate::app::controls::invitation;
use crate::app::words;

/// How many tones would fit under the lower Nyquist frequency. Each has whole cycles in the analysed window.
const BINS: u64 = 1024;
/// Beyond this ratio the tones take too long to make.
const WIDEST_RATIO: u32 = 64;
const FLAT_DB: f32 = 0.01;
const FLOOR_DB: f32 = -320.0;

/// What picks a filter.
#[derive(Clone, Copy, PartialEq)]
pub struct Filter {
    pub from_hz: u32,
    pub to_hz: u32,
    pub quality: Quality,
    pub phase: Phase,
}

/// What became of tones across the input's band, as `[kilohertz, decibels]`.
pub struct Response {
    filter: Filter,
    /// The level of each tone that the output can hold.
    pub gain: Vec<[f32; 2]>,
    /// All that came out besides the tone.
    pub residual: Vec<[f32; 2]>,
}

impl Response {
    /// The curves stay empty where there is nothing to measure.
    pub fn measure(filter: &Filter, cancel: &AtomicBool) -> Option<Self> {
        let Filter { from_hz, to_hz, quality, phase } = *filter;
        let mut response = Self { filter: *filter, gain: Vec::new(), residual: Vec::new() };
        let lower_hz = from_hz.min(to_hz);
        let converter = Setup::new(from_hz, to_hz).quality(quality).phase(phase).converter();
        let is_measurable = from_hz != to_hz && from_hz.max(to_hz) / lower_hz <= WIDEST_RATIO;
        let (Ok(mut converter), true) = (converter, is_measurable) else { return Some(response) };

        let window = 2 * BINS * u64::from(to_hz) / u64::from(lower_hz);
        let top = (2 * window * u64::from(from_hz)).div_ceil(to_hz.into());
        for quarters in tones(quality, top) {
            if cancel.load(Ordering::Relaxed) {
                return None;
            }
            let (cycles, window) =
                if quarters.is_multiple_of(4) { (quarters / 4, window) } else { (quarters, 4 * window) };
            let khz = (cycles * u64::from(to_hz)) as f32 / window as f32 / 1000.0;
            let (gain, residual) = tone(&mut converter, filter, cycles, window);
            response.gain.extend(gain.map(|gain| [khz, decibels(gain)]));
            response.residual.push([khz, decibels(residual)]);
        }
        Some(response)
    }

    pub fn show(&self, ui: &mut Ui, rect: Rect) {
        let Filter { from_hz, to_hz, .. } = self.filter;
        let rates = format!("{} → {}", f64::from(from_hz) / 1e3, words::kilohertz(to_hz));
        if self.gain.is_empty() {
            resinc_look::screen(ui, rect);
            let why = if from_hz == to_hz {
                "The rate stays, so no filter is needed."
            } else {
                "These rates are too far apart to measure here."
            };
            return invitation(ui, rect, &rates, why);
        }

        let band = Axis::linear(0.0..=from_hz as f32 / 2000.0, 8, " kHz");
        let plot = Plot::new(ui, rect, band, Axis::linear(FLOOR_DB..=10.0, 6, " dB"));
        // Past the last tone that comes out as itself, there is only residual.
        let end = self.gain.last().map(|&[khz, _]| [khz, FLOOR_DB]);
        plot.fill(self.gain.iter().copied(), color::TEAL.gamma_multiply(0.16));
        plot.line(self.residual.iter().copied(), color::VIOLET);
        plot.line(self.gain.iter().copied().chain(end), color::TEAL);
        plot.marker(to_hz as f32 / 2000.0, "new Nyquist", color::MUTED);
        plot.legend(&[("Gain", color::TEAL), ("Aliases and noise", color::VIOLET)]);

        let (flat_khz, worst_db) = self.figures();
        let figures = format!(
            "{rates} · flat to {flat_khz:.1} kHz · clean to {} dB",
            words::signed(worst_db.into(), 0)
        );
        let corner = rect.right_top() + vec2(-14.0, 18.0);
        ui.painter().text(corner, Align2::RIGHT_CENTER, figures, font::strong(11.0), color::TEXT);
    }

    /// The last frequency of the flat band, and the worst residual.
    fn figures(&self) -> (f32, f32) {
        let flat = self.gain.iter().take_while(|[_, db]| db.abs() <= FLAT_DB).last();
        let worst_db = self.residual.iter().map(|&[_, db]| db.into()).fold(FLOOR_DB.into(), larger);
        (flat.map_or(0.0, |[khz, _]| *khz), worst_db as f32)
    }
}

/// The tones under `top`, all in quarters of a bin. They crowd where the filter falls.
fn tones(quality: Quality, top: u64) -> BTreeSet<u64> {
    let edge = (quality.passband() * BINS as f64) as u64 - 4..BINS + 8;
    let near = edge.clone().step_by((edge.end - edge.start).div_ceil(40) as usize);
    let bins = (3..top / 4).step_by(top as usize / 4 / 72).chain(near);
    // The residual is worst in the last few hertz beside the Nyquist frequency.
    let brink = 4 * BINS - 3..=4 * BINS + 3;
    bins.map(|bin| 4 * bin).chain(brink).filter(|&quarters| quarters < top).collect()
}

/// Converts a tone with `cycles` cycles in `window` output frames. Returns its gain, and the level of the rest.
fn tone(converter: &mut Converter, filter: &Filter, cycles: u64, window: u64) -> (Option<f64>, f64) {
    let (from, to) = (u64::from(filter.from_hz), u64::from(filter.to_hz));
    // Reduced in integers, or rounding would swamp the cleanest filters.
    let angle = |turns: u64, parts: u64| TAU * (turns % parts) as f64 / parts as f64;
    let frames = window * from / to + 2 * (converter.reach_frames() + from / to + 2);
    let input: Vec<f64> = (0..frames).map(|frame| angle(frame * cycles * to, window * from).sin()).collect();
    let output = converter.convert(&input);
    let heard = &output[(output.len() - window as usize) / 2..][..window as usize];
    if 2 * cycles >= window {
        return (None, sine_amplitude(heard));
    }
    let fit = fit(heard, |frame| angle(frame as u64 * cycles, window));
    (Some(fit.sine.amplitude), fit.residual())
}

fn decibels(level: f64) -> f32 {
    larger(20.0 * level.log10(), FLOOR_DB.into()) as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_figures_are_those_of_the_quality() {
        for (from_hz, to_hz, quality) in [
            (44_100, 48_000, Quality::Fast),
            (96_000, 44_100, Quality::Master),
            (48_000, 44_100, Quality::Exact),
        ] {
            let filter = Filter { from_hz, to_hz, quality, phase: Phase::Linear };
            let (flat_khz, worst_db) = Response::measure(&filter, &AtomicBool::new(false)).unwrap().figures();
            println!("{quality}: flat to {flat_khz:.1} kHz, clean to {worst_db:.1} dB");
            let flat = f64::from(flat_khz) / 22.05 - quality.passband();
            assert!((-0.005..0.03).contains(&flat), "{quality}: {flat_khz} kHz");
            assert!(
                (-45.0..=0.0).contains(&(f64::from(worst_db) - quality.residual_db())),
                "{quality}: {worst_db} dB"
            );
        }
    }
}
