//! The two ways to know a type of file: by how it starts, and by its name.

use std::path::Path;

/// A `?` in the signature stands for any byte.
pub(super) fn starts_as(start: &[u8], signature: &[u8]) -> bool {
    let is_same = |(wanted, found): (&u8, &u8)| *wanted == b'?' || wanted == found;
    start.len() >= signature.len() && signature.iter().zip(start).all(is_same)
}

pub(super) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension()
        .is_some_and(|found| extensions.iter().any(|extension| found.eq_ignore_ascii_case(extension)))
}
