//! A file that grows as sound comes, and opens at any moment.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use resinc_signal::dither::{Dither, Quantizer};

use crate::formats::{Metadata, OutputSpec, Result, Writer};

/// A name with `{time}` replaced by the present time, in UTC and with no colons.
pub fn dated(path: &Path) -> PathBuf {
    let time = humantime::format_rfc3339_seconds(SystemTime::now()).to_string().replace(':', "-");
    path.to_str().map_or_else(|| path.to_owned(), |name| name.replace("{time}", &time).into())
}

/// Where and what to record.
pub struct Plan {
    /// `None` is standard output.
    pub path: Option<PathBuf>,
    pub replaces: bool,
    pub spec: OutputSpec,
    pub channel_mask: Option<u32>,
}

pub struct Recording {
    writer: Writer,
    spec: OutputSpec,
    quantizer: Quantizer,
    floats: Vec<f64>,
    integers: Vec<i32>,
}

impl Recording {
    pub fn create(Plan { path, replaces, spec, channel_mask }: &Plan) -> Result<Self> {
        let mut metadata = Metadata::default();
        metadata.channel_mask = *channel_mask;
        let writer = match path {
            None => Writer::to_pipe(Box::new(io::stdout()), *spec, &metadata)?,
            Some(path) => Writer::to_file(claim(path, *replaces)?, *spec, &metadata)?,
        };
        let quantizer = Quantizer::new(spec.channels, spec.rate_hz);
        Ok(Self { writer, spec: *spec, quantizer, floats: Vec::new(), integers: Vec::new() })
    }

    /// Adds whole frames, and returns how many samples were clipped.
    pub fn write(&mut self, samples: &[f32]) -> Result<u64> {
        self.floats.clear();
        self.floats.extend(samples.iter().map(|&sample| f64::from(sample)));
        let mut clipped = 0;
        if self.spec.format.is_float() {
            self.writer.write_floats(&self.floats)?;
        } else {
            // As on a device, 16 bits or fewer are dithered. Samples that need no rounding are left as they are.
            let bits = self.spec.format.bits();
            let full_scale = 2f64.powi(bits as i32 - 1);
            let is_exact = || self.floats.iter().all(|sample| (sample * full_scale).fract() == 0.0);
            let dither = if bits > 16 || is_exact() { Dither::None } else { Dither::Tpdf };
            self.integers.resize(samples.len(), 0);
            clipped = self.quantizer.run(&self.floats, bits, dither, &mut self.integers);
            self.writer.write_integers(&self.integers)?;
        }
        self.writer.checkpoint()?;
        Ok(clipped)
    }

    pub fn finish(self) -> Result<()> {
        self.writer.finish().map(drop)
    }
}

/// Makes an empty file, and its folder, unless another recording is being written to it under any name.
fn claim(path: &Path, replaces: bool) -> io::Result<File> {
    resinc_disk::check_target(path)?;
    // A named pipe exists, and is not replaced by being written to.
    if path.metadata().is_ok_and(|found| !found.is_file()) {
        return OpenOptions::new().write(true).open(path);
    }
    // If this fails, opening the file gives the better reason.
    let _ = path.parent().map(fs::create_dir_all);
    let file =
        OpenOptions::new().write(true).create(true).truncate(false).create_new(!replaces).open(path)?;
    // On Windows a lock would keep out those who only read.
    if cfg!(unix) && matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
        return Err(io::Error::other("another recording is being written to it"));
    }
    file.set_len(0)?;
    Ok(file)
}

#[cfg(unix)]
#[test]
fn a_file_is_claimed_by_one_recording_at_a_time() {
    use std::io::Write;

    let folder = tempfile::tempdir().unwrap();
    let (path, alias) = (folder.path().join("new/take.wav"), folder.path().join("alias.wav"));
    let mut first = claim(&path, false).unwrap();
    first.write_all(b"sound").unwrap();
    std::os::unix::fs::symlink(&path, &alias).unwrap();
    assert!(claim(&alias, true).unwrap_err().to_string().contains("another recording"));
    assert_eq!(claim(&path, false).unwrap_err().kind(), io::ErrorKind::AlreadyExists);
    assert_eq!(fs::read(&path).unwrap(), b"sound");
    first.unlock().unwrap();
    assert_eq!(claim(&alias, true).unwrap().metadata().unwrap().len(), 0);
}
