//! Runs `resinc-design` in a scratch folder.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use resinc_engine::bank::Bank;
use serde_json::Value;
use tempfile::TempDir;

pub fn call(folder: &Path, program: impl AsRef<std::ffi::OsStr>, line: &str) -> Output {
    Command::new(program).args(line.split_whitespace()).current_dir(folder).output().unwrap()
}

pub fn printed(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

pub fn design(folder: &TempDir, line: &str) -> String {
    printed(call(folder.path(), env!("CARGO_BIN_EXE_resinc-design"), line))
}

pub fn json(folder: &TempDir, line: &str) -> Value {
    let value: Value = design(folder, line).parse().unwrap();
    assert_eq!(value["version"], 1);
    value
}

pub fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
}

pub fn own_bank(folder: &TempDir) -> Bank {
    Bank::from_bytes(&fs::read(folder.path().join("own.bank")).unwrap()).unwrap()
}

/// The warnings of a call that succeeds.
pub fn warnings(folder: &TempDir, line: &str) -> String {
    let output = call(folder.path(), env!("CARGO_BIN_EXE_resinc-design"), line);
    let messages = String::from_utf8_lossy(&output.stderr).into_owned();
    printed(output);
    messages.lines().filter(|line| line.starts_with("warning: ")).collect()
}

/// The message of a call that fails.
pub fn refusal(folder: &TempDir, line: &str) -> String {
    let output = call(folder.path(), env!("CARGO_BIN_EXE_resinc-design"), line);
    assert!(matches!(output.status.code(), Some(1 | 2)), "{line}");
    String::from_utf8(output.stderr).unwrap()
}
