//! The questions that the benchmark asks, one to a section.

mod accuracy;
mod costs;
mod field;
mod files;
mod plugin;
mod races;

use anyhow::Result;
use clap::ValueEnum;

use crate::options::{Options, Section};
use crate::report::{Report, Table};

/// Runs the chosen sections, then sums up the races.
pub fn run(options: &Options, report: &mut Report) -> Result<()> {
    let mut summary = Table::new("summary", "Resinc's speed over that of the faster rival on each pair");
    let chosen = |section: &&Section| options.only.is_empty() || options.only.contains(section);
    for &section in Section::value_variants().iter().filter(chosen) {
        match section {
            Section::Accuracy => accuracy::run(options, report)?,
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
