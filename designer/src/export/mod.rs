//! A bank's coefficients, or an interpolation table, as text that other programs read.
//!
//! Coefficients carry each stage's gain, so a stage is exactly: stuff zeros, convolve, discard.

mod language;
mod listing;
mod source;
mod table;

use resinc_engine::bank::{Bank, Stage};
use serde_json::{Value, json};

pub(crate) use self::language::Language;
pub(crate) use self::listing::Number;
use self::listing::{Listing, listings, stretch};
pub(crate) use self::source::bank_source;
pub(crate) use self::table::table_source;
use crate::structures::structure_name;

const JSON_VERSION: u32 = 1;

/// One row per coefficient, under a header.
pub(crate) fn csv(bank: &Bank, number: Number) -> String {
    let mut text = String::from("stage,up,down,structure,stretch,filter,index,fraction_bits,value\n");
    for (stage, position) in bank.stages.iter().zip(1..) {
        let stretch = stretch(stage).map_or(String::new(), |stretch| stretch.to_string());
        let head = format!("{position},{},{},{},{stretch}", stage.up, stage.down, structure_name(stage));
        for Listing { name, literals, fraction_bits } in listings(stage, number) {
            let fraction_bits = fraction_bits.map_or(String::new(), |bits| bits.to_string());
            for (index, literal) in literals.iter().enumerate() {
                text += &format!("{head},{name},{index},{fraction_bits},{literal}\n");
            }
        }
    }
    text
}

/// One object with the rates, the spec and the stages.
pub(crate) fn json(bank: &Bank, number: Number) -> String {
    let stage = |stage: &Stage| {
        let filter = |Listing { name, literals, fraction_bits }| {
            let coefficients: Vec<Value> =
                literals.iter().map(|text| text.parse().unwrap_or_default()).collect();
            json!({ "name": name, "fraction_bits": fraction_bits, "coefficients": coefficients })
        };
        json!({
            "up": stage.up,
            "down": stage.down,
            "phase": stage.phase.name(),
            "structure": structure_name(stage),
            "stretch": stretch(stage),
            "filters": listings(stage, number).into_iter().map(filter).collect::<Value>(),
        })
    };
    let document = json!({
        "version": JSON_VERSION,
        "input_rate_hz": bank.input_rate_hz,
        "output_rate_hz": bank.output_rate_hz,
        "spec": {
            "pass_hz": bank.spec.pass_hz,
            "stop_hz": bank.spec.stop_hz,
            "pass_error": bank.spec.pass_error,
            "stop_error": bank.spec.stop_error,
        },
        "bits": match number {
            Number::Fixed(word) => Some(word.bits()),
            _ => None,
        },
        "stages": bank.stages.iter().map(stage).collect::<Value>(),
    });
    format!("{document:#}\n")
}
