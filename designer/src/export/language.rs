//! How C and Rust spell constants and arrays. Both get the same ones under the same names.

const LITERALS_PER_LINE: usize = 4;

/// A language to write source in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    /// A header for C99 and C++.
    C,
    /// Constants for a module.
    Rust,
}

/// What an array holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Element {
    F64,
    F32,
    /// The narrowest signed type with at least so many bits.
    Integer(u32),
}

impl Language {
    /// The whole file, with what a header needs around its `body`.
    pub(super) fn file(self, name: &str, comment: &str, body: &str) -> String {
        match self {
            Self::C => {
                format!(
                    "{comment}\n#ifndef {name}_H\n#define {name}_H\n\n#include <stdint.h>\n\n{body}\n#endif\n"
                )
            }
            Self::Rust => format!("{comment}\n{body}"),
        }
    }

    pub(super) fn constant(self, name: &str, rust_type: &str, value: i64) -> String {
        match self {
            Self::C if value < 0 => format!("#define {name} ({value})\n"),
            Self::C => format!("#define {name} {value}\n"),
            Self::Rust => format!("pub const {name}: {rust_type} = {value};\n"),
        }
    }

    /// The array, after a constant for its length.
    pub(super) fn array(self, name: &str, element: Element, literals: &[String]) -> String {
        let suffix = if self == Self::C && element == Element::F32 { "f" } else { "" };
        let line = |literals: &[String]| format!("    {}{suffix},\n", literals.join(&format!("{suffix}, ")));
        let lines: String = literals.chunks(LITERALS_PER_LINE).map(line).collect();
        let element = match (element, self) {
            (Element::F64, Self::C) => "double".into(),
            (Element::F32, Self::C) => "float".into(),
            (Element::F64, Self::Rust) => "f64".into(),
            (Element::F32, Self::Rust) => "f32".into(),
            (Element::Integer(bits), Self::C) => format!("int{}_t", bits.next_power_of_two().max(8)),
            (Element::Integer(bits), Self::Rust) => format!("i{}", bits.next_power_of_two().max(8)),
        };
        let length = self.constant(&format!("{name}_LENGTH"), "usize", literals.len() as i64);
        match self {
            Self::C => format!("{length}static const {element} {name}[{name}_LENGTH] = {{\n{lines}}};\n"),
            Self::Rust => format!("{length}pub static {name}: [{element}; {name}_LENGTH] = [\n{lines}];\n"),
        }
    }
}

/// Upper-case ASCII words joined by underscores, after `prefix` unless they start with a letter.
pub(super) fn identifier(name: &str, prefix: &str) -> String {
    let mut words: Vec<_> =
        name.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    if !words.first().is_some_and(|word| word.starts_with(|letter: char| letter.is_ascii_alphabetic())) {
        words.insert(0, prefix);
    }
    words.join("_").to_uppercase()
}
