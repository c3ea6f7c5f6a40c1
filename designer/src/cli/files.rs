//! Finding a bank, and writing results.

use std::ffi::OsStr;
use std::fs;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use clap::builder::{PathBufValueParser, TypedValueParser};
use resinc_engine::bank::{Bank, Pack};
use resinc_engine::{Phase, Quality, SetupError};
use resinc_units::parse_rate;

use super::outcome::Outcome;
use crate::bake::RATES_HZ;
use crate::error::quoted;
use crate::whole_file::write_whole;

/// More than any bank's file holds.
const MAX_BYTES: u64 = 1 << 30;

#[derive(clap::Args)]
pub(super) struct BankArg {
    /// A .bank file, or a baked bank such as high:44100:48000 or master:96k:48k:minimum
    bank: PathBuf,
}

impl BankArg {
    pub fn load(&self) -> Outcome<Bank> {
        let name = self.bank.to_string_lossy();
        let quality = name.split_once(':').and_then(|(quality, rest)| Some((quality.parse().ok()?, rest)));
        let bank = match quality {
            Some((quality, rest)) if !self.bank.exists() => baked(quality, rest),
            _ => read(&self.bank),
        };
        bank.map_err(|error| format!("{}: {error}", quoted(&self.bank)).into())
    }

    /// The file's name without its folder and extension, or the baked bank's name.
    pub fn name(&self) -> String {
        let stem = self.bank.file_stem().filter(|_| self.bank.exists());
        stem.unwrap_or(self.bank.as_os_str()).to_string_lossy().into()
    }

    /// Writes the files whole, but never over the bank itself.
    pub fn write(&self, files: &[(impl AsRef<Path>, impl AsRef<[u8]>)]) -> Outcome<()> {
        files.iter().try_for_each(|(path, _)| self.check_is_not(path.as_ref()))?;
        Ok(write_whole(files)?)
    }

    pub fn check_is_not(&self, path: &Path) -> Outcome<()> {
        if fs::canonicalize(path)
            .is_ok_and(|path| fs::canonicalize(&self.bank).is_ok_and(|bank| bank == path))
        {
            return Err(format!("{} is the bank being read: choose another name", quoted(path)).into());
        }
        Ok(())
    }
}

/// A parser for a file of one kind. Another kind's extension is a slip, and may name a file worth keeping.
pub(super) fn destination(extensions: &'static [&str]) -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(move |path| {
        resinc_disk::check_target(&path).map_err(|error| error.to_string())?;
        let suits = |found: &OsStr| extensions.iter().any(|extension| found.eq_ignore_ascii_case(extension));
        let usable = path.extension().is_none_or(suits) && path != Path::new("-");
        usable.then_some(path).ok_or(format!("name a .{} file", extensions[0]))
    })
}

/// The format that the extension of `path` names. `extensions` lists them for the error.
pub(super) fn format_of<Format: ValueEnum>(path: &Path, extensions: &str) -> Outcome<Format> {
    Format::from_str(&path.extension().unwrap_or_default().to_string_lossy(), true)
        .map_err(|_| format!("{} does not end in {extensions}: give --format", quoted(path)).into())
}

/// Text may have any extension but those that the other commands write.
pub(super) fn check_may_be_text(path: &Path) -> Outcome<()> {
    let extension = path.extension().unwrap_or_default();
    if ["bank", "wav", "html", "htm"].iter().any(|other| extension.eq_ignore_ascii_case(other)) {
        return Err(
            format!("{} is named as a bank, a sound or a page: choose another name", quoted(path)).into()
        );
    }
    Ok(())
}

/// Fails now, and not after a long design, if `path` cannot be a file.
pub(super) fn check_destination(path: &Path) -> Outcome<()> {
    match path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        Some(folder) => {
            Err(format!("cannot write {}: there is no folder {}", quoted(path), quoted(folder)).into())
        }
        None if path.is_dir() => Err(format!("cannot write {}: it is a folder", quoted(path)).into()),
        None => Ok(()),
    }
}

fn read(path: &Path) -> Outcome<Bank> {
    let mut bytes = Vec::new();
    let file = fs::File::open(path).map_err(|error| match error.kind() {
        ErrorKind::NotFound => {
            "there is no such file, and a baked bank is named like high:44100:48000".into()
        }
        _ => error.to_string(),
    });
    file?.take(MAX_BYTES).read_to_end(&mut bytes)?;
    Ok(Bank::from_bytes(&bytes)?)
}

/// A baked bank serves every pair of rates in its ratio, with its edges scaled.
fn baked(quality: Quality, rates_and_phase: &str) -> Outcome<Bank> {
    let (from, to, phase) = match rates_and_phase.split(':').collect::<Vec<_>>()[..] {
        [from, to] => (from, to, Phase::Linear),
        [from, to, phase] => (from, to, phase.parse()?),
        _ => return Err("a baked bank is named like high:44100:48000".into()),
    };
    let (from_hz, to_hz) = (parse_rate(from)?, parse_rate(to)?);
    if !quality.phases().contains(&phase) {
        return Err(SetupError::Phase(quality, phase).into());
    }
    let product = |left: u32, right: u32| u64::from(left) * u64::from(right);
    let mut bank = (Pack::from_bytes(quality.baked_file())?.banks.into_iter())
        .find(|bank| {
            bank.phase() == phase
                && product(bank.input_rate_hz, to_hz) == product(bank.output_rate_hz, from_hz)
        })
        .ok_or(format!(
            "banks are baked for the ratios between {RATES_HZ:?} Hz; `cascade --quality` designs any other"
        ))?;
    let scale = f64::from(from_hz) / f64::from(bank.input_rate_hz);
    bank.spec.pass_hz *= scale;
    bank.spec.stop_hz = bank.spec.stop_hz * f64::from(from_hz) / f64::from(bank.input_rate_hz);
    (bank.input_rate_hz, bank.output_rate_hz) = (from_hz, to_hz);
    bank.validate()?;
    Ok(bank)
}
