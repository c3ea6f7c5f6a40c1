//! Writes under a temporary name, so that a file under its final name is always whole.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use resinc_disk::Draft;

use super::input::is_pipe;
use super::report::{Error, Result};
use super::unfinished::Listed;
use super::{Existing, PIPE};
use crate::formats::{Metadata, OutputSpec, Warning, Writer};
use crate::text::printable_path;

/// Whether writing to `path` would replace something.
pub fn is_taken(path: &Path) -> bool {
    path.symlink_metadata().is_ok() && !is_pipe(path)
}

/// Refuses a name that belongs to a folder, or to a file that is neither to be replaced nor skipped.
pub fn check_free(path: &Path, existing: Existing) -> Result<()> {
    if path.is_dir() && !is_pipe(path) {
        Err(cannot_write(path, "it is a folder"))
    } else if existing == Existing::Refuse && is_taken(path) {
        Err(taken(path))
    } else {
        match resinc_disk::check_target(path) {
            // A file that is kept may stay open in another program.
            Err(error) if error.kind() == ErrorKind::ResourceBusy && existing == Existing::Skip => Ok(()),
            checked => checked.map_err(|error| cannot_write(path, error)),
        }
    }
}

/// Refuses a path that leads through a file, or starts on a drive that is not there.
pub fn check_folders(path: &Path) -> io::Result<()> {
    match path.ancestors().skip(1).find(|above| above.is_file()) {
        Some(file) => Err(io::Error::other(format!("{} is a file, not a folder", printable_path(file)))),
        None if path.is_absolute() && !path.ancestors().any(Path::exists) => {
            Err(io::Error::other("its drive or share cannot be found"))
        }
        None => Ok(()),
    }
}

fn taken(path: &Path) -> Error {
    Error::new(format!("{} exists: --force replaces it, --skip-existing keeps it", printable_path(path)))
}

pub fn cannot_write(path: &Path, cause: impl Display) -> Error {
    Error::new(format!("cannot write {}: {cause}", printable_path(path)))
}

/// Writes a file that is not audio. Returns false if it is skipped.
pub fn write_whole(path: &Path, existing: Existing, contents: &mut dyn Read) -> Result<bool> {
    let mut staged = Staged::new(path);
    let written = staged.create_temporary().and_then(|mut file| io::copy(contents, &mut file));
    written.map_err(|error| cannot_write(path, error))?;
    staged.flush()?;
    staged.commit(existing)
}

/// An output that does not have its name yet. Dropping it removes what was written.
pub struct Staged {
    target: PathBuf,
    /// A pipe has none.
    temporary: Option<(Draft, Listed)>,
    /// The new file, if it is to replace another and has yet to reach the disk.
    unflushed: Option<File>,
}

impl Staged {
    fn new(path: &Path) -> Self {
        Self { target: path.into(), temporary: None, unflushed: None }
    }

    pub fn create(path: &Path, spec: OutputSpec, metadata: &Metadata) -> Result<(Self, Writer)> {
        let create = || {
            let mut staged = Self::new(path);
            let writer = if path.as_os_str() == PIPE {
                Writer::to_pipe(Box::new(io::stdout()), spec, metadata)
            } else if is_pipe(path) {
                Writer::to_file(File::options().write(true).open(path)?, spec, metadata)
            } else {
                Writer::to_file(staged.create_temporary()?, spec, metadata)
            };
            writer.map(|writer| (staged, writer))
        };
        create().map_err(|error| cannot_write(path, error))
    }

    fn create_temporary(&mut self) -> io::Result<File> {
        if self.target.is_symlink() {
            // The link stays, and the file behind it is replaced.
            self.target = self.target.canonicalize()?;
        }
        let folder = self.target.parent().unwrap_or(Path::new(""));
        if !folder.is_dir() {
            check_folders(&self.target)?;
            fs::create_dir_all(folder)?;
        }
        let (temporary, file) = Draft::create(&self.target)?;
        let listed = Listed::new(temporary.path());
        self.temporary = Some((temporary, listed));
        if let Ok(earlier) = self.target.metadata() {
            // Some file systems have no permissions to set.
            let _ = file.set_permissions(earlier.permissions());
            self.unflushed = Some(file.try_clone()?);
        }
        Ok(file)
    }

    /// Completes the file.
    pub fn finish(mut self, writer: Writer) -> Result<(Self, Vec<Warning>)> {
        let warnings = writer.finish().map_err(|error| cannot_write(&self.target, error))?;
        self.flush().map(|()| (self, warnings))
    }

    /// A replacement is flushed, so that a power cut cannot take both it and the earlier file.
    fn flush(&mut self) -> Result<()> {
        let flushed = self.unflushed.take().map_or(Ok(()), |file| resinc_disk::flush(&file));
        flushed.map_err(|error| cannot_write(&self.target, error))
    }

    /// Gives the file its name. Returns false if it is skipped because another process was first.
    pub fn commit(self, existing: Existing) -> Result<bool> {
        let Some((temporary, _listed)) = self.temporary else { return Ok(true) };
        let renamed = if existing == Existing::Replace { temporary.replace() } else { temporary.add() };
        match (renamed, existing) {
            (Ok(()), _) => Ok(true),
            (Err(_), Existing::Skip) if is_taken(&self.target) => Ok(false),
            (Err(_), Existing::Refuse) if is_taken(&self.target) => Err(taken(&self.target)),
            (Err(error), _) => Err(cannot_write(&self.target, error)),
        }
    }
}
