//! `resinc-design export`.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use resinc_engine::bank::{Stage, Structure};

use super::files::{BankArg, check_may_be_text, format_of};
use super::outcome::Outcome;
use super::warnings::{missed_spec_warning, unscaled_warning, warn};
use crate::error::quoted;
use crate::export::{self, Language, Number};
use crate::quantize::Word;

const EXAMPLES: &str = "\
Examples:
  resinc-design export cd-to-dat.bank -o cd_to_dat.h --bits 24 --scale
  resinc-design export high:44100:48000 --format rust --single > filters.rs
  resinc-design export cd-to-dat.bank --format json

The coefficients carry each stage's gain: stuff zeros, convolve, discard, and nothing more.";

/// Write a bank's coefficients as CSV, JSON, a C header or Rust source
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    bank: BankArg,
    /// Write here instead of printing
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// What to write [default: by the output's extension, or csv when printing]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    /// Write fixed-point integers of this word length, sign included: 2 to 53
    #[arg(short, long)]
    bits: Option<Word>,
    /// Give each filter as many fraction bits as let its largest coefficient fill the word
    #[arg(long, requires = "bits", conflicts_with = "single")]
    scale: bool,
    /// Write single-precision floating point instead of double
    #[arg(long, conflicts_with = "bits")]
    single: bool,
    /// Write each stage as the one plain filter that its structure amounts to
    #[arg(long)]
    plain: bool,
    /// What the identifiers in C and Rust start with [default: the bank's name]
    #[arg(long)]
    name: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Csv,
    Json,
    #[value(alias = "h", alias = "hpp")]
    C,
    #[value(alias = "rs")]
    Rust,
}

impl Args {
    pub fn run(&self) -> Outcome {
        let output = self.output.as_deref().filter(|path| *path != Path::new("-"));
        let format = match (self.format, output) {
            (Some(format), Some(path)) => {
                self.bank.check_is_not(path)?;
                check_may_be_text(path)?;
                format
            }
            (format, None) => format.unwrap_or(Format::Csv),
            (None, Some(path)) => format_of(path, ".csv, .json, .h or .rs")?,
        };
        let mut bank = self.bank.load()?;
        if self.plain {
            let plain = |stage: &Stage| Structure::Polyphase(stage.impulse_response());
            bank.stages.iter_mut().for_each(|stage| stage.structure = plain(stage));
        }
        let word = self.bits.map(|word| word.scaled(self.scale));
        let number = word.map_or(if self.single { Number::F32 } else { Number::F64 }, Number::Fixed);
        let unscaled = word.and_then(|word| unscaled_warning(&bank, word));
        warn(unscaled.or_else(|| missed_spec_warning(&bank, &number.round_bank(&bank))));
        let name = self.name.clone().unwrap_or_else(|| self.bank.name());
        let text = match format {
            Format::Csv => export::csv(&bank, number),
            Format::Json => export::json(&bank, number),
            Format::C => export::bank_source(Language::C, &bank, number, &name),
            Format::Rust => export::bank_source(Language::Rust, &bank, number, &name),
        };
        let Some(path) = output else { return Ok(text) };
        self.bank.write(&[(path, text)])?;
        Ok(format!("Saved {}.\n", quoted(path)))
    }
}
