//! A table that prints as aligned Markdown, for terminals and the manual alike, or as JSON.

use std::fmt;

use serde_json::{Map, Value, json};

/// One entry: as people read it and as programs do.
pub struct Cell {
    text: String,
    value: Value,
}

impl Cell {
    pub fn text(text: impl ToString) -> Self {
        Self { text: text.to_string(), value: json!(text.to_string()) }
    }

    pub fn number(value: f64, decimals: usize, unit: &str) -> Self {
        Self { text: format!("{value:.decimals$}{unit}"), value: json!(value) }
    }

    /// A positive number with about three digits.
    pub fn figure(value: f64, unit: &str) -> Self {
        Self::number(value, usize::from(value < 99.95) + usize::from(value < 9.995), unit)
    }

    pub fn empty() -> Self {
        Self { text: String::new(), value: Value::Null }
    }
}

/// Rows of cells under their headings.
pub struct Table {
    /// Names the table in JSON and in the manual's markers.
    pub id: &'static str,
    pub title: String,
    rows: Vec<Vec<(String, Cell)>>,
}

impl Table {
    pub fn new(id: &'static str, title: impl ToString) -> Self {
        Self { id, title: title.to_string(), rows: Vec::new() }
    }

    /// Adds a row. Every row has the same headings.
    pub fn push(&mut self, row: impl IntoIterator<Item = (impl Into<String>, Cell)>) {
        self.rows.push(row.into_iter().map(|(heading, cell)| (heading.into(), cell)).collect());
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn json(&self) -> Value {
        let key = |heading: &str| heading.replace([' ', '-'], "_");
        let object = |row: &Vec<(String, Cell)>| -> Map<String, Value> {
            row.iter().map(|(heading, cell)| (key(heading), cell.value.clone())).collect()
        };
        json!({ "title": self.title, "rows": self.rows.iter().map(object).collect::<Vec<_>>() })
    }
}

impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = vec![String::from("|"); self.rows.len() + 2];
        for (column, (heading, _)) in self.rows.first().into_iter().flatten().enumerate() {
            let cells = || self.rows.iter().map(|row| &row[column].1);
            let width = cells().map(|cell| cell.text.chars().count()).fold(heading.len(), usize::max);
            let is_numeric = cells().any(|cell| cell.value.is_number());
            let rule = "-".repeat(width - 1) + if is_numeric { ":" } else { "-" };
            let texts = [heading, &rule].into_iter().chain(cells().map(|cell| &cell.text));
            for (line, text) in lines.iter_mut().zip(texts) {
                *line += &if is_numeric { format!(" {text:>width$} |") } else { format!(" {text:width$} |") };
            }
        }
        formatter.write_str(&lines.join("\n"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn people_get_rounded_columns_and_programs_the_numbers() {
        let mut table = Table::new("id", "Title");
        table.push([("kHz", Cell::text("48 → 96")), ("worst pair", Cell::figure(2.345_67, "x"))]);
        table.push([("kHz", Cell::empty()), ("worst pair", Cell::figure(99.99, "x"))]);
        let expected = "\
| kHz     | worst pair |
| ------- | ---------: |
| 48 → 96 |      2.35x |
|         |       100x |";
        assert_eq!(table.to_string(), expected);
        assert_eq!(table.json()["rows"][0], json!({ "kHz": "48 → 96", "worst_pair": 2.345_67 }));
    }
}
