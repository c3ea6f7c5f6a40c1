//! Plots speed against residual, as SVG whose text the viewer's own fonts draw.

use anyhow::Result;
use plotters::prelude::*;

use crate::converters::Contestant;

const SIZE: (u32, u32) = (960, 620);
const INK: RGBColor = RGBColor(40, 44, 52);
const GRID: RGBColor = RGBColor(228, 230, 234);
/// From Okabe and Ito's palette, which the colour-blind can tell apart.
const PROJECTS: [(&str, RGBColor); 4] = [
    ("Resinc", RGBColor(213, 94, 0)),
    ("libsoxr", RGBColor(0, 114, 178)),
    ("rubato", RGBColor(0, 158, 115)),
    ("libsamplerate", RGBColor(204, 121, 167)),
];
const LABEL_HEIGHT: i32 = 15;
const LETTER_WIDTH: i32 = 7;

/// One converter's place.
pub struct Point {
    pub contestant: Contestant,
    pub msps: f64,
    pub residual_db: f64,
}

/// Cleaner is to the right and faster is up.
pub fn speed_against_residual(title: &str, points: &[Point]) -> Result<String> {
    let span = |value: fn(&Point) -> f64| {
        points
            .iter()
            .map(value)
            .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
    };
    let (depths, speeds) = (span(|point| -point.residual_db), span(|point| point.msps));
    let font = |size: i32, colour: &RGBColor| ("sans-serif", size).into_font().color(colour);

    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
        area.fill(&WHITE)?;
        let mut chart = ChartBuilder::on(&area)
            .caption(title, font(22, &INK))
            .margin(16)
            .x_label_area_size(48)
            .y_label_area_size(64)
            .build_cartesian_2d(
                depths.0 - 6.0..depths.1 + 24.0,
                (speeds.0 / 1.5..speeds.1 * 1.5).log_scale(),
            )?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(GRID)
            .label_style(font(16, &INK))
            .axis_desc_style(font(17, &INK))
            .x_label_formatter(&|depth| format!("−{depth:.0}"))
            .y_label_formatter(&|msps| format!("{msps}"))
            .x_desc("worst residual, dB (cleaner to the right)")
            .y_desc("million output samples a second")
            .draw()?;

        let place = |point: &Point| (-point.residual_db, point.msps);
        let dots: Vec<(i32, i32)> = points.iter().map(|point| chart.backend_coord(&place(point))).collect();
        let mut taken: Vec<Extent> = dots.iter().map(|&(x, y)| [x - 5, y - 5, x + 5, y + 5]).collect();
        for (project, colour) in PROJECTS {
            let own = || points.iter().zip(&dots).filter(|(point, _)| point.contestant.project() == project);
            chart
                .draw_series(own().map(|(point, _)| Circle::new(place(point), 5, colour.filled())))?
                .label(project)
                .legend(move |(x, y)| Circle::new((x + 10, y), 5, colour.filled()));
            for (point, &dot) in own() {
                let label = point.contestant.setting();
                let corner = find_room(dot, LETTER_WIDTH * label.chars().count() as i32, &mut taken);
                area.draw(&Text::new(label, corner, font(15, &colour)))?;
            }
        }
        let mut legend = chart.configure_series_labels();
        legend.position(SeriesLabelPosition::LowerRight).background_style(WHITE).border_style(GRID);
        legend.label_font(font(17, &INK)).draw()?;
    }
    Ok(svg)
}

/// Left, top, right and bottom.
type Extent = [i32; 4];

/// The top left corner of the nearest place beside a dot where a label covers nothing.
fn find_room((x, y): (i32, i32), width: i32, taken: &mut Vec<Extent>) -> (i32, i32) {
    let places = [0, -8, 8, -16, 16, -24, 24].into_iter().flat_map(|rise| {
        let top = y + rise - LABEL_HEIGHT / 2;
        [x + 9, x - 9 - width].map(|left| [left, top, left + width, top + LABEL_HEIGHT])
    });
    let overlaps = |a: &Extent, b: &Extent| a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
    let best = places.min_by_key(|place| taken.iter().filter(|other| overlaps(place, other)).count());
    let best = best.expect("there are places to try");
    taken.push(best);
    (best[0], best[1] + 2)
}
