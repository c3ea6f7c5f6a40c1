//! `resinc-design export`.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use resinc_engine::bank::{Stage, Structure};

use super::files::BankArg;
use super::outcome::Outcome;
use crate::export::{self, Number};
use crate::quantize::Word;

const EXAMPLES: &str = "\
Examples:
  resinc-design export cd-to-dat.bank -o cd_to_dat.h --bits 24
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
            (Some(_), Some(path)) if is_another_kind(path) => {
                self.bank.check_is_not(path)?;
                return Err(
                    format!("{path:?} is named as a bank, a sound or a page: choose another name").into()
                );
            }
            (Some(format), _) => format,
            (None, None) => Format::Csv,
            (None, Some(path)) => {
                Format::from_str(&path.extension().unwrap_or_default().to_string_lossy(), true)
                    .map_err(|_| format!("{path:?} does not end in .csv, .json, .h or .rs: give --format"))?
            }
        };
        let mut bank = self.bank.load()?;
        if self.plain {
            let plain = |stage: &Stage| Structure::Polyphase(stage.impulse_response());
            bank.stages.iter_mut().for_each(|stage| stage.structure = plain(stage));
        }
        let number = self.bits.map_or(if self.single { Number::F32 } else { Number::F64 }, Number::Fixed);
        let name = self.name.clone().unwrap_or_else(|| self.bank.name());
        let text = match format {
            Format::Csv => export::csv(&bank, number),
            Format::Json => export::json(&bank, number),
            Format::C => export::c_header(&bank, number, &name),
            Format::Rust => export::rust(&bank, number, &name),
        };
        let Some(path) = output else { return Ok(text) };
        self.bank.write(path, text.as_bytes())?;
        Ok(format!("Saved {path:?}.\n"))
    }
}

/// Text may have any extension but those that the other commands write.
fn is_another_kind(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    ["bank", "wav", "html", "htm"].iter().any(|other| extension.eq_ignore_ascii_case(other))
}
