//! The scrolling waveform with the read head, and the capture with its voices.

use std::collections::VecDeque;
use std::sync::Arc;

use egui::{Align2, Color32, Painter, Rect, Shape, Stroke, Ui, lerp, pos2, vec2};
use resinc_look::{self as look, Peak, color, font};

use crate::dsp::Capture;
use crate::monitor::Monitor;
use crate::params::text;

const COLUMNS_PER_SECOND: u32 = 500;
/// The view widens by doubling, to keep the head in sight.
const SPANS_SECONDS: [f32; 5] = [4.0, 8.0, 16.0, 32.0, 40.0];
const MAX_COLUMNS: usize = 41 * COLUMNS_PER_SECOND as usize;
/// How long the view stays wide after the head has come back.
const SPAN_HOLD_SECONDS: f64 = 20.0;
const CAPTURE_COLUMNS: usize = 720;
const BASS_PERIOD_COLUMNS: usize = 8;
/// Quiet tracks are drawn up to this many times their size.
const MAX_ZOOM: f32 = 8.0;

#[derive(Default)]
pub struct Scope {
    /// The input and the output, newest last.
    columns: VecDeque<[Peak; 2]>,
    columns_made: usize,
    partial: [Peak; 2],
    /// Progress through `partial`, which is complete at the sample rate.
    partial_progress: u32,
    /// The span in seconds, and when the head last needed it.
    span: (f32, f64),
    capture: Arc<Capture>,
    capture_peaks: Vec<Peak>,
}

impl Scope {
    pub fn push(&mut self, signals: [f32; 2], rate_hz: u32) {
        self.partial = [0, 1].map(|trace| self.partial[trace].join(Peak::of(&[signals[trace]])));
        self.partial_progress += COLUMNS_PER_SECOND;
        if self.partial_progress >= rate_hz {
            self.partial_progress %= rate_hz;
            if self.columns.len() == MAX_COLUMNS {
                self.columns.pop_front();
            }
            self.columns.push_back(std::mem::take(&mut self.partial));
            self.columns_made += 1;
        }
    }

    pub fn show_tape(&mut self, ui: &Ui, rect: Rect, monitor: &Monitor) {
        let (lag_seconds, speed) = monitor.head();
        let span_seconds = self.span_for(lag_seconds, ui.input(|input| input.time));
        let painter = look::screen(ui, rect);
        let area = Rect::from_min_max(rect.min + vec2(14.0, 30.0), rect.max - vec2(22.0, 24.0));
        let x_at = |seconds_ago: f32| area.right() - area.width() * seconds_ago / span_seconds;
        for eighth in 0..8 {
            let seconds = span_seconds * eighth as f32 / 8.0;
            let label = if eighth == 0 { "now".into() } else { format!("\u{2212}{seconds} s") };
            painter.vline(x_at(seconds), area.y_range(), Stroke::new(1.0, color::GRID));
            painter.text(
                pos2(x_at(seconds), area.bottom() + 5.0),
                Align2::CENTER_TOP,
                label,
                font::regular(10.0),
                color::FAINT,
            );
        }

        let (input, output) = area.split_top_bottom_at_fraction(0.5);
        let head_x = x_at(lag_seconds.min(span_seconds));
        let ahead = input.with_min_x(head_x);
        painter.rect_filled(ahead, 0.0, color::AMBER.gamma_multiply(0.07));
        let mut traces = [0, 1].map(|trace| self.recent(trace, span_seconds, area.width()));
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
        let state = match (speed, lag_seconds) {
            (0.0, _) => "Stopped".into(),
            (1.0, 0.0) => "Live".into(),
            _ => format!("{speed:.2}×   \u{2212}{lag_seconds:.2} s"),
        };
        let place = pos2(head_x.max(rect.left() + 260.0) - 10.0, input.top() - 11.0);
        painter.text(place, Align2::RIGHT_CENTER, state, font::strong(11.0), color::AMBER);
    }

    pub fn show_keys(
        &mut self,
        ui: &Ui,
        [input, reel]: [Rect; 2],
        capture: &Arc<Capture>,
        monitor: &Monitor,
    ) {
        let inside =
            |rect: Rect| Rect::from_min_max(rect.min + vec2(14.0, 36.0), rect.max - vec2(14.0, 26.0));
        let painter = look::screen(ui, input);
        look::legend(&painter, input.min + vec2(17.0, 17.0), &[("Input", color::FAINT)]);
        let mut traces = [self.recent(0, 2.0, inside(input).width())];
        magnify(ui, "input", &mut traces);
        look::waveform(&painter, inside(input), &traces[0], color::FAINT);

        let painter = look::screen(ui, reel);
        if capture.body().is_empty() {
            let lines = [
                ("Nothing captured yet", font::strong(15.0), color::TEXT, -12.0),
                (
                    "Play something through Resinc, press Capture, then send it MIDI notes.",
                    font::regular(12.0),
                    color::MUTED,
                    12.0,
                ),
            ];
            for (line, font, ink, down) in lines {
                painter.text(reel.center() + vec2(0.0, down), Align2::CENTER_CENTER, line, font, ink);
            }
            return;
        }
        if !Arc::ptr_eq(&self.capture, capture) {
            let body = capture.body();
            let step = body.len().div_ceil(CAPTURE_COLUMNS);
            let span = step.max(BASS_PERIOD_COLUMNS * (capture.rate_hz / COLUMNS_PER_SECOND) as usize);
            let peak = |start: usize| Peak::of(body[start..body.len().min(start + span)].as_flattened());
            self.capture_peaks = (0..body.len()).step_by(step).map(peak).collect();
            self.capture = capture.clone();
        }
        let title =
            format!("Capture, {:.2} s at {}", capture.seconds(), text::frequency(capture.rate_hz as f32));
        look::legend(&painter, reel.min + vec2(17.0, 17.0), &[(&title, color::VIOLET)]);
        let area = inside(reel);
        let mut traces = [self.capture_peaks.clone()];
        magnify(ui, "capture", &mut traces);
        look::waveform(&painter, area, &traces[0], color::VIOLET);
        for voice in monitor.playheads() {
            playhead(&painter, lerp(area.x_range(), voice.progress), area, color::TEXT);
        }
    }

    fn span_for(&mut self, lag_seconds: f32, now: f64) -> f32 {
        let needed = SPANS_SECONDS.into_iter().find(|span| lag_seconds <= *span).unwrap_or(SPANS_SECONDS[4]);
        if needed >= self.span.0 || now > self.span.1 + SPAN_HOLD_SECONDS {
            self.span = (needed, now);
        }
        self.span.0
    }

    /// The last `seconds` of a trace. Columns always join the same neighbours, or the picture would shimmer.
    fn recent(&self, trace: usize, seconds: f32, width: f32) -> Vec<Peak> {
        let count = (seconds * COLUMNS_PER_SECOND as f32) as usize;
        let group = count.div_ceil(width.max(1.0) as usize);
        let mut peaks = vec![Peak::default(); count / group];
        let newest_first = self.columns.iter().rev().skip(self.columns_made % group);
        for (age, column) in newest_first.take(peaks.len() * group).enumerate() {
            // A peak that spans less than a period of a bass note would draw it as stripes.
            for peak in peaks[age / group..].iter_mut().take(1 + BASS_PERIOD_COLUMNS.div_ceil(group)) {
                *peak = peak.join(column[trace]);
            }
        }
        peaks.reverse();
        peaks
    }
}

/// Scales `traces` alike, so that the loudest fills its height.
fn magnify(ui: &Ui, name: &str, traces: &mut [Vec<Peak>]) {
    let Peak { low, high } = traces.iter().flatten().copied().fold(Peak::default(), Peak::join);
    // Steps of 1.5 dB keep the picture still.
    let octaves = (-4.0 * high.max(-low).clamp(1.0 / MAX_ZOOM, 1.0).log2()).floor() / 4.0;
    let zoom = ui.ctx().animate_value_with_time(ui.make_persistent_id(name), octaves, 0.2).exp2();
    for peak in traces.iter_mut().flatten() {
        *peak = Peak { low: peak.low * zoom, high: peak.high * zoom };
    }
}

fn playhead(painter: &Painter, x: f32, area: Rect, ink: Color32) {
    painter.vline(x, area.y_range(), Stroke::new(1.5, ink));
    let tip = [vec2(-5.0, -7.0), vec2(5.0, -7.0), vec2(0.0, 1.0)].map(|corner| pos2(x, area.top()) + corner);
    painter.add(Shape::convex_polygon(tip.into(), ink, Stroke::NONE));
}
