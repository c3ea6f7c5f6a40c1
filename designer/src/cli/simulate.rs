//! `resinc-design simulate`.

use std::io::Cursor;
use std::path::PathBuf;

use resinc_signal::level::largest;
use serde_json::{Value, json};

use super::files::{BankArg, destination};
use super::outcome::{Outcome, json_text};
use super::values::{choice, hertz};
use super::warnings::{unscaled_warning, warn};
use crate::quantize::Word;
use crate::report::Table;
use crate::simulate::{Run, Signal, Simulation, Tone, Window, Words};

const WINDOWS: &[(&str, Window)] = &[("kaiser", Window::Kaiser), ("blackman-harris", Window::BlackmanHarris)];
const BANDS: usize = 24;
const BAR_FLOOR_DB: f64 = -240.0;
const DB_PER_MARK: f64 = 5.0;

const EXAMPLES: &str = "\
Examples:
  resinc-design simulate high:44100:48000 --tone 10k
  resinc-design simulate cd-to-dat.bank --tone 19k,20k -o out.wav
  resinc-design simulate cd-to-dat.bank --input-bits 16 --coefficient-bits 24 --output-bits 24
  resinc-design simulate master:96k:48k:minimum --impulse --spectrum response.csv";

/// Run tones or an impulse through a bank's stages, and measure what comes out
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    bank: BankArg,
    /// One or two frequencies [default: half the pass edge]
    #[arg(long, value_name = "HZ[,HZ]", value_parser = hertz, value_delimiter = ',')]
    tone: Vec<f64>,
    /// Send one impulse instead
    #[arg(long, conflicts_with = "tone")]
    impulse: bool,
    /// The input's peak in decibels, 0 or less
    #[arg(long, value_name = "DB", default_value_t = 0.0, allow_negative_numbers = true)]
    level: f64,
    /// Round the input to this word length, sign included
    #[arg(long, value_name = "BITS")]
    input_bits: Option<Word>,
    /// Round the coefficients likewise
    #[arg(long, value_name = "BITS")]
    coefficient_bits: Option<Word>,
    /// Scale each filter to fill that word first, as `export --scale` does
    #[arg(long, requires = "coefficient_bits")]
    scale: bool,
    /// Round what each stage writes likewise
    #[arg(long, value_name = "BITS")]
    output_bits: Option<Word>,
    /// How many output frames to analyse and save, once the filters have settled
    #[arg(long, value_name = "N", default_value_t = 8192)]
    frames: usize,
    /// The taper for the spectrum of tones. Hagerty's blackman-harris leaks at -92 dB
    #[arg(long, default_value = "kaiser", value_parser = choice(WINDOWS))]
    window: Window,
    /// Save the output as 32-bit floating-point WAV
    #[arg(short, long, value_name = "FILE.wav", value_parser = destination(&["wav"]))]
    output: Option<PathBuf>,
    /// Save every bin of the spectrum
    #[arg(long, value_name = "FILE.csv", value_parser = destination(&["csv"]))]
    spectrum: Option<PathBuf>,
    /// Print JSON, with the spectrum
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(&self) -> Outcome {
        if self.output.is_some() && self.output == self.spectrum {
            return Err("-o and --spectrum name the same file: give each its own".into());
        }
        let bank = self.bank.load()?;
        let signal = match &self.tone[..] {
            [] if self.impulse => Signal::Impulse,
            [] => Signal::Tones(vec![bank.spec.pass_hz / 2.0]),
            tones_hz => Signal::Tones(tones_hz.into()),
        };
        let coefficients = self.coefficient_bits.map(|word| word.scaled(self.scale));
        let words = Words { input: self.input_bits, coefficients, outputs: self.output_bits };
        let simulation =
            Simulation { signal, level_db: self.level, frames: self.frames, window: self.window, words };
        let run = simulation.run(&bank)?;

        let bin_hz = f64::from(bank.output_rate_hz) / 2.0 / (run.spectrum_db.len() - 1) as f64;
        let mut files = Vec::new();
        if let Some(path) = &self.output {
            files.push((path, wav(&run.output, bank.output_rate_hz)?));
        }
        if let Some(path) = &self.spectrum {
            let row = |(bin, db): (usize, &f64)| format!("{},{db:.3}\n", bin as f64 * bin_hz);
            let rows: String = run.spectrum_db.iter().enumerate().map(row).collect();
            files.push((path, format!("frequency_hz,level_db\n{rows}").into()));
        }
        self.bank.write(&files)?;
        warn(coefficients.and_then(|word| unscaled_warning(&bank, word)));
        if self.json {
            json_text(to_json(&run, bin_hz))
        } else {
            Ok(summary(&run, bank.output_rate_hz) + &bars(&run, bin_hz))
        }
    }
}

fn wav(samples: &[f64], sample_rate: u32) -> Outcome<Vec<u8>> {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut bytes = Cursor::new(Vec::new());
    let mut writer = hound::WavWriter::new(&mut bytes, spec)?;
    samples.iter().try_for_each(|sample| writer.write_sample(*sample as f32))?;
    writer.finalize()?;
    Ok(bytes.into_inner())
}

fn summary(run: &Run, rate_hz: u32) -> String {
    let mut text = String::new();
    for tone in &run.tones {
        let delay =
            tone.delay_frames.map_or(String::new(), |frames| format!(", group delay {frames:.2} frames"));
        text +=
            &format!("tone          {} Hz, gain {:.6} dB{delay}\n", Table::figure(tone.hertz), tone.gain_db);
    }
    if let Some(residue) = run.residue {
        let spectral =
            residue.spectral_snr_db.map_or(String::new(), |db| format!(", {db:.1} dB by the spectrum"));
        text += &format!("SNR           {:.1} dB by a fit of the tones{spectral}\n", residue.snr_db);
        text +=
            &format!("highest spur  {:.1} dBFS at {} Hz\n", residue.spur_db, Table::figure(residue.spur_hz));
    }
    let [least, most] = run.delay_frames;
    let [least_ms, most_ms] = run.delay_frames.map(|frames| frames / f64::from(rate_hz) * 1000.0);
    let peaks: Vec<_> = run.stage_peaks.iter().map(|peak| format!("{peak:.4}")).collect();
    text += &format!(
        "group delay   {least:.2} to {most:.2} frames in the passband ({least_ms:.3} to {most_ms:.3} ms)\n"
    );
    text + &format!("stage peaks   {}\n", peaks.join(", "))
}

/// The spectrum's highest bin in each of a few bands.
fn bars(run: &Run, bin_hz: f64) -> String {
    let mut table = Table::new(&["from Hz", "peak dB"]);
    let bins = run.spectrum_db.len() - 1;
    for band in 0..BANDS {
        let levels = &run.spectrum_db[band * bins / BANDS..=(band + 1) * bins / BANDS];
        let peak_db = largest(levels.iter().copied());
        let marks = |db: f64| ((db.min(0.0) - BAR_FLOOR_DB) / DB_PER_MARK).round() as usize;
        let bar = format!("{:<width$}", "#".repeat(marks(peak_db)), width = marks(0.0));
        table.row(&[
            &Table::figure(bin_hz * (band * bins) as f64 / BANDS as f64),
            &format!("{peak_db:.1}"),
            &bar,
        ]);
    }
    format!("\n{table}")
}

fn to_json(run: &Run, bin_hz: f64) -> Value {
    let tone = |tone: &Tone| json!({ "frequency_hz": tone.hertz, "gain_db": tone.gain_db, "delay_frames": tone.delay_frames });
    json!({
        "tones": run.tones.iter().map(tone).collect::<Value>(),
        "snr_db": run.residue.map(|residue| residue.snr_db),
        "spectral_snr_db": run.residue.and_then(|residue| residue.spectral_snr_db),
        "spur": run.residue.map(|residue| json!({ "frequency_hz": residue.spur_hz, "level_db": residue.spur_db })),
        "passband_delay_frames": { "min": run.delay_frames[0], "max": run.delay_frames[1] },
        "stage_peaks": run.stage_peaks,
        "bin_hz": bin_hz,
        "spectrum_db": run.spectrum_db,
    })
}
