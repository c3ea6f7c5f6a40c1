//! Test signals, and the other programs that make and judge files.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::process::Command;

use resinc_formats::exercise::write_all;
use resinc_formats::{Metadata, OutputContainer, OutputSpec, Reader, SampleFormat, Warning, Writer};
use resinc_signal::level::peak_difference;
use tempfile::TempDir;

pub const CONTAINERS: [OutputContainer; 3] =
    [OutputContainer::Wav, OutputContainer::Aiff, OutputContainer::Flac];

/// A different tone in each channel over a little noise, exact in `bits`.
pub fn signal(frames: usize, channels: usize, bits: u32) -> Vec<f64> {
    let (full_scale, mut seed) = (2f64.powi(bits.min(32) as i32 - 1), 1u32);
    let sample = |index: usize| {
        seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let tone = ((index / channels) as f64 * 0.01 * (1 + index % channels) as f64).sin();
        ((0.7 * tone + 0.1 * f64::from(seed as i32) / 2f64.powi(31)) * full_scale).round() / full_scale
    };
    (0..frames * channels).map(sample).collect()
}

pub fn spec(container: OutputContainer, format: SampleFormat, channels: usize) -> OutputSpec {
    OutputSpec { container, format, rate_hz: 48_000, channels, frames: None }
}

pub fn open(bytes: &[u8]) -> Reader {
    Reader::from_seekable(Cursor::new(bytes.to_vec())).unwrap()
}

pub fn open_pipe(bytes: &[u8]) -> Reader {
    Reader::from_pipe(Box::new(Cursor::new(bytes.to_vec()))).unwrap()
}

pub fn read_all(reader: &mut Reader) -> Vec<f64> {
    let (mut samples, mut buffer) = (Vec::new(), [0.0; 7001]);
    while let frames @ 1.. = reader.read(&mut buffer).unwrap() {
        samples.extend(&buffer[..frames * reader.info().channels]);
    }
    samples
}

pub fn floats(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().map(|bytes| f64::from_le_bytes(*bytes)).collect()
}

pub fn joined(warnings: &[Warning]) -> String {
    warnings.iter().map(Warning::to_string).collect::<Vec<_>>().join("\n")
}

#[track_caller]
pub fn assert_close(ours: &[f64], theirs: &[f64], tolerance: f64, case: &str) {
    assert_eq!(ours.len(), theirs.len(), "{case}: the number of samples");
    let worst = peak_difference(ours, theirs);
    assert!(worst <= tolerance, "{case}: off by {worst}");
}

/// A folder in which the other programs run.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn put(&self, name: impl AsRef<Path>, bytes: &[u8]) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn write(&self, name: &str, spec: OutputSpec, metadata: &Metadata, samples: &[f64]) -> Vec<Warning> {
        write_all(
            Writer::to_file(File::create(self.path(name)).unwrap(), spec, metadata).unwrap(),
            spec,
            samples,
        )
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path());
        command
    }

    /// Runs words that are split at spaces, and returns the standard output.
    #[track_caller]
    pub fn run(&self, line: &str) -> Vec<u8> {
        let mut words = line.split_whitespace();
        let output = self.command(words.next().unwrap()).args(words).output().expect(line);
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        output.stdout
    }
}
