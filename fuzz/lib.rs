//! What the audio targets share. Each takes one family of files, so that each parser gets its own time.

// The formats are built from their source, without the command line and the sound devices around them.
extern crate self as resinc;
#[path = "../standalone/src/formats/mod.rs"]
pub mod formats;
#[path = "../standalone/src/text.rs"]
pub mod text;

#[path = "../standalone/tests/formats/exercise.rs"]
mod exercise;

use libfuzzer_sys::Corpus;

/// Exercises `bytes` if they open with one of `magics`.
pub fn exercise_if(bytes: &[u8], magics: &[&[u8]]) -> Corpus {
    if !magics.iter().any(|magic| bytes.starts_with(magic)) {
        return Corpus::Reject;
    }
    exercise::exercise(bytes);
    Corpus::Keep
}
