//! A file that grows as sound comes, and opens at any moment.

use std::fs::OpenOptions;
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
            Some(path) => {
                resinc_disk::check_target(path)?;
                // A named pipe exists, and is not replaced by being written to.
                let is_new = !replaces && path.metadata().ok().is_none_or(|found| found.is_file());
                let file = OpenOptions::new()
                    .write(true)
                    .create(true)
                    .truncate(true)
                    .create_new(is_new)
                    .open(path)?;
                Writer::to_file(file, *spec, &metadata)?
            }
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
