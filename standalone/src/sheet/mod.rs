//! A sheet for a client, with a row for each file: a table for a spreadsheet, or a page to read and print.

mod csv;
mod html;
mod row;

use std::path::Path;

pub use self::row::{Cell, Column, Row};

/// The kind of file.
#[derive(Clone, Copy)]
pub enum Form {
    Csv,
    Html,
}

impl Form {
    pub fn of_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "csv" => Some(Self::Csv),
            "html" | "htm" => Some(Self::Html),
            _ => None,
        }
    }

    pub fn text(self, rows: &[Row]) -> String {
        match self {
            Self::Csv => csv::text(rows),
            Self::Html => html::text(rows),
        }
    }

    /// Whether a file that starts with `bytes` is a sheet of this form.
    pub fn is_its_start(self, bytes: &[u8]) -> bool {
        let text = String::from_utf8_lossy(bytes);
        match self {
            Self::Csv => text.trim_start_matches('\u{feff}').starts_with(csv::text(&[]).trim_end()),
            Self::Html => text.contains(html::GENERATOR),
        }
    }
}
