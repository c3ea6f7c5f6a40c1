//! Gathers the results, and prints them, gives them as JSON, or puts them in the manual.

mod machine;
pub mod plot;
mod table;

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use serde_json::{Map, Value, json};

pub use table::{Cell, Table};

/// Changes when a table or a field of the JSON changes its meaning, or goes.
const JSON_VERSION: u32 = 2;
const PAGES: [&str; 3] = ["performance.md", "benchmarks.md", "quality.md"];

/// All that a run has found.
pub struct Report {
    is_printing: bool,
    machine: String,
    tables: Vec<Table>,
    /// Speed against residual, as SVG.
    pub plot: Option<String>,
}

impl Report {
    pub fn new(is_printing: bool) -> Self {
        let machine = machine::describe();
        if is_printing {
            println!("{machine}");
        }
        Self { is_printing, machine, tables: Vec::new(), plot: None }
    }

    /// Keeps a table that has rows, and prints it at once.
    pub fn add(&mut self, table: Table) {
        if table.is_empty() {
            return;
        }
        if self.is_printing {
            println!("\n{}\n\n{table}", table.title);
        }
        self.tables.push(table);
    }

    pub fn json(&self) -> Value {
        let tables: Map<String, Value> =
            self.tables.iter().map(|table| (table.id.into(), table.json())).collect();
        json!({ "version": JSON_VERSION, "machine": self.machine, "tables": tables })
    }

    /// Replaces what this run measured, and leaves the rest of the pages as they are.
    pub fn write_docs(&self) -> Result<()> {
        let docs = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("docs");
        let paths = PAGES.map(|name| docs.join(name));
        let read = |path| fs::read_to_string(path).with_context(|| format!("cannot read {path:?}"));
        let mut pages = paths.iter().map(read).collect::<Result<Vec<_>>>()?;
        let tables = self.tables.iter().map(|table| (table.id, table.to_string()));
        for (id, text) in tables.chain([("machine", self.machine.clone())]) {
            let spliced = pages.iter_mut().find_map(|page| Some((splice(page, id, &text).ok()?, page)));
            let (spliced, page) =
                spliced.with_context(|| format!("none of {PAGES:?} has a place for {id}"))?;
            *page = spliced;
        }
        if let Some(plot) = &self.plot {
            fs::create_dir_all(docs.join("images"))?;
            fs::write(docs.join("images/speed.svg"), plot)?;
        }
        for (path, page) in paths.iter().zip(pages) {
            fs::write(path, page)?;
            eprintln!("Wrote {}", path.display());
        }
        Ok(())
    }
}

/// Puts text between `<!-- id -->` and `<!-- /id -->`.
fn splice(page: &str, id: &str, text: &str) -> Result<String> {
    let (open, close) = (format!("<!-- {id} -->"), format!("<!-- /{id} -->"));
    let parts = page.split_once(&open).and_then(|(before, rest)| Some((before, rest.split_once(&close)?.1)));
    let (before, after) = parts.with_context(|| format!("the page has no {open} and {close}"))?;
    Ok(format!("{before}{open}\n\n{text}\n\n{close}{after}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn splicing_changes_only_what_is_between_the_markers() -> Result<()> {
        let page = "a\n<!-- x -->old<!-- /x -->\nb\n<!-- y -->kept<!-- /y -->";
        let spliced = splice(page, "x", "new")?;
        assert_eq!(spliced, "a\n<!-- x -->\n\nnew\n\n<!-- /x -->\nb\n<!-- y -->kept<!-- /y -->");
        assert_eq!(splice(&spliced, "x", "new")?, spliced);
        assert!(splice(page, "z", "new").is_err());
        Ok(())
    }
}
