//! Races Resinc against other resamplers, and measures how clean each one is.
//!
//! - [`converters`] puts Resinc and its rivals behind one [`resampler`] interface, which a [`driver`] feeds with a [`job`].
//! - [`timing`] races drivers; [`quality`] measures passband, residual and lag.
//! - [`sections`] asks the questions that [`options`] picks.
//! - [`report`] prints the answers, plots them and writes the manual's page.

mod converters;
mod driver;
mod job;
mod options;
mod quality;
mod report;
mod resampler;
mod sections;
mod timing;

use anyhow::Result;
use clap::Parser;

use options::Options;
use report::Report;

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
