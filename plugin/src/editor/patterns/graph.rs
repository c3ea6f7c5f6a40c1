//! Where a lane lies on the screen, its grid and its curve.

use egui::{Color32, Mesh, Painter, Pos2, Rect, Stroke, lerp, pos2};
use resinc_look::color;

use crate::pattern::{BEAT_TICKS, Lane, LaneKind, Point, Segment};

/// Lines of the grid any closer than this are left out.
const LEAST_CELL_POINTS: f32 = 5.0;
const CURVE_PIECES: usize = 32;

#[derive(Clone, Copy)]
pub struct Graph {
    pub rect: Rect,
    pub ticks: i32,
    /// The values at the top and at the bottom.
    pub values: [i32; 2],
}

impl Graph {
    /// The input is at the top of both lanes: no lag, and full volume.
    pub fn new(rect: Rect, lane: &Lane, depth_ticks: i32) -> Self {
        let bottom = if lane.kind == LaneKind::Time { depth_ticks } else { 0 };
        Self { rect, ticks: lane.ticks(), values: [lane.kind.neutral(), bottom] }
    }

    pub fn at(&self, tick: f64, value: f64) -> Pos2 {
        let [top, bottom] = self.values.map(f64::from);
        self.rect
            .lerp_inside([(tick / f64::from(self.ticks)) as f32, ((value - top) / (bottom - top)) as f32])
    }

    pub fn at_point(&self, point: &Point) -> Pos2 {
        self.at(point.tick.into(), point.value.into())
    }

    pub fn at_middle(&self, segment: &Segment) -> Pos2 {
        self.at(segment.middle_tick(), segment.value_at(segment.middle_tick()))
    }

    /// The tick and the value at `place`, or at the nearest place inside.
    pub fn read(&self, place: Pos2) -> [f64; 2] {
        let share = (self.rect.clamp(place) - self.rect.min) / self.rect.size();
        let [top, bottom] = self.values.map(f64::from);
        [f64::from(share.x) * f64::from(self.ticks), lerp(top..=bottom, f64::from(share.y))]
    }

    /// The lines of the snap, of the beats and of the bars.
    pub fn paint_grid(&self, painter: &Painter, cell_ticks: i32, bar_ticks: i32) {
        let has_room =
            |spacing: i32| self.rect.width() * spacing as f32 / self.ticks as f32 >= LEAST_CELL_POINTS;
        for (spacing, ink) in
            [(cell_ticks, color::GRID), (BEAT_TICKS, color::LINE), (bar_ticks, color::HOVERED)]
        {
            for tick in
                lines(self.ticks, spacing, bar_ticks).filter(|_| has_room(spacing)).chain([self.ticks])
            {
                painter.vline(self.at(tick.into(), 0.0).x, self.rect.y_range(), Stroke::new(1.0, ink));
            }
        }
    }

    /// The curve, with what lies between it and the value `ground` shaded. Jumps are faint.
    pub fn paint_curve(&self, painter: &Painter, lane: &Lane, ground: i32, stroke: Stroke) {
        let (mut shade, mut last) = (Mesh::default(), self.at_point(&lane.points()[0]));
        let jump = Stroke::new(1.0, stroke.color.gamma_multiply(0.4));
        let ground_y = self.at(0.0, ground.into()).y;
        for segment in lane.segments() {
            let pieces = if segment.bend == 0.0 { 1 } else { CURVE_PIECES };
            let [start, end] = segment.ticks.map(f64::from);
            let ticks = (0..=pieces).map(|piece| lerp(start..=end, piece as f64 / pieces as f64));
            let way: Vec<_> = ticks.map(|tick| self.at(tick, segment.value_at(tick))).collect();
            for pair in way.windows(2) {
                shade_under(&mut shade, [pair[0], pair[1]], ground_y, stroke.color.gamma_multiply(0.1));
            }
            painter.line_segment([std::mem::replace(&mut last, way[pieces]), way[0]], jump);
            painter.line(way, stroke);
        }
        painter.line_segment([last, self.at_point(&lane.points()[lane.points().len() - 1])], jump);
        painter.add(shade);
    }
}

/// The ticks of a grid that starts anew with every bar.
pub fn lines(ticks: i32, spacing: i32, bar_ticks: i32) -> impl Iterator<Item = i32> {
    let bars = (0..ticks).step_by(bar_ticks as usize);
    bars.flat_map(move |bar| (bar..ticks.min(bar + bar_ticks)).step_by(spacing as usize))
}

fn shade_under(mesh: &mut Mesh, [from, to]: [Pos2; 2], ground_y: f32, ink: Color32) {
    let first = mesh.vertices.len() as u32;
    [from, to, pos2(from.x, ground_y), pos2(to.x, ground_y)]
        .into_iter()
        .for_each(|corner| mesh.colored_vertex(corner, ink));
    mesh.add_triangle(first, first + 1, first + 2);
    mesh.add_triangle(first + 1, first + 2, first + 3);
}
