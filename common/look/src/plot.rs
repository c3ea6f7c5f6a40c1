//! Curves on a pair of axes.

use std::ops::RangeInclusive;

use egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Shape, Stroke, Ui, lerp, pos2, remap, vec2};

use crate::{color, font, screen};

/// A range of values, and the labelled grid lines across it.
#[derive(Clone, Debug)]
pub struct Axis {
    range: RangeInclusive<f32>,
    logarithmic: bool,
    ticks: Vec<(f32, String)>,
    least_label_width: f32,
}

impl Axis {
    /// An even axis with about `ticks` lines at round values, each labelled with `unit` after it.
    pub fn linear(range: RangeInclusive<f32>, ticks: usize, unit: &str) -> Self {
        let rough = (range.end() - range.start()) / ticks.max(1) as f32;
        let decade = 10_f32.powf(rough.log10().floor());
        let step = decade * [1.0, 2.0, 5.0].into_iter().find(|step| step * decade >= rough).unwrap_or(10.0);
        let decimals = (-step.log10()).ceil().clamp(0.0, 9.0) as usize;
        // Adding zero turns -0 into 0.
        let values = (0..=ticks).map(|tick| ((range.start() / step).ceil() + tick as f32) * step + 0.0);
        let label = |value: f32| (value, format!("{value:.decimals$}{unit}").replace('-', "\u{2212}"));
        let ticks = values.filter(|value| range.contains(value)).map(label).collect();
        Self { range, logarithmic: false, ticks, least_label_width: 0.0 }
    }

    /// A logarithmic axis in hertz, with lines at 1, 2 and 5 of each decade.
    pub fn frequency(range_hz: RangeInclusive<f32>) -> Self {
        let values = (1..7).flat_map(|decade| [1, 2, 5].map(|step| (step * 10_u32.pow(decade)) as f32));
        let label = |hz: f32| (hz, if hz < 1000.0 { format!("{hz}") } else { format!("{}k", hz / 1000.0) });
        let ticks = values.filter(|hz| range_hz.contains(hz)).map(label).collect();
        Self { range: range_hz, logarithmic: true, ticks, least_label_width: 0.0 }
    }

    /// Keeps at least this much room for an upright axis's labels, so that stacked plots line up.
    #[must_use]
    pub fn label_width(self, least_label_width: f32) -> Self {
        Self { least_label_width, ..self }
    }

    /// How far along the axis `value` lies, from 0 to 1.
    fn fraction(&self, value: f32) -> f32 {
        let scale = |value: f32| if self.logarithmic { value.max(f32::MIN_POSITIVE).ln() } else { value };
        let (start, end) = (scale(*self.range.start()), scale(*self.range.end()));
        if start == end { 0.5 } else { remap(scale(value), start..=end, 0.0..=1.0) }
    }
}

/// A screen with a grid, on which curves are drawn in the axes' units.
pub struct Plot {
    painter: Painter,
    area: Rect,
    x: Axis,
    y: Axis,
}

impl Plot {
    /// Draws the screen, grid and labels in `rect`. The top 30 points stay free for a [`Self::legend`].
    pub fn new(ui: &Ui, rect: Rect, x: Axis, y: Axis) -> Self {
        let painter = screen(ui, rect);
        let text = |label: &String| painter.layout_no_wrap(label.clone(), font::regular(10.0), color::FAINT);
        let gutter =
            y.ticks.iter().map(|(_, label)| text(label).size().x).fold(y.least_label_width, f32::max);
        let area = Rect::from_min_max(rect.min + vec2(gutter + 16.0, 34.0), rect.max - vec2(14.0, 24.0));
        let grid = Stroke::new(1.0, color::GRID);
        let mut labelled_until = f32::MIN;
        for (value, label) in &x.ticks {
            let (across, label) = (lerp(area.x_range(), x.fraction(*value)), text(label));
            painter.vline(across, area.y_range(), grid);
            let left = across - label.size().x / 2.0;
            // In a narrow plot, a label that would touch the last is left out.
            if left > labelled_until + 4.0 {
                labelled_until = left + label.size().x;
                painter.galley(pos2(left, area.bottom() + 5.0), label, color::FAINT);
            }
        }
        for (value, label) in &y.ticks {
            let (down, label) = (lerp(area.bottom_up_range(), y.fraction(*value)), text(label));
            painter.hline(area.x_range(), down, grid);
            painter.galley(
                pos2(area.left() - 6.0, down) - label.size() * vec2(1.0, 0.5),
                label,
                color::FAINT,
            );
        }
        Self { painter, area, x, y }
    }

    /// Joins `[x, y]` points. What lies outside the axes is drawn on their edge.
    pub fn line(&self, points: impl IntoIterator<Item = [f32; 2]>, color: Color32) {
        self.painter.line(self.positions(points), Stroke::new(1.5, color));
    }

    /// Shades under `[x, y]` points, fading from `color` at the top of the plot.
    pub fn fill(&self, points: impl IntoIterator<Item = [f32; 2]>, color: Color32) {
        let mut mesh = Mesh::default();
        for (index, top) in (0..).zip(self.positions(points)) {
            mesh.colored_vertex(top, color.gamma_multiply(remap(top.y, self.area.y_range(), 1.0..=0.15)));
            mesh.colored_vertex(pos2(top.x, self.area.bottom()), color.gamma_multiply(0.15));
            if index > 0 {
                mesh.add_triangle(2 * index - 2, 2 * index - 1, 2 * index);
                mesh.add_triangle(2 * index - 1, 2 * index, 2 * index + 1);
            }
        }
        self.painter.add(mesh);
    }

    /// A dashed upright line at `x`, with `label` beside it. Outside the axis nothing is drawn.
    pub fn marker(&self, x: f32, label: &str, color: Color32) {
        if !self.x.range.contains(&x) {
            return;
        }
        let fraction = self.x.fraction(x);
        let ends = [0.0, 1.0].map(|down| self.area.lerp_inside([fraction, down]));
        self.painter.extend(Shape::dashed_line(&ends, Stroke::new(1.0, color), 4.0, 3.0));
        let (offset, anchor) =
            if fraction > 0.5 { (-6.0, Align2::RIGHT_TOP) } else { (6.0, Align2::LEFT_TOP) };
        self.painter.text(ends[0] + vec2(offset, 3.0), anchor, label, font::strong(10.5), color);
    }

    /// Names the curves, above the plot.
    pub fn legend(&self, entries: &[(&str, Color32)]) {
        legend(&self.painter, self.area.left_top() + vec2(3.0, -17.0), entries);
    }

    fn positions(&self, points: impl IntoIterator<Item = [f32; 2]>) -> Vec<Pos2> {
        let fractions = points.into_iter().map(|[x, y]| [self.x.fraction(x), 1.0 - self.y.fraction(y)]);
        let drawable = fractions.filter(|point| !point.iter().any(|fraction| fraction.is_nan()));
        drawable.map(|point| self.area.lerp_inside(point.map(|fraction| fraction.clamp(0.0, 1.0)))).collect()
    }
}

/// A row of coloured dots with their names, starting with a dot at `place`.
pub fn legend(painter: &Painter, mut place: Pos2, entries: &[(&str, Color32)]) {
    for &(name, swatch) in entries {
        painter.circle_filled(place, 3.0, swatch);
        let start = place + vec2(8.0, 0.0);
        place.x =
            painter.text(start, Align2::LEFT_CENTER, name, font::regular(11.0), color::MUTED).right() + 16.0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis) -> Vec<String> {
        axis.ticks.into_iter().map(|(_, label)| label).collect()
    }

    #[test]
    fn ticks_fall_on_round_values() {
        assert_eq!(labels(Axis::linear(-0.25..=0.25, 3, " ms")), ["−0.2 ms", "0.0 ms", "0.2 ms"]);
        assert_eq!(labels(Axis::frequency(300.0..=2000.0)), ["500", "1k", "2k"]);
    }

    #[test]
    fn an_empty_range_has_no_ticks_and_still_places_points() {
        let axis = Axis::linear(3.0..=3.0, 4, "");
        assert_eq!((axis.ticks.len(), axis.fraction(3.0)), (0, 0.5));
    }
}
