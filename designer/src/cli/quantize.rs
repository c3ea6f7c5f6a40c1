//! `resinc-design quantize`.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::files::{BankArg, check_destination, destination};
use super::outcome::{Outcome, json_text};
use super::progress::Progress;
use super::warnings::{unscaled_warning, warn};
use crate::error::quoted;
use crate::quantize::{Effects, Errors, StageEffects, Word, effects};
use crate::report::{Table, summed_images_warning};
use crate::response::{BandErrors, decibels};

const EXAMPLES: &str = "\
Examples:
  resinc-design quantize high:44100:48000 --bits 24
  resinc-design quantize cd-to-dat.bank --bits 18 --scale --sample-bits 24 -o rounded.bank";

/// Predict and measure what rounding to short words does to a bank
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    bank: BankArg,
    /// The coefficients' word length, sign included: 2 to 53
    #[arg(short, long)]
    bits: Word,
    /// Scale each filter to fill the word first, as `export --scale` does
    #[arg(long)]
    scale: bool,
    /// The samples' word length [default: the coefficients']
    #[arg(long, value_name = "BITS")]
    sample_bits: Option<Word>,
    /// Save the rounded bank
    #[arg(short, long, value_name = "FILE.bank", value_parser = destination(&["bank"]))]
    output: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(&self) -> Outcome {
        let bank = self.bank.load()?;
        self.output.as_deref().map(check_destination).transpose()?;
        let samples = self.sample_bits.unwrap_or(self.bits);
        let word = self.bits.scaled(self.scale);
        let progress = Progress::start("rounding and measuring");
        let effects = effects(&bank, word, samples)?;
        drop(progress);
        if let Some(path) = &self.output {
            self.bank.write(&[(path, effects.rounded.to_bytes())])?;
        }
        warn(unscaled_warning(&bank, word));
        warn(summed_images_warning(&effects.rounded.spec, effects.residual));
        if self.json {
            return json_text(to_json(&effects));
        }

        let mut bands = Table::new(&["band", "designed", "predicted", "measured", "fraction bits for 1 %"]);
        let mut add_bands = |name: &str, errors: Errors, bits: [String; 2]| {
            let all = [errors.designed, errors.predicted, errors.measured];
            let [designed, predicted, measured] = all.map(|errors| format!("{:.3e}", errors.pass));
            bands.row(&[&format!("{name} passband"), &designed, &predicted, &measured, &bits[0]]);
            let [designed, predicted, measured] =
                all.map(|errors| format!("{:.1} dB", decibels(errors.stop)));
            bands.row(&[&format!("{name} stopband"), &designed, &predicted, &measured, &bits[1]]);
        };
        let mut noise = Table::new(&["stage", "its input", "each product", "each output"]);
        for (stage, effects) in bank.stages.iter().zip(&effects.stages) {
            let name = format!("{}/{}", stage.up, stage.down);
            add_bands(
                &name,
                effects.errors,
                [effects.pass_bits, effects.stop_bits].map(|bits| format!("{bits:.2}")),
            );
            let [input, products, outputs] =
                [effects.input_noise_db, effects.product_noise_db, effects.accumulator_noise_db]
                    .map(|db| format!("{db:.1} dB"));
            noise.row(&[&name, &input, &products, &outputs]);
        }
        add_bands("whole", effects.errors, Default::default());
        let needed = effects
            .word_needed
            .map_or("No word length keeps".into(), |word| format!("Words of {} bits keep", word.bits()));
        let saved = self.output.as_ref().map_or(String::new(), |path| {
            let spec = effects.rounded.spec;
            let [pass, stop] = [spec.pass_error, spec.stop_error].map(Table::level);
            format!("Saved {}, with the spec that it meets when rounded: {pass} and {stop}.\n", quoted(path))
        });
        Ok(format!(
            "Errors with coefficients of {} bits:\n{bands}\
             {needed} the whole within 1 % of its spec, by measurement.\n\n\
             Predicted noise power, where full scale is 1, from rounding to {} bits:\n{noise}\
             Measured at the output: {:.1} dB from the input, {:.1} dB from all the stages' outputs.\n{saved}",
            self.bits.bits(),
            samples.bits(),
            effects.input_noise_db,
            effects.round_off_noise_db,
        ))
    }
}

fn to_json(effects: &Effects) -> Value {
    let bands = |errors: BandErrors| json!({ "pass": errors.pass, "stop": errors.stop });
    let errors = |Errors { designed, predicted, measured }| json!({ "designed": bands(designed), "predicted": bands(predicted), "measured": bands(measured) });
    let stage = |stage: &StageEffects| {
        json!({
            "errors": errors(stage.errors),
            "fraction_bits_needed": { "pass": stage.pass_bits, "stop": stage.stop_bits },
            "input_noise_db": stage.input_noise_db,
            "product_noise_db": stage.product_noise_db,
            "accumulator_noise_db": stage.accumulator_noise_db,
        })
    };
    json!({
        "stages": effects.stages.iter().map(stage).collect::<Value>(),
        "errors": errors(effects.errors),
        "bits_needed": effects.word_needed.map(Word::bits),
        "input_noise_db": effects.input_noise_db,
        "round_off_noise_db": effects.round_off_noise_db,
    })
}
