//! C and Rust source. Both get the same constants under the same names.

use resinc_engine::bank::Bank;

use super::listing::{Listing, Number, listings, stretch};
use crate::structures::structure_name;

const LITERALS_PER_LINE: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Language {
    C,
    Rust,
}

pub(super) fn write(language: Language, bank: &Bank, number: Number, name: &str) -> String {
    let name = identifier(name);
    let spec = bank.spec;
    let mut text = format!(
        "// Made by resinc-design: {} Hz to {} Hz.\n\
         // The design keeps within {:.3e} of unity up to {} Hz, and below {:.3e} from {} Hz.\n\
         // Each stage puts UP - 1 zeros after every sample, filters, and keeps every DOWNth sample.\n",
        bank.input_rate_hz, bank.output_rate_hz, spec.pass_error, spec.pass_hz, spec.stop_error, spec.stop_hz
    );
    if number != Number::F64 {
        text += "// These coefficients are rounded, and may miss the design's figures.\n";
    }
    if matches!(number, Number::Fixed(_)) {
        text += "// A coefficient is its integer divided by 2 to the power of FRACTION_BITS.\n";
    }
    text += "\n";
    if language == Language::C {
        text += &format!("#ifndef {name}_H\n#define {name}_H\n\n#include <stdint.h>\n\n");
    }
    text += &language.constant(&format!("{name}_INPUT_RATE_HZ"), "u32", bank.input_rate_hz.into());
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
            text += &language.constant(&format!("{name}_LENGTH"), "usize", literals.len() as i64);
            text += &language.array(&name, number, &literals);
        }
    }
    if language == Language::C {
        text += "\n#endif\n";
    }
    text
}

impl Language {
    fn constant(self, name: &str, rust_type: &str, value: i64) -> String {
        match self {
            Self::C if value < 0 => format!("#define {name} ({value})\n"),
            Self::C => format!("#define {name} {value}\n"),
            Self::Rust => format!("pub const {name}: {rust_type} = {value};\n"),
        }
    }

    fn array(self, name: &str, number: Number, literals: &[String]) -> String {
        let suffix = if self == Self::C && number == Number::F32 { "f" } else { "" };
        let line = |literals: &[String]| format!("    {}{suffix},\n", literals.join(&format!("{suffix}, ")));
        let lines: String = literals.chunks(LITERALS_PER_LINE).map(line).collect();
        let element = match (number, self) {
            (Number::F64, Self::C) => "double".into(),
            (Number::F32, Self::C) => "float".into(),
            (Number::F64, Self::Rust) => "f64".into(),
            (Number::F32, Self::Rust) => "f32".into(),
            (Number::Fixed(word), Self::C) => format!("int{}_t", word.bits().next_power_of_two().max(8)),
            (Number::Fixed(word), Self::Rust) => format!("i{}", word.bits().next_power_of_two().max(8)),
        };
        match self {
            Self::C => format!("static const {element} {name}[{name}_LENGTH] = {{\n{lines}}};\n"),
            Self::Rust => format!("pub static {name}: [{element}; {name}_LENGTH] = [\n{lines}];\n"),
        }
    }
}

/// Upper-case ASCII words joined by underscores, starting with a letter.
fn identifier(name: &str) -> String {
    let mut words: Vec<_> =
        name.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    if !words.first().is_some_and(|word| word.starts_with(|letter: char| letter.is_ascii_alphabetic())) {
        words.insert(0, "bank");
    }
    words.join("_").to_uppercase()
}
