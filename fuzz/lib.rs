//! What the audio targets share. Each takes one family of files, so that each parser gets its own time.

use std::panic;
use std::sync::Once;

use libfuzzer_sys::Corpus;
use resinc_formats::exercise::exercise;
use resinc_formats::{Container, FileType, quiet_panic_hook};

/// Exercises `bytes` if they start as one of `containers` does. With no signature, they count as MP3.
pub fn exercise_if(bytes: &[u8], containers: &[Container]) -> Corpus {
    // libFuzzer's hook aborts, even on a panic in another crate's codec that we turn into an error.
    static QUIET: Once = Once::new();
    QUIET.call_once(|| panic::set_hook(quiet_panic_hook(panic::take_hook())));

    if !containers.contains(&FileType::of_start(bytes).map_or(Container::Mp3, |row| row.container)) {
        return Corpus::Reject;
    }
    exercise(bytes);
    Corpus::Keep
}
