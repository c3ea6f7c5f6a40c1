//! The questions that the benchmark asks, one to a section.

mod costs;
mod field;
mod files;
mod plugin;
mod races;

use anyhow::Result;
use clap::ValueEnum;

use crate::options::{Options, Section};
use crate::report::{Cell, Report, Table};

/// Runs the chosen sections, then sums them up against their targets.
pub fn run(options: &Options, report: &mut Report) -> Result<()> {
    let mut summary = Table::new("summary", "Resinc's speed over that of the faster rival on each pair");
    let chosen = |section: &&Section| options.only.is_empty() || options.only.contains(section);
    for &section in Section::value_variants().iter().filter(chosen) {
        match section {
            Section::Setup => costs::setup(options, report)?,
            Section::Field => field::run(options, report)?,
            Section::Rates => costs::rates(options, report)?,
            Section::Blocks => costs::blocks(options, report)?,
            Section::Signals => costs::signals(options, report)?,
            Section::Channels => costs::channels(options, report)?,
            Section::Files => files::run(options, report)?,
            Section::Plugin => plugin::run(report)?,
            race => races::run(race, options, report, &mut summary)?,
        }
    }
    report.add(summary);
    Ok(())
}

/// What a figure should be.
#[derive(Clone, Copy)]
enum Target {
    AtLeast(f64),
    AtMost(f64),
    /// For two costs that should be alike, where the timer's scatter would otherwise decide.
    AtMostAbout(f64),
    None,
}

impl Target {
    const SCATTER: f64 = 0.1;

    /// The last two columns of a row.
    fn judge(self, value: f64, unit: &str) -> [(&'static str, Cell); 2] {
        let (target, is_met) = match self {
            Self::AtLeast(limit) => (format!("≥ {limit}{unit}"), value >= limit),
            Self::AtMost(limit) => (format!("≤ {limit}{unit}"), value <= limit),
            Self::AtMostAbout(limit) => (format!("≲ {limit}{unit}"), value <= limit * (1.0 + Self::SCATTER)),
            Self::None => return [("target", Cell::empty()), ("met", Cell::empty())],
        };
        [("target", Cell::text(target)), ("met", Cell::verdict(is_met))]
    }
}
