//! A bank as C or Rust source.

use resinc_engine::bank::Bank;

use super::language::{Element, Language, identifier};
use super::listing::{Listing, Number, listings, stretch};
use crate::structures::structure_name;

/// The bank's factors and coefficients. Identifiers start with `name`, made fit to be one.
pub(crate) fn bank_source(language: Language, bank: &Bank, number: Number, name: &str) -> String {
    let name = identifier(name, "bank");
    let spec = bank.spec;
    let mut comment = format!(
        "// Made by resinc-design: {} Hz to {} Hz.\n\
         // The design keeps within {:.3e} of unity up to {} Hz, and below {:.3e} from {} Hz.\n\
         // Each stage puts UP - 1 zeros after every sample, filters, and keeps every DOWNth sample.\n",
        bank.input_rate_hz, bank.output_rate_hz, spec.pass_error, spec.pass_hz, spec.stop_error, spec.stop_hz
    );
    if number != Number::F64 {
        comment += "// These coefficients are rounded, and may miss the design's figures.\n";
    }
    if matches!(number, Number::Fixed(_)) {
        comment += "// A coefficient is its integer divided by 2 to the power of FRACTION_BITS.\n";
    }
    let element = match number {
        Number::F64 => Element::F64,
        Number::F32 => Element::F32,
        Number::Fixed(word) => Element::Integer(word.bits()),
    };
    let mut text = language.constant(&format!("{name}_INPUT_RATE_HZ"), "u32", bank.input_rate_hz.into());
    text += &language.constant(&format!("{name}_OUTPUT_RATE_HZ"), "u32", bank.output_rate_hz.into());
    text += &language.constant(&format!("{name}_STAGES"), "usize", bank.stages.len() as i64);

    for (stage, position) in bank.stages.iter().zip(1..) {
        let name = format!("{name}_STAGE{position}");
        text += &format!("\n// Stage {position}: {}, {} phase.\n", structure_name(stage), stage.phase);
        if let Some(stretch) = stretch(stage) {
            text += "// The filter is PROTOTYPE(z^STRETCH) * MASK. If there is a COMPLEMENT_MASK, centre the two\n\
                     // masks on each other and add (the prototype's delay - the prototype) * COMPLEMENT_MASK.\n";
            text += &language.constant(&format!("{name}_STRETCH"), "usize", stretch.into());
        }
        text += &language.constant(&format!("{name}_UP"), "usize", stage.up.into());
        text += &language.constant(&format!("{name}_DOWN"), "usize", stage.down.into());
        for Listing { name: filter, literals, fraction_bits } in listings(stage, number) {
            let name = format!("{name}_{}", filter.to_uppercase());
            if let Some(bits) = fraction_bits {
                text += &language.constant(&format!("{name}_FRACTION_BITS"), "i32", bits.into());
            }
            text += &language.array(&name, element, &literals);
        }
    }
    language.file(&name, &comment, &text)
}
