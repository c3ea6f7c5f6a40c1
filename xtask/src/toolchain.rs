//! Installs what building for another target needs.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::target::{Build, MINGW};
use crate::workspace::{self, Run};
use crate::{packages, system};

/// Makes sure of the target's standard library and linker.
pub fn require(build: Build) -> Result<()> {
    let Some(target) = build.target else { return Ok(()) };
    if target == MINGW {
        system::require(&[packages::BUILD_WINDOWS])?;
    }
    let folder = Command::new("rustc").args(["--print", "target-libdir", "--target", target]).read()?;
    if Path::new(folder.trim()).is_dir() {
        return Ok(());
    }
    eprintln!("Installing Rust's standard library for {target}");
    let added = Command::new("rustup").args(["target", "add", target]).current_dir(workspace::root()).run();
    added.with_context(|| format!("install Rust's standard library for {target}, then try again"))
}
