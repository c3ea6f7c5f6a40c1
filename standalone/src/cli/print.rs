//! Lines for standard output and standard error.

use std::io::{self, ErrorKind, Write};
use std::sync::OnceLock;

use crate::convert::PassedOver;
use crate::text::printable_path;

/// Every `--json` object has this `version`. It changes if a field changes its meaning.
pub const JSON_VERSION: u32 = 1;

/// Why a result could not be printed, as when the disk under `> log.json` is full.
pub static PRINT_ERROR: OnceLock<io::Error> = OnceLock::new();

/// Writes a line to standard output. Unlike `println!`, it survives a reader that has left.
pub fn print_line(line: &str) {
    if let Err(error) = io::stdout().write_all(format!("{line}\n").as_bytes())
        && error.kind() != ErrorKind::BrokenPipe
    {
        let _ = PRINT_ERROR.set(error);
    }
}

/// Writes a line to standard error, in one piece.
pub fn eprint_line(line: &str) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Names a file with sound that was found in a folder and left alone.
pub fn note_passed_over(PassedOver { path, reason, .. }: &PassedOver) {
    eprint_line(&format!("note: {}: passed over, as {reason}", printable_path(path)));
}
