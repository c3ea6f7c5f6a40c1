//! Both lanes over the waveform, with the playhead.

use egui::{Align2, Color32, Painter, Rect, Shape, Stroke, Ui, pos2, vec2};
use resinc_look::{self as look, CONTROL_HEIGHT, color, font};

use super::graph::{Graph, lines};
use super::pen::{self, Part, Pen};
use super::toolbar::Toolbar;
use crate::dsp::Clock;
use crate::editor::scope::playhead;
use crate::editor::traces::{Traces, magnify};
use crate::pattern::{BEAT_TICKS, FULL_VOLUME, Lane, LaneKind, Length, Pattern};

/// The room for the figures on the left.
const AXIS_WIDTH: f32 = 50.0;
const VOLUME_SHARE: f32 = 0.24;
/// The room between the lanes, which holds the beats' numbers.
const RULER_HEIGHT: f32 = 24.0;
/// Each guide's name, and how fast the lag grows along it.
const GUIDES: [(&str, f64); 3] = [("½×", 0.5), ("Stop", 1.0), ("Reverse", 2.0)];

#[derive(Default)]
pub struct Screen {
    toolbar: Toolbar,
    pens: [Pen; 2],
    /// It stays as it is during a drag, or the lane would move under the pointer.
    depth_ticks: i32,
    chosen: Option<Pattern>,
}

impl Screen {
    /// The pattern that was chosen from the library, once.
    pub fn take_chosen(&mut self) -> Option<Pattern> {
        self.chosen.take()
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        pattern: &mut Pattern,
        traces: &Traces,
        clock: Clock,
        is_playing: bool,
    ) {
        let painter = look::screen(ui, rect);
        let (tools, rest) =
            rect.shrink2(vec2(12.0, 8.0)).split_top_bottom_at_y(rect.top() + CONTROL_HEIGHT + 12.0);
        self.chosen = self.toolbar.show(ui, tools, pattern);
        let area = Rect::from_min_max(rest.min + vec2(AXIS_WIDTH, 16.0), rest.max - vec2(6.0, 6.0));
        let (time, volume) = area.split_top_bottom_at_fraction(1.0 - VOLUME_SHARE);
        let time = time.with_max_y(time.bottom() - RULER_HEIGHT);
        if ui.ctx().dragged_id().is_none() || self.depth_ticks == 0 {
            self.depth_ticks = self.toolbar.depth_ticks(pattern);
        }

        let (ticks, bar_ticks) = (f64::from(pattern.ticks()), pattern.bar_ticks);
        let restart_ticks = if let Length::Beats(_) = pattern.length { bar_ticks.into() } else { ticks };
        let tick_at = |beats: f64| (beats * f64::from(BEAT_TICKS)).rem_euclid(restart_ticks) % ticks;
        let seconds = ticks / f64::from(BEAT_TICKS) * 60.0 / clock.tempo_bpm;
        let mut waveforms = traces.folded(seconds, |beats| tick_at(beats) / ticks);
        magnify(ui, "pattern", &mut waveforms);

        let lanes = [(LaneKind::Time, time, color::AMBER), (LaneKind::Volume, volume, color::TEAL)];
        for (((kind, rect, accent), pen), waveform) in lanes.into_iter().zip(&mut self.pens).zip(&waveforms) {
            let lane = pattern.lane_mut(kind);
            let graph = Graph::new(rect, lane, self.depth_ticks);
            let part = pen.work(ui, &graph, lane, &self.toolbar, bar_ticks);
            look::waveform(&painter, rect, waveform, color::FAINT.gamma_multiply(0.45));
            graph.paint_grid(&painter, self.toolbar.grid_ticks(), bar_ticks);
            paint_axis(&painter, &graph, kind);
            if kind == LaneKind::Time {
                paint_ruler(&painter, &graph, bar_ticks);
                paint_guides(&painter, &graph, lane, part);
            }
            graph.paint_curve(&painter, lane, 0, Stroke::new(2.0, accent));
            let (tick, ink) = (tick_at(clock.beats), if is_playing { color::TEXT } else { color::FAINT });
            let head = graph.at(tick, lane.value_at(tick));
            match kind {
                LaneKind::Time => playhead(&painter, head.x, rect, ink),
                LaneKind::Volume => _ = painter.vline(head.x, rect.y_range(), Stroke::new(1.5, ink)),
            }
            if is_playing {
                painter.circle_filled(head, 4.0, ink);
            }
            paint_parts(&painter, &graph, lane, part, accent);
        }
    }
}

fn paint_axis(painter: &Painter, graph: &Graph, kind: LaneKind) {
    let depth = graph.values[1];
    let marks: Vec<(i32, String)> = if kind == LaneKind::Time {
        let spacing = (0..)
            .map(|doublings| (BEAT_TICKS / 4) << doublings)
            .find(|spacing| depth / spacing <= 5)
            .unwrap_or(depth);
        let label = |ticks: i32| match ticks {
            0 => "Now".into(),
            _ => format!("\u{2212}{}", f64::from(ticks) / f64::from(BEAT_TICKS)),
        };
        (0..=depth).step_by(spacing as usize).map(|ticks| (ticks, label(ticks))).collect()
    } else {
        vec![(FULL_VOLUME, "100 %".into()), (0, "0 %".into())]
    };
    for (value, label) in marks {
        let place = graph.at(0.0, value.into());
        painter.hline(graph.rect.x_range(), place.y, Stroke::new(1.0, color::LINE));
        painter.text(place - vec2(10.0, 0.0), Align2::RIGHT_CENTER, label, font::regular(10.0), color::FAINT);
    }
    let (title, ink) = if kind == LaneKind::Time { ("TIME", color::AMBER) } else { ("VOLUME", color::TEAL) };
    let (corner, anchor) = (graph.rect.left_bottom() + vec2(8.0, -5.0), Align2::LEFT_BOTTOM);
    painter.text(corner, anchor, title, font::strong(9.5), ink.gamma_multiply(0.7));
}

/// Numbers the beats, as bar and beat.
fn paint_ruler(painter: &Painter, graph: &Graph, bar_ticks: i32) {
    for tick in lines(graph.ticks, BEAT_TICKS, bar_ticks) {
        let (bar, beat) = (tick / bar_ticks + 1, tick % bar_ticks / BEAT_TICKS + 1);
        let place = pos2(graph.at(tick.into(), 0.0).x + 3.0, graph.rect.bottom() + RULER_HEIGHT / 2.0);
        let ink = if beat == 1 { color::MUTED } else { color::FAINT };
        painter.text(place, Align2::LEFT_CENTER, format!("{bar}.{beat}"), font::regular(10.0), ink);
    }
}

/// They start at the corner, or at the point before the one under the pointer.
fn paint_guides(painter: &Painter, graph: &Graph, lane: &Lane, part: Option<Part>) {
    let from = match part {
        Some(Part::Point(index @ 1..)) => lane.points().get(index - 1),
        _ => None,
    };
    let [tick, value] = from.map_or([0, 0], |point| [point.tick, point.value]).map(f64::from);
    for (name, slope) in GUIDES {
        let run = (f64::from(graph.ticks) - tick).min((f64::from(graph.values[1]) - value) / slope);
        let [start, end] = [0.0, run].map(|run| graph.at(tick + run, value + slope * run));
        if start.distance(end) > AXIS_WIDTH {
            painter.extend(Shape::dashed_line(
                &[start, end],
                Stroke::new(1.0, color::FAINT.gamma_multiply(0.7)),
                3.0,
                5.0,
            ));
            painter.text(
                start.lerp(end, 0.85) + vec2(-4.0, 3.0),
                Align2::RIGHT_TOP,
                name,
                font::regular(10.0),
                color::MUTED,
            );
        }
    }
}

fn paint_parts(painter: &Painter, graph: &Graph, lane: &Lane, lit: Option<Part>, accent: Color32) {
    let radius = if lane.points().len() as f32 * 14.0 > graph.rect.width() { 2.0 } else { 3.5 };
    for (index, point) in lane.points().iter().enumerate() {
        if let Some(segment) = pen::handle(graph, lane, index) {
            let ink = if lit == Some(Part::Handle(index)) { color::TEXT } else { accent.gamma_multiply(0.8) };
            painter.circle(graph.at_middle(&segment), 3.0, color::SCREEN, Stroke::new(1.2, ink));
        }
        let (radius, ink) =
            if lit == Some(Part::Point(index)) { (5.5, color::TEXT) } else { (radius, accent) };
        painter.circle_filled(graph.at_point(point), radius, ink);
    }
}
