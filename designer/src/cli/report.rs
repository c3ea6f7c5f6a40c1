//! `resinc-design report`.

use std::path::PathBuf;

use super::files::{BankArg, check_destination, destination};
use super::outcome::Outcome;
use super::progress::Progress;
use super::warnings::warn;
use crate::error::quoted;
use crate::report::{Table, html, summed_images_warning};
use crate::response::CascadeResponse;

const EXAMPLES: &str = "\
Examples:
  resinc-design report cd-to-dat.bank -o report.html
  resinc-design report master:96000:44100";

/// Show a bank's plan, costs and measured response, and plot them on one web page
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    bank: BankArg,
    /// Write the page here. Without it, the tables alone are printed
    #[arg(short, long, value_name = "FILE.html", value_parser = destination(&["html", "htm"]))]
    output: Option<PathBuf>,
}

impl Args {
    pub fn run(&self) -> Outcome {
        let bank = self.bank.load()?;
        self.output.as_deref().map(check_destination).transpose()?;
        let progress = Progress::start("measuring");
        let errors = CascadeResponse::new(&bank)?.errors();
        let text = match &self.output {
            None => format!("{}\n{}", Table::plan(&bank), Table::spec(&bank.spec, errors)),
            Some(path) => {
                self.bank.write(&[(path, html(&bank, &self.bank.name())?)])?;
                format!("Saved {}.\n", quoted(path))
            }
        };
        drop(progress);
        warn(summed_images_warning(&bank.spec, errors.residual));
        Ok(text)
    }
}
