//! Text from a file: kept byte for byte, and made safe before it is shown.

use std::borrow::Cow;
use std::fmt;

use encoding_rs::{Encoding, WINDOWS_1252};
use resinc_units::text::printable;

use crate::bytes::before_zero;

/// Text as a file held it. WAV and AIFF seldom name an encoding, so the bytes go back into them unchanged.
///
/// `Display` escapes control characters, so it is safe for a terminal.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Text {
    bytes: Vec<u8>,
    /// Windows' number for the encoding, if the file states one, and otherwise 0.
    code_page: u16,
}

impl Text {
    /// The text in a field that a zero may end.
    pub(crate) fn from_field(bytes: &[u8]) -> Self {
        before_zero(bytes).to_vec().into()
    }

    /// The bytes as the file held them.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Whether there is no text.
    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    pub(crate) fn set_code_page(&mut self, code_page: u16) {
        self.code_page = code_page;
    }

    /// The text in the code page that its file states. With none it is UTF-8 if it can be, and otherwise
    /// Windows-1252. It may hold control characters.
    pub fn decoded(&self) -> Cow<'_, str> {
        let label = match self.code_page {
            0 => String::new(),
            932 => "shift_jis".into(),
            936 => "gbk".into(),
            949 => "euc-kr".into(),
            950 => "big5".into(),
            866 => "ibm866".into(),
            10_000 => "macintosh".into(),
            20_866 => "koi8-r".into(),
            number @ 28_591..=28_606 => format!("iso-8859-{}", number - 28_590),
            number => format!("windows-{number}"),
        };
        match (Encoding::for_label(label.as_bytes()), str::from_utf8(&self.bytes)) {
            (None, Ok(text)) => text.into(),
            (stated, _) => stated.unwrap_or(WINDOWS_1252).decode_without_bom_handling(&self.bytes).0,
        }
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        Vec::from(text).into()
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        Vec::from(text).into()
    }
}

impl From<Vec<u8>> for Text {
    fn from(bytes: Vec<u8>) -> Self {
        Self { bytes, code_page: 0 }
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
