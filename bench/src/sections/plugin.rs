//! The plugin's load, which its own benchmark measures in a CLAP host.

use std::env;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::report::{Cell, Report, Table};

pub fn run(report: &mut Report) -> Result<()> {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.args(["bench", "--quiet", "--package", "resinc-plugin", "--bench", "load"]);
    let output = cargo.current_dir(env!("CARGO_MANIFEST_DIR")).stderr(Stdio::inherit()).output();
    let output = output.context("cannot start cargo")?;
    ensure!(output.status.success(), "the plugin's benchmark failed");

    let mut table = Table::new("plugin", "The plugin, stereo at 48 kHz in blocks of 64 frames");
    for (setting, percent) in String::from_utf8(output.stdout)?.lines().filter_map(parse_row) {
        let row = [("setting", Cell::text(setting)), ("share of one core", Cell::figure(percent, " %"))];
        table.push(row);
    }
    ensure!(!table.is_empty(), "the plugin's benchmark printed no table");
    report.add(table);
    Ok(())
}

/// Reads `| Tape | 0.41 % |`.
fn parse_row(line: &str) -> Option<(&str, f64)> {
    let number = |cell: &str| cell.split(' ').find_map(|word| word.parse().ok());
    let mut cells = line.strip_prefix('|')?.split('|');
    Some((cells.next()?.trim(), number(cells.next().filter(|cell| cell.contains('%'))?)?))
}
