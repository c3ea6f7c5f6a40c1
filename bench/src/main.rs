//! Races Resinc against other resamplers, and measures how clean each one is.
//!
//! - [`converters`] puts Resinc and its rivals behind one interface, which a [`driver`] feeds with a [`job`].
//! - [`timing`] races drivers; [`quality`] measures passband, residual and lag.
//! - [`sections`] asks the questions; [`report`] prints the answers, plots them and writes the manual's page.

mod converters;
mod driver;
mod job;
mod quality;
mod report;
mod sections;
mod timing;

use anyhow::Result;
use clap::Parser;

use job::Pair;
use report::Report;
use sections::Section;
use timing::Effort;

const EXAMPLES: &str = "\
Examples:
  cargo xtask bench
  cargo xtask bench --only realtime --pair 44100:48000 --quick
  cargo xtask bench --only high,master --channels 2 --json
  cargo xtask bench --write-docs";

/// Races Resinc against other resamplers. Run it on a quiet machine.
#[derive(Parser)]
#[command(name = "cargo xtask bench", bin_name = "cargo xtask bench", after_help = EXAMPLES)]
struct Options {
    /// Run only these sections
    #[arg(long, value_name = "SECTIONS", value_delimiter = ',')]
    only: Vec<Section>,
    /// Race these rates in place of the usual seven pairs
    #[arg(long, value_name = "FROM:TO", value_delimiter = ',')]
    pair: Vec<Pair>,
    /// Race these channel counts
    #[arg(long, value_name = "COUNTS", value_delimiter = ',', default_value = "1,2")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=256))]
    channels: Vec<u16>,
    /// Give every converter blocks of this many frames
    #[arg(long, value_name = "FRAMES", value_parser = clap::value_parser!(u32).range(1..=65_536))]
    block: Option<u32>,
    /// Time fewer and shorter runs, and leave out the races' passband, residual and lag
    #[arg(long)]
    quick: bool,
    /// Run Resinc alone, as for a profile
    #[arg(long)]
    no_rivals: bool,
    /// Print JSON in place of tables
    #[arg(long)]
    json: bool,
    /// Put the tables and the plot into docs/performance.md and docs/benchmarks.md
    #[arg(long, conflicts_with_all = ["pair", "channels", "block", "quick", "no_rivals"])]
    write_docs: bool,
}

impl Options {
    fn pairs(&self) -> &[Pair] {
        if self.pair.is_empty() { &Pair::USUAL } else { &self.pair }
    }

    fn effort(&self) -> Effort {
        if self.quick { Effort::QUICK } else { Effort::FULL }
    }
}

fn main() -> Result<()> {
    let options = Options::parse();
    if cfg!(debug_assertions) {
        anyhow::ensure!(!options.write_docs, "a debug build's timings do not belong in the manual");
        eprintln!("warning: this is a debug build, so its timings mean nothing");
    }
    let mut report = Report::new(!options.json);
    sections::run(&options, &mut report)?;
    if options.json {
        println!("{:#}", report.json());
    }
    if options.write_docs {
        report.write_docs()?;
    }
    Ok(())
}
