//! What is being built for which system, and where cargo leaves it.

use std::env::consts::{ARCH, OS};
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::workspace::{self, cargo};

/// The Windows target that other systems can build for.
pub const MINGW: &str = "x86_64-pc-windows-gnu";
/// No target of Rust's, but the folder in which the two of macOS are joined.
pub const UNIVERSAL: &str = "universal-apple-darwin";

/// The system that a build runs on.
#[derive(Clone, Copy, PartialEq)]
pub enum System {
    Linux,
    MacOs,
    Windows,
}

/// A profile and a target.
#[derive(Clone, Copy)]
pub struct Build {
    pub is_dev: bool,
    /// `None` is this machine.
    pub target: Option<&'static str>,
}

impl Build {
    /// For this machine's tests.
    pub const DEV: Self = Self { is_dev: true, target: None };

    /// Reads `--dev`, `--windows`, both or nothing.
    pub fn from_args(args: &[OsString]) -> Option<Self> {
        args.iter().try_fold(Self { is_dev: false, target: None }, |build, arg| match arg.to_str()? {
            "--dev" => Some(Self { is_dev: true, ..build }),
            "--windows" => Some(Self { target: (!cfg!(windows)).then_some(MINGW), ..build }),
            _ => None,
        })
    }

    pub fn system(self) -> System {
        match self.target.unwrap_or(OS) {
            name if name.contains("windows") => System::Windows,
            name if name.contains("apple") || name == "macos" => System::MacOs,
            _ => System::Linux,
        }
    }

    pub fn processor(self) -> &'static str {
        self.target.and_then(|target| target.split('-').next()).unwrap_or(ARCH)
    }

    /// A cargo command for this profile and target.
    pub fn cargo(self, words: &str) -> Command {
        let mut command = cargo(words);
        command.args((!self.is_dev).then_some("--release"));
        command.args(self.target.map(|target| format!("--target={target}")));
        command
    }

    /// Where cargo leaves its programs and libraries.
    pub fn folder(self) -> Result<PathBuf> {
        Ok(self.target_folder()?.join(if self.is_dev { "debug" } else { "release" }))
    }

    /// Where a task leaves what it makes of them. Debug products are kept apart from those for use.
    pub fn product_folder(self, name: &str) -> Result<PathBuf> {
        Ok(if self.is_dev { self.folder()? } else { self.target_folder()? }.join(name))
    }

    fn target_folder(self) -> Result<PathBuf> {
        let mut folder = workspace::target()?;
        folder.extend(self.target);
        Ok(folder)
    }

    /// A program's file name.
    pub fn program(self, name: &str) -> String {
        if self.system() == System::Windows { format!("{name}.exe") } else { name.to_owned() }
    }

    /// A shared library's file name.
    pub fn library(self, name: &str) -> String {
        match self.system() {
            System::Linux => format!("lib{name}.so"),
            System::MacOs => format!("lib{name}.dylib"),
            System::Windows => format!("{name}.dll"),
        }
    }
}
