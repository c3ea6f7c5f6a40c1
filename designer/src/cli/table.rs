//! `resinc-design table`.

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use resinc_signal::tone::sine_amplitude;
use serde_json::json;

use super::files::{check_destination, check_may_be_text, format_of};
use super::outcome::{Outcome, json_text};
use crate::cascade::Factor;
use crate::error::quoted;
use crate::export::{Language, table_source};
use crate::report::Table;
use crate::response::decibels;
use crate::table_bounds::{WingTable, WordLengths, linear_bound, nearest_bound};
use crate::whole_file::write_whole;

/// The test tone lasts this many frames of the lower rate, beyond the table's reach.
const TONE_FRAMES: f64 = 500.0;

const EXAMPLES: &str = "\
Examples:
  resinc-design table --bits 16
  resinc-design table --bits 15 -o sinc.h
  resinc-design table --bits 24 --index-bits 9 --fraction-bits 8 --ratio 147/160
  resinc-design table --bits 12 --zero-crossings 8 --beta 7 --json";

/// Size Smith and Gossett's interpolation table, set its error beside their bounds, and export it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The word length of an entry, nc
    #[arg(short, long, default_value_t = 16)]
    bits: u32,
    /// There are 2 to this power entries per zero crossing, nl [default: 1 + bits / 2]
    #[arg(long, value_name = "BITS")]
    index_bits: Option<u32>,
    /// The bits of the fraction between two entries [default: bits / 2]
    #[arg(long, value_name = "BITS")]
    fraction_bits: Option<u32>,
    /// The zero crossings in one wing of the sinc
    #[arg(long, value_name = "N", default_value_t = 13)]
    zero_crossings: u32,
    /// The shape of Kaiser's window
    #[arg(long, default_value_t = 9.0, allow_negative_numbers = true)]
    beta: f64,
    /// Also convert a tone at a tenth of the lower rate by this ratio, and measure its SNR
    #[arg(long, value_name = "OUT/IN")]
    ratio: Option<Factor>,
    /// Print JSON, with the entries and their differences
    #[arg(long)]
    json: bool,
    /// Save the table as a C header or Rust source
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The language. Without -o, the source is printed in place of the errors [default: by the output's extension]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    /// What the identifiers start with [default: the output's name, or sinc]
    #[arg(long)]
    name: Option<String>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    #[value(alias = "h", alias = "hpp")]
    C,
    #[value(alias = "rs")]
    Rust,
}

impl Args {
    pub fn run(&self) -> Outcome {
        let mut words = WordLengths::for_entry_bits(self.bits)?;
        words.index_bits = self.index_bits.unwrap_or(words.index_bits);
        words.fraction_bits = self.fraction_bits.unwrap_or(words.fraction_bits);
        let wing = WingTable::new(words, self.zero_crossings, self.beta)?;
        let file = self.output.as_deref().filter(|path| *path != Path::new("-"));
        let source = self.source(&wing, file)?;
        if let (Some(source), None) = (&source, file) {
            if self.json || self.ratio.is_some() {
                return Err(
                    "the source cannot be printed along with --json or --ratio: save it with -o".into()
                );
            }
            return Ok(source.clone());
        }
        let per_crossing = words.entries_per_crossing();
        let errors = [
            ("nearest_bound", "bound on the nearest entry alone", nearest_bound(per_crossing as f64)),
            ("linear_bound", "bound on linear interpolation alone", linear_bound(per_crossing as f64)),
            ("error_bound", "bound on a lookup, with all rounding", words.error_bound()),
            ("measured_error", "measured on a lookup", wing.measured_error()),
        ];
        let snr_db = self.ratio.map(|ratio| self.snr_db(&wing, ratio)).transpose()?;
        write_whole(file.zip(source).as_slice())?;

        if self.json {
            let mut fields = json!({
                "bits": words.entry_bits,
                "index_bits": words.index_bits,
                "fraction_bits": words.fraction_bits,
                "snr_db": snr_db,
                "entries": wing.entries(),
                "differences": wing.differences(),
            });
            errors.iter().for_each(|(field, _, error)| fields[field] = (*error).into());
            return json_text(fields);
        }
        let mut table = Table::new(&["error", "size", &format!("in units of 2^-{}", self.bits)]);
        for (_, name, error) in errors {
            table.row(&[&name, &Table::level(error), &format!("{:.3}", error * f64::from(self.bits).exp2())]);
        }
        Ok(format!(
            "{} entries of {} bits: {per_crossing} per zero crossing, read with {} more bits of fraction.\n\n{table}{}{}",
            wing.entries().len(),
            words.entry_bits,
            words.fraction_bits,
            snr_db.map_or(String::new(), |db| format!("\nThe tone's SNR is {db:.1} dB.\n")),
            file.map_or(String::new(), |path| format!("\nSaved {}.\n", quoted(path))),
        ))
    }

    /// The table as source, if that is asked for.
    fn source(&self, wing: &WingTable, file: Option<&Path>) -> Outcome<Option<String>> {
        file.map(|path| check_may_be_text(path).and(check_destination(path))).transpose()?;
        let format = match (self.format, file) {
            (Some(format), _) => format,
            (None, Some(path)) => format_of(path, ".h or .rs")?,
            (None, None) if self.output.is_none() && self.name.is_none() => return Ok(None),
            (None, None) => return Err("give --format, or -o with a .h or .rs file".into()),
        };
        let language = match format {
            Format::C => Language::C,
            Format::Rust => Language::Rust,
        };
        let stem = file.and_then(Path::file_stem).map_or("sinc".into(), |stem| stem.to_string_lossy());
        Ok(Some(table_source(language, wing, self.name.as_deref().unwrap_or(&stem))))
    }

    fn snr_db(&self, wing: &WingTable, ratio: Factor) -> Outcome<f64> {
        let ratio = f64::from(ratio.up) / f64::from(ratio.down);
        wing.resample(&[], ratio)?;
        let (scale, crossings) = (ratio.min(1.0), f64::from(self.zero_crossings));
        if crossings * (crossings + TONE_FRAMES) * ratio.max(1.0 / ratio) > 1e8 {
            return Err(
                "measuring so long a table at this ratio would take minutes: lower one of them".into()
            );
        }
        let tone = |time: f64| (TAU * 0.1 * scale * time).sin();
        let frames = (TONE_FRAMES + 2.0 * crossings) / scale;
        let input: Vec<f64> = (0..frames as u32).map(|frame| tone(frame.into())).collect();
        let settled = crossings / scale..frames - 1.0 - crossings / scale;
        let outputs = wing.resample(&input, ratio)?.into_iter().filter(|(time, _)| settled.contains(time));
        let errors: Vec<f64> = outputs.map(|(time, value)| value - tone(time)).collect();
        Ok(-decibels(sine_amplitude(&errors)))
    }
}
