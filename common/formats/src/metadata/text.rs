//! Text from a file: kept byte for byte, and made safe before it is shown.

use std::borrow::Cow;
use std::fmt;

use resinc_units::text::printable;

use crate::bytes::before_zero;

/// Text as a file held it. WAV and AIFF name no encoding, so the bytes go back into them unchanged.
///
/// `Display` escapes control characters, so it is safe for a terminal.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Text(Vec<u8>);

impl Text {
    /// The text in a field that a zero may end.
    pub(crate) fn from_field(bytes: &[u8]) -> Self {
        Self(before_zero(bytes).to_vec())
    }

    /// The bytes as the file held them.
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    /// Whether there is no text.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The text as UTF-8 if it is that, and otherwise as Latin-1. It may hold control characters.
    pub fn decoded(&self) -> Cow<'_, str> {
        match str::from_utf8(&self.0) {
            Ok(text) => text.into(),
            Err(_) => self.0.iter().map(|&byte| char::from(byte)).collect(),
        }
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        Self(text.into())
    }
}

impl From<Vec<u8>> for Text {
    fn from(bytes: Vec<u8>) -> Self {
        Self(bytes)
    }
}

impl fmt::Display for Text {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(&printable(&self.decoded()))
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.decoded().fmt(formatter)
    }
}
