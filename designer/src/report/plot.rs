//! Labelled axes with curves, limits and an optional picture, as SVG.

use std::error::Error;
use std::ops::Range;

use base64::Engine;
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use resinc_units::text::escape_markup;

/// Plotters draws on whole units, so the drawing is this many units to a pixel.
const UNITS: u32 = 4;
const SIZE: (u32, u32) = (520, 300);
/// Ticks that need more are written with an exponent.
const MAX_DECIMALS: usize = 7;
const INK: RGBColor = RGBColor(40, 46, 56);
const GRID: RGBColor = RGBColor(226, 230, 235);
const LIMIT: RGBColor = RGBColor(214, 57, 46);
const CURVES: [RGBColor; 3] = [RGBColor(28, 104, 196), RGBColor(226, 140, 20), RGBColor(36, 150, 84)];

type Chart<'a, 'svg> = ChartContext<'a, SVGBackend<'svg>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

/// A quantity with its unit, and the span of it that is shown.
pub(super) struct Axis {
    pub label: &'static str,
    pub range: Range<f64>,
}

/// Points joined by a line, from left to right.
pub(super) type Line = Vec<(f64, f64)>;

pub(super) struct Plot {
    title: String,
    x: Axis,
    y: Axis,
    curves: Vec<Line>,
    limits: Vec<Line>,
    picture: Option<Picture>,
}

/// A PNG that fills the axes, and one that shows what its colours stand for.
struct Picture {
    png: Vec<u8>,
    key_png: Vec<u8>,
    key: Axis,
}

impl Axis {
    pub fn new(label: &'static str, range: Range<f64>) -> Self {
        let usable = range.start.is_finite() && range.end.is_finite() && range.start < range.end;
        Self { label, range: if usable { range } else { 0.0..1.0 } }
    }

    /// An axis that holds `values` with a margin, and is at least `least_span` long.
    pub fn around(label: &'static str, values: impl Iterator<Item = f64>, least_span: f64) -> Self {
        let (low, high) = values
            .filter(|value| value.is_finite())
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)));
        let reach = 0.6 * (high - low).max(least_span);
        Self::new(label, (low + high) / 2.0 - reach..(low + high) / 2.0 + reach)
    }

    /// As many decimals as tell neighbouring ticks apart.
    fn tick(&self, value: f64) -> String {
        let decimals = (1.0 - (self.range.end - self.range.start).log10()).ceil().max(0.0) as usize;
        let text = format!("{value:.decimals$}");
        if decimals > MAX_DECIMALS {
            let rounded = text.parse().unwrap_or(value);
            return if rounded == 0.0 { "0".into() } else { format!("{rounded:e}").replace('-', "\u{2212}") };
        }
        let text = if decimals > 0 { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
        if text == "-0" { "0".into() } else { text.replace('-', "\u{2212}") }
    }

    fn clamp(&self, value: f64) -> f64 {
        value.max(self.range.start).min(self.range.end)
    }
}

impl Plot {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, curves: Vec::new(), limits: Vec::new(), picture: None }
    }

    pub fn curve(mut self, line: Line) -> Self {
        self.curves.push(thin(line, &self.x.range));
        self
    }

    /// A dashed line that the spec forbids the curves to cross.
    pub fn limit(mut self, line: Line) -> Self {
        self.limits.push(line);
        self
    }

    pub fn picture(self, png: Vec<u8>, key_png: Vec<u8>, key: Axis) -> Self {
        Self { picture: Some(Picture { png, key_png, key }), ..self }
    }

    pub fn to_svg(&self) -> String {
        let mut drawing = String::new();
        let images = self.draw(&mut drawing).expect("drawing into a string has no way to fail");
        let body = drawing.split_once('>').map_or("", |(_, body)| body).trim_end().trim_end_matches("</svg>");
        let (width, height) = SIZE;
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" role="img" width="{width}" height="{height}" viewBox="0 0 {} {}" stroke-linejoin="round"><title>{}</title>{body}{images}</svg>"#,
            width * UNITS,
            height * UNITS,
            escape_markup(&self.title),
        )
    }

    /// Returns the elements for the picture, which plotters cannot embed without a codec.
    fn draw(&self, svg: &mut String) -> Result<String, Box<dyn Error>> {
        let page = SVGBackend::with_string(svg, (SIZE.0 * UNITS, SIZE.1 * UNITS)).into_drawing_area();
        page.fill(&WHITE)?;
        let page = page.margin(8 * UNITS, 6 * UNITS, 6 * UNITS, 14 * UNITS).titled(&self.title, font(17))?;
        let key_width = if self.picture.is_some() { 90 } else { 0 };
        let (left, right) = page.split_horizontally((SIZE.0 - 20 - key_width) * UNITS);
        let mut chart = axes(&left, Some(&self.x), &self.y)?;
        let inside = |line: &[(f64, f64)]| -> Line {
            line.iter().map(|&(x, y)| (self.x.clamp(x), self.y.clamp(y))).collect()
        };
        for (line, colour) in self.curves.iter().zip(CURVES.iter().cycle()) {
            // A curve that has left the axes is not drawn along their edge.
            let outside = |y: f64| (y - self.y.clamp(y)).signum() * f64::from(y != self.y.clamp(y));
            for piece in line.chunk_by(|left, right| outside(left.1) * outside(right.1) <= 0.0) {
                if piece.len() > 1 {
                    chart.draw_series(LineSeries::new(inside(piece), colour.stroke_width(UNITS + 1)))?;
                }
            }
        }
        for line in &self.limits {
            let style = LIMIT.stroke_width(UNITS);
            chart.draw_series(DashedLineSeries::new(inside(line), 7 * UNITS, 4 * UNITS, style))?;
        }
        let Some(Picture { png, key_png, key }) = &self.picture else { return Ok(String::new()) };
        Ok(image(&chart, png) + &image(&axes(&right.margin(0, 0, 10 * UNITS, 0), None, key)?, key_png))
    }
}

fn font(size: u32) -> TextStyle<'static> {
    ("sans-serif", size * UNITS).into_font().color(&INK)
}

/// Without `x`, draws the one axis of a colour key.
fn axes<'a, 'svg>(
    area: &'a DrawingArea<SVGBackend<'svg>, Shift>,
    x: Option<&Axis>,
    y: &Axis,
) -> Result<Chart<'a, 'svg>, Box<dyn Error>> {
    let widest_tick = y.tick(y.range.start / 7.0).chars().count().min(10) as u32;
    let mut chart = ChartBuilder::on(area)
        .margin_top(6 * UNITS)
        .x_label_area_size(36 * UNITS)
        .y_label_area_size((36 + 6 * widest_tick.max(5)) * UNITS)
        .build_cartesian_2d(x.map_or(0.0..1.0, |x| x.range.clone()), y.range.clone())?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(GRID.stroke_width(UNITS))
        .axis_style(INK.stroke_width(UNITS))
        .set_all_tick_mark_size(3 * UNITS)
        .x_labels(x.map_or(0, |_| 10))
        .y_labels(10)
        .x_label_formatter(&|value| x.map_or(String::new(), |x| x.tick(*value)))
        .y_label_formatter(&|value| y.tick(*value))
        .label_style(font(14))
        .x_desc(x.map_or("", |x| x.label))
        .y_desc(y.label)
        .axis_desc_style(font(15))
        .draw()?;
    Ok(chart)
}

fn image(chart: &Chart, png: &[u8]) -> String {
    let (columns, rows) = chart.plotting_area().get_pixel_range();
    format!(
        r#"<image x="{}" y="{}" width="{}" height="{}" preserveAspectRatio="none" href="data:image/png;base64,{}"/>"#,
        columns.start,
        rows.start,
        columns.len(),
        rows.len(),
        base64::engine::general_purpose::STANDARD.encode(png)
    )
}

/// Keeps the lowest and the highest point of each pixel's width, so that no peak is lost.
fn thin(mut line: Line, range: &Range<f64>) -> Line {
    line.retain(|(x, y)| (range.start..=range.end).contains(x) && !y.is_nan());
    let column = |x: f64| ((x - range.start) / (range.end - range.start) * f64::from(SIZE.0)) as u32;
    let mut kept = Line::new();
    for points in line.chunk_by(|left, right| column(left.0) == column(right.0)) {
        let by_height = |left: &&(f64, f64), right: &&(f64, f64)| left.1.total_cmp(&right.1);
        let mut extremes: Line = [points.iter().min_by(by_height), points.iter().max_by(by_height)]
            .into_iter()
            .flatten()
            .copied()
            .collect();
        extremes.sort_by(|left, right| left.0.total_cmp(&right.0));
        extremes.dedup();
        kept.extend(extremes);
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_a_lone_peak() {
        let line = (0..100_000).map(|x| (f64::from(x), f64::from(x == 54_321))).collect();
        let kept = thin(line, &(0.0..100_000.0));
        assert!(kept.len() <= 2 * SIZE.0 as usize && kept.contains(&(54_321.0, 1.0)));
    }

    #[test]
    fn ticks_have_the_decimals_that_the_span_needs() {
        assert_eq!(Axis::new("", -1e-5..1e-5).tick(-5.000_000_1e-6), "\u{2212}0.000005");
        assert_eq!(Axis::new("", 0.0..200.0).tick(100.0), "100");
        assert_eq!(Axis::new("", -1.0..1.0).tick(-1e-17), "0");
    }
}
