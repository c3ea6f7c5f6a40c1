//! Users' text and paths, made safe to show.

use std::fmt::{Display, Write};
use std::path::Path;

/// `text` on one line, with whatever could steer a terminal written as an escape such as `\u{1b}`.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if steers_terminal(character) {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// `path` as [`printable`] shows text, with bytes that are not UTF-8 written like `\xff`.
pub fn printable_path(path: &Path) -> String {
    let mut shown = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        shown += &printable(chunk.valid());
        for byte in chunk.invalid() {
            let _ = write!(shown, "\\x{byte:02x}");
        }
    }
    shown
}

/// `text` as HTML, SVG and XML need it, between tags or in a quoted attribute.
pub fn escape_markup(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// One line of JSON, such as a `serde_json::Value`, with even the control characters that JSON allows escaped.
pub fn json_line(value: &impl Display) -> String {
    let mut line = String::new();
    for character in value.to_string().chars() {
        if steers_terminal(character) {
            let _ = write!(line, "\\u{:04x}", u32::from(character));
        } else {
            line.push(character);
        }
    }
    line
}

/// Control characters, line separators, and the marks that reorder the text around them.
pub fn steers_terminal(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_control_characters_are_escaped() {
        assert_eq!(printable("Björk's \"歌\"\x1b[2J\n\u{202e}"), r#"Björk's "歌"\u{1b}[2J\n\u{202e}"#);
    }

    #[test]
    fn json_reads_back_the_same() {
        let value = serde_json::json!({ "title": "a\u{9b}2J\x1b" });
        assert_eq!(json_line(&value), r#"{"title":"a\u009b2J\u001b"}"#);
        assert_eq!(serde_json::from_str::<serde_json::Value>(&json_line(&value)).unwrap(), value);
    }

    #[cfg(unix)]
    #[test]
    fn bytes_that_are_not_utf8_are_shown_in_hex() {
        use std::os::unix::ffi::OsStrExt;
        assert_eq!(printable_path(std::ffi::OsStr::from_bytes(b"caf\xe9.wav").as_ref()), r"caf\xe9.wav");
    }
}
