//! A Python environment of the project's own, under `target/`.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::workspace::{self, Run};
use crate::{packages, system};

const SYSTEM_PYTHON: &str = if cfg!(windows) { "python" } else { "python3" };

/// The environment's interpreter.
pub struct Python(PathBuf);

impl Python {
    /// Makes the environment if there is none, and installs those of `wanted` that it lacks.
    pub fn with(wanted: &[&str]) -> Result<Self> {
        let home = workspace::target()?.join("venv");
        let python = Self(home.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" }));
        let record = home.join("installed.txt");
        if !python.0.exists() || !record.exists() {
            let probe = Command::new(SYSTEM_PYTHON).args(["-c", "import ensurepip, venv"]).output();
            if !probe.is_ok_and(|output| output.status.success()) {
                system::require(&[packages::PYTHON])?;
            }
            Command::new(SYSTEM_PYTHON).args(["-m", "venv", "--clear"]).arg(&home).run()?;
            fs::write(&record, "")?;
        }

        let installed = fs::read_to_string(&record)?;
        let missing: Vec<&str> =
            wanted.iter().copied().filter(|&name| !installed.lines().any(|line| line == name)).collect();
        if !missing.is_empty() {
            eprintln!("Installing Python packages in {}: {}", home.display(), missing.join(" "));
            python.module("pip").args(["install", "--quiet"]).args(&missing).run()?;
            fs::write(&record, installed + &missing.join("\n") + "\n")?;
        }
        Ok(python)
    }

    /// `python -m name`, at the top of the checkout.
    pub fn module(&self, name: &str) -> Command {
        let mut command = Command::new(&self.0);
        command.args(["-m", name]).current_dir(workspace::root()).env("PYTHONDONTWRITEBYTECODE", "1");
        command
    }
}
