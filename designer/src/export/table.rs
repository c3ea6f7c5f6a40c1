//! Smith and Gossett's table as C or Rust source.

use super::language::{Element, Language, identifier};
use crate::table_bounds::WingTable;

const HOW_TO_READ: &str = "\
// A value is its integer divided by 2 to the power of ENTRIES_FRACTION_BITS, so the first is exactly 1.
// A position counts zero crossings from the centre, with INDEX_BITS + INTERPOLATION_BITS bits after the point.
// With i as all but its lowest INTERPOLATION_BITS, and f as those bits, the sinc there is
//     ENTRIES[i] + DIFFERENCES[i] * f / 2^INTERPOLATION_BITS, or 0 once i reaches ENTRIES_LENGTH.
// An output is the sum of the inputs, each times the sinc at its distance in input frames.
// To lower the rate, multiply every distance, and the sum, by the output's rate over the input's.
";

/// The entries and their differences, exactly as measured. Identifiers start with `name`, made fit to be one.
pub(crate) fn table_source(language: Language, wing: &WingTable, name: &str) -> String {
    let (name, words) = (identifier(name, "table"), wing.words());
    let comment = format!(
        "// Made by resinc-design: one wing of a sinc under Kaiser's window of shape {}, after Smith and Gossett.\n\
         {HOW_TO_READ}",
        wing.beta()
    );
    let fraction_bits = words.entry_bits - 1;
    let mut body = String::new();
    for (constant, rust_type, value) in [
        ("ZERO_CROSSINGS", "usize", wing.zero_crossings()),
        ("INDEX_BITS", "u32", words.index_bits),
        ("INTERPOLATION_BITS", "u32", words.fraction_bits),
        ("ENTRIES_FRACTION_BITS", "i32", fraction_bits),
    ] {
        body += &language.constant(&format!("{name}_{constant}"), rust_type, value.into());
    }
    for (array, values) in [("ENTRIES", wing.entries()), ("DIFFERENCES", wing.differences())] {
        let integers = values.iter().map(|value| (value * f64::from(fraction_bits).exp2()).round() as i64);
        let element = Element::Integer(integers.clone().map(signed_bits).max().unwrap_or(1));
        let literals: Vec<String> = integers.map(|integer| integer.to_string()).collect();
        body += "\n";
        body += &language.array(&format!("{name}_{array}"), element, &literals);
    }
    language.file(&name, &comment, &body)
}

/// The shortest two's-complement word that holds `integer`.
fn signed_bits(integer: i64) -> u32 {
    i64::BITS + 1 - integer.max(!integer).leading_zeros()
}
