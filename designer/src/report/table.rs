//! Tables that read the same in a terminal and on a page.

use std::fmt;

use resinc_engine::Phase;
use resinc_engine::bank::{Bank, Spec, Stage, Structure};
use resinc_units::text::escape_markup;

use crate::response::{CascadeErrors, decibels};
use crate::simulate::rates_hz;
use crate::structures::{Operations, storage, structure_name};

/// Rows of cells. The first row is the header.
pub(crate) struct Table(Vec<Vec<String>>);

impl Table {
    pub fn new(header: &[&str]) -> Self {
        Self(vec![header.iter().map(|title| title.to_string()).collect()])
    }

    pub fn row(&mut self, cells: &[&dyn fmt::Display]) {
        self.0.push(cells.iter().map(|cell| cell.to_string()).collect());
    }

    /// Each band's limit beside what was measured.
    pub fn spec(spec: &Spec, errors: CascadeErrors) -> Self {
        let mut table = Self::new(&["band", "limit", "measured"]);
        let ripple = |error: f64| format!("{error:.3e} ({} dB)", Self::figure(-decibels(1.0 - error)));
        let passband = format!("passband, to {} Hz", Self::figure(spec.pass_hz));
        table.row(&[&passband, &ripple(spec.pass_error), &ripple(errors.pass)]);
        let stopband = format!("stopband, from {} Hz", Self::figure(spec.stop_hz));
        table.row(&[&stopband, &Self::level(spec.stop_error), &Self::level(errors.stop)]);
        table.row(&[&"all images and aliases of a tone", &"", &Self::level(errors.residual)]);
        table
    }

    /// Each stage with its costs for one channel. The delay is in output frames.
    pub fn plan(bank: &Bank) -> Self {
        let mut table = Self::new(&[
            "stage",
            "output Hz",
            "structure",
            "taps",
            "stored",
            "mult/s",
            "add/s",
            "delay frames",
        ]);
        let (mut stored, mut totals) = (0, [0.0; 3]);
        let figures = |[multiplications, additions, delay]: [f64; 3], phase: Phase| {
            let delay = if phase == Phase::Linear { format!("{delay:.2}") } else { "varies".into() };
            [format!("{multiplications:.0}"), format!("{additions:.0}"), delay]
        };
        for (stage, &rate_hz) in bank.stages.iter().zip(&rates_hz(bank)[1..]) {
            let work = Operations::of(stage);
            let ticks_hz = rate_hz * f64::from(stage.down);
            let delay = (stage.length() - 1) as f64 / 2.0 * f64::from(bank.output_rate_hz) / ticks_hz;
            let costs = [work.multiplications * rate_hz, work.additions * rate_hz, delay];
            totals.iter_mut().zip(costs).for_each(|(total, cost)| *total += cost);
            stored += storage(stage);
            let [multiplications, additions, delay] = figures(costs, stage.phase);
            let (factor, rate) = (format!("{}/{}", stage.up, stage.down), Self::figure(rate_hz));
            let (structure, taps) = (structure_name(stage), taps(stage));
            table.row(&[
                &factor,
                &rate,
                &structure,
                &taps,
                &storage(stage),
                &multiplications,
                &additions,
                &delay,
            ]);
        }
        let [multiplications, additions, delay] = figures(totals, bank.phase());
        table.row(&[&"total", &"", &"", &"", &stored, &multiplications, &additions, &delay]);
        table
    }

    /// An amplitude, and the same in decibels.
    pub fn level(amplitude: f64) -> String {
        format!("{amplitude:.3e} ({:.1} dB)", decibels(amplitude))
    }

    /// Two decimals, or three significant digits if that is more, without zeros at the end.
    pub fn figure(value: f64) -> String {
        let decimals = (2.0 - value.abs().log10().floor()).clamp(2.0, 15.0) as usize;
        format!("{value:.decimals$}").trim_end_matches('0').trim_end_matches('.').into()
    }

    pub fn to_html(&self) -> String {
        let row = |(index, cells): (usize, &Vec<String>)| {
            let tag = if index == 0 { "th" } else { "td" };
            let cells: String =
                cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape_markup(cell))).collect();
            format!("<tr>{cells}</tr>\n")
        };
        format!(
            "<div class=\"table\"><table>\n{}</table></div>\n",
            self.0.iter().enumerate().map(row).collect::<String>()
        )
    }
}

impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column| {
            self.0.iter().filter_map(|row| row.get(column)).map(|cell: &String| cell.chars().count()).max()
        };
        let widths: Vec<usize> = (0..).map_while(width).collect();
        for row in &self.0 {
            let cell = |(column, (cell, &width)): (usize, (&String, &usize))| {
                if column == 0 { format!("{cell:<width$}") } else { format!("  {cell:>width$}") }
            };
            writeln!(
                formatter,
                "{}",
                row.iter().zip(&widths).enumerate().map(cell).collect::<String>().trim_end()
            )?;
        }
        Ok(())
    }
}

fn taps(stage: &Stage) -> String {
    let Structure::Masking(masking) = &stage.structure else { return stage.length().to_string() };
    let filters = [&masking.prototype, &masking.mask, &masking.complement_mask];
    let lengths: Vec<_> =
        filters.iter().filter(|taps| !taps.is_empty()).map(|taps| taps.len().to_string()).collect();
    format!("{}, K = {}", lengths.join("/"), masking.stretch)
}
