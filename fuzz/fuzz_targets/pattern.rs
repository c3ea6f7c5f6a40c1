//! The plugin's pattern files. Their modules are built here alone, as the plugin would bring its whole editor.
#![no_main]

#[allow(dead_code, reason = "the plugin uses the rest")]
#[path = "../../plugin/src/pattern"]
mod pattern {
    mod drawing;
    mod lane;
    mod segment;
    pub mod text;
}

use pattern::text::{parse, write};

libfuzzer_sys::fuzz_target!(|text: &str| {
    match parse(text) {
        Ok(pattern) => {
            assert_eq!(parse(&write(&pattern)).as_ref(), Ok(&pattern));
            for bar_ticks in [240, 3360, 61_440] {
                pattern.in_metre(bar_ticks);
            }
        }
        Err(cause) => assert!(!cause.contains(char::is_control), "{cause:?}"),
    }
});
