//! The sheet as one page that needs nothing else. A file's figures make a line, and its words go under that.

use super::{Cell, Column, Row};
use crate::text::escape_markup;

pub const GENERATOR: &str = r#"<meta name="generator" content="Resinc report 1">"#;
const STYLE: &str = include_str!("style.css");

pub fn text(rows: &[Row]) -> String {
    let has_figures = |column: &Column| (Column::Status..=Column::Offset).contains(column);
    let columns: Vec<_> = (Column::ALL.iter())
        .filter(|(column, ..)| has_figures(column) && rows.iter().any(|row| row.0.contains_key(column)))
        .collect();
    let is_number = |column| rows.iter().any(|row| matches!(row.0.get(column), Some(Cell::Number(_))));
    let classes: Vec<_> = columns
        .iter()
        .map(|(column, ..)| if is_number(column) { r#" class="number""# } else { "" })
        .collect();
    let headings: String = columns
        .iter()
        .zip(&classes)
        .map(|((.., heading), class)| format!("<th{class}>{heading}</th>"))
        .collect();

    let file = |row: &Row| {
        let cells = columns.iter().zip(&classes);
        let figures: String =
            cells.map(|((column, ..), class)| format!("<td{class}>{}</td>", shown(row, column))).collect();
        let words: String = (Column::ALL.iter())
            .filter(|(column, ..)| *column > Column::Offset && row.0.contains_key(column))
            .map(|(column, name, heading)| {
                format!(r#"<span class="{name}"><b>{heading}</b> {}</span> "#, shown(row, column))
            })
            .collect();
        let (name, width) = (shown(row, &Column::File), columns.len() + 1);
        format!(
            "<tbody><tr><th>{name}</th>{figures}</tr>\n<tr><td class=\"words\" colspan=\"{width}\">{words}</td></tr></tbody>\n"
        )
    };
    let files: String = rows.iter().map(file).collect();

    let count = |column| rows.iter().filter(|row| row.0.contains_key(&column)).count();
    let counts = [(count(Column::Warnings), "with warnings"), (count(Column::Error), "failed")];
    let tally: String = counts
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, what)| format!(", {count} {what}"))
        .collect();
    let (total, plural, version) =
        (rows.len(), if rows.len() == 1 { "" } else { "s" }, env!("CARGO_PKG_VERSION"));
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
{GENERATOR}
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Audio report</title>
<style>
{STYLE}</style>
<h1>Audio report</h1>
<p>{total} file{plural}{tally}</p>
<table>
<thead><tr><th>File</th>{headings}</tr></thead>
{files}</table>
<p>Loudness is by ITU-R BS.1770, and its range by EBU Tech 3342. Audio MD5 sums the samples alone, as FLAC does,
so tags and the container do not change it. Measured by Resinc {version}.</p>
</html>
"#
    )
}

fn shown(row: &Row, column: &Column) -> String {
    row.0.get(column).map(|(Cell::Text(text) | Cell::Number(text))| escape_markup(text)).unwrap_or_default()
}
