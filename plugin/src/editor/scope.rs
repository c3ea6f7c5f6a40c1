//! The scrolling waveform with the read head.

use egui::{Align2, Color32, Painter, Rect, Shape, Stroke, Ui, pos2, vec2};
use resinc_look::{self as look, color, font};

use super::traces::{Traces, magnify};
use crate::monitor::Monitor;

/// The view widens by doubling, to keep the head in sight.
const SPANS_SECONDS: [f32; 5] = [4.0, 8.0, 16.0, 32.0, 40.0];
/// How long the view stays wide after the head has come back.
const SPAN_HOLD_SECONDS: f64 = 20.0;
/// Beats any closer than this are left out, and only bars are shown.
const LEAST_BEAT_POINTS: f32 = 16.0;

#[derive(Default)]
pub struct Scope {
    /// The span in seconds, and when the head last needed it.
    span: (f32, f64),
}

impl Scope {
    pub fn show(&mut self, ui: &Ui, rect: Rect, traces: &Traces, monitor: &Monitor) {
        let (lag_seconds, speed) = monitor.head();
        let span_seconds = self.span_for(lag_seconds, ui.input(|input| input.time));
        let painter = look::screen(ui, rect);
        let area = Rect::from_min_max(rect.min + vec2(14.0, 30.0), rect.max - vec2(22.0, 24.0));
        let x_at = |seconds_ago: f32| area.right() - area.width() * seconds_ago / span_seconds;
        let line = |seconds: f32, label: String, is_strong: bool| {
            let (rule, ink) =
                if is_strong { (color::HOVERED, color::TEXT) } else { (color::GRID, color::FAINT) };
            painter.vline(x_at(seconds), area.y_range(), Stroke::new(1.0, rule));
            painter.text(
                pos2(x_at(seconds), area.bottom() + 5.0),
                Align2::CENTER_TOP,
                label,
                font::regular(10.0),
                ink,
            );
        };
        let clock = monitor.clock();
        if clock.playing {
            let has_room = x_at(0.0) - x_at(60.0 / clock.tempo_bpm as f32) >= LEAST_BEAT_POINTS;
            let beats =
                beat_lines(traces, span_seconds, clock.bar_beats).filter(|(_, beat)| has_room || *beat == 1);
            beats.for_each(|(seconds, beat)| line(seconds, beat.to_string(), beat == 1));
        } else {
            for seconds in (0..8).map(|eighth| span_seconds * eighth as f32 / 8.0) {
                line(
                    seconds,
                    if seconds == 0.0 { "now".into() } else { format!("\u{2212}{seconds} s") },
                    false,
                );
            }
        }

        let (input, output) = area.split_top_bottom_at_fraction(0.5);
        let head_x = x_at(lag_seconds.min(span_seconds));
        let ahead = input.with_min_x(head_x);
        painter.rect_filled(ahead, 0.0, color::AMBER.gamma_multiply(0.07));
        let mut traces = [0, 1].map(|trace| traces.recent(trace, span_seconds, area.width()));
        magnify(ui, "tape", &mut traces);
        let [input_peaks, output_peaks] = traces;
        look::waveform(&painter, input.shrink2(vec2(0.0, 2.0)), &input_peaks, color::FAINT);
        look::waveform(
            &painter.with_clip_rect(ahead),
            input.shrink2(vec2(0.0, 2.0)),
            &input_peaks,
            color::MUTED,
        );
        look::waveform(&painter, output.shrink2(vec2(0.0, 2.0)), &output_peaks, color::AMBER);
        look::legend(
            &painter,
            rect.min + vec2(17.0, 17.0),
            &[("Input", color::FAINT), ("Output", color::AMBER)],
        );

        playhead(&painter, head_x, input, color::AMBER);
        let state: String = match (speed, lag_seconds) {
            (0.0, _) => "Stopped".into(),
            (1.0, 0.0) => "Live".into(),
            _ => format!("{speed:.2}×   \u{2212}{lag_seconds:.2} s"),
        };
        let state =
            monitor.patterns()[0].map_or(state.clone(), |slot| format!("Pattern {}   {state}", slot + 1));
        let place = pos2(head_x.max(rect.left() + 330.0) - 10.0, input.top() - 11.0);
        painter.text(place, Align2::RIGHT_CENTER, state, font::strong(11.0), color::AMBER);
    }

    fn span_for(&mut self, lag_seconds: f32, now: f64) -> f32 {
        let needed = SPANS_SECONDS.into_iter().find(|span| lag_seconds <= *span).unwrap_or(SPANS_SECONDS[4]);
        if needed >= self.span.0 || now > self.span.1 + SPAN_HOLD_SECONDS {
            self.span = (needed, now);
        }
        self.span.0
    }
}

/// How many seconds ago each beat of the last `seconds` was, and its number in the bar.
fn beat_lines(traces: &Traces, seconds: f32, bar_beats: f64) -> impl Iterator<Item = (f32, u32)> {
    let beat = move |beats: f64| ((beats / bar_beats).floor(), beats.rem_euclid(bar_beats) as u32);
    let pairs = traces.beats().zip(traces.beats().skip(1)).take_while(move |((ago, _), _)| *ago < seconds);
    // A seek into the middle of a beat is no line.
    pairs
        .filter(move |((_, beats), (_, before))| {
            beat(*beats) != beat(*before) && beats.rem_euclid(bar_beats) % 1.0 < 0.1
        })
        .map(move |((ago, beats), _)| (ago, beat(beats).1 + 1))
}

pub fn playhead(painter: &Painter, x: f32, area: Rect, ink: Color32) {
    painter.vline(x, area.y_range(), Stroke::new(1.5, ink));
    let tip = [vec2(-5.0, -7.0), vec2(5.0, -7.0), vec2(0.0, 1.0)].map(|corner| pos2(x, area.top()) + corner);
    painter.add(Shape::convex_polygon(tip.into(), ink, Stroke::NONE));
}
