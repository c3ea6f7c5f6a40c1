//! The sheet as comma-separated values (RFC 4180). Every column is always there.

use super::{Cell, Column, Row};

pub fn text(rows: &[Row]) -> String {
    const IN_MEMORY: &str = "rows of one length can be written to memory";
    let mut writer = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    writer.write_record(Column::ALL.iter().map(|(_, name, _)| name)).expect(IN_MEMORY);
    for row in rows {
        let fields = Column::ALL.iter().map(|(column, ..)| row.0.get(column).map(field).unwrap_or_default());
        writer.write_record(fields).expect(IN_MEMORY);
    }
    let text = String::from_utf8_lossy(&writer.into_inner().expect(IN_MEMORY)).into_owned();
    // Excel reads UTF-8 only after this mark, which simpler readers take for part of the first name.
    if text.is_ascii() { text } else { format!("\u{feff}{text}") }
}

/// An apostrophe keeps a spreadsheet from running text as a formula. Where the list separator is a semicolon,
/// what follows one of those starts a cell too.
fn field(cell: &Cell) -> String {
    let guarded = |piece: &str| {
        let is_formula = piece.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@']);
        format!("{}{piece}", if is_formula { "'" } else { "" })
    };
    match cell {
        Cell::Number(digits) => digits.clone(),
        Cell::Text(text) => text.split_inclusive(';').map(guarded).collect(),
    }
}
