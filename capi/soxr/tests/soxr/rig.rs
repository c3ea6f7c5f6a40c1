//! Runs programs on either library.

use std::env;
use std::ffi::OsStr;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;

use resinc_signal::level::decibels;
use resinc_signal::tone;
use tempfile::TempDir;

/// A folder in which the library that cargo built for these tests has libsoxr's name.
pub struct Rig(TempDir);

impl Rig {
    pub fn new() -> Self {
        let rig = Self(TempDir::new().unwrap());
        symlink(env::current_exe().unwrap().with_file_name("libresinc_soxr.so"), rig.path("libsoxr.so.0"))
            .unwrap();
        rig
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// `program`, which finds the stand-in before the system's libsoxr.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.env("LD_LIBRARY_PATH", self.0.path()).current_dir(self.0.path());
        command
    }

    /// Builds one of the tests' C programs against the system's libsoxr.
    pub fn compile(&self, name: &str) -> PathBuf {
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/{name}.c"));
        let flags = ["-O2", "-Wall", "-Wextra", "-Werror", "-lsoxr", "-lm", "-o"];
        run(Command::new("cc").arg(source).args(flags).arg(self.path(name)));
        self.path(name)
    }
}

/// What a command prints. It must succeed.
#[track_caller]
pub fn run(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Each channel's tone, at half of full scale.
const TONES_HZ: [f64; 2] = [997.0, 19_001.0];

pub fn stereo_tones(frames: usize, rate_hz: u32) -> Vec<f64> {
    (0..frames)
        .flat_map(|frame| TONES_HZ.map(|hertz| 0.5 * tone::phase(hertz, frame, rate_hz.into()).sin()))
        .collect()
}

/// How far `samples` are from the exact tones, beside those. The ends, where the filters ring, are left out.
pub fn error_db(samples: &[f64], rate_hz: u32) -> f64 {
    let exact = stereo_tones(samples.len() / 2, rate_hz);
    let errors = Vec::from_iter(samples.iter().zip(exact).map(|(sample, exact)| sample - exact));
    decibels(2.0 * tone::sine_amplitude(&errors[errors.len() / 4..errors.len() * 3 / 4]))
}
