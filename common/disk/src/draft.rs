//! A file under a temporary name, and the rename that completes it.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::flush::flush;
use crate::windows::{check_target, of_any_length};

/// How the name of an unfinished file ends. Only a kill or a crash leaves one behind.
pub const PARTIAL_SUFFIX: &str = ".resinc-part";

/// An unfinished file beside its target. Dropping it removes the file.
#[derive(Debug)]
pub struct Draft {
    path: TempPath,
    target: PathBuf,
}

impl Draft {
    /// The target's folder must exist.
    pub fn create(target: &Path) -> io::Result<(Self, File)> {
        check_target(target)?;
        let target = of_any_length(target)?;
        // Made as any new file is, and not private to its owner as temporary files are.
        let folder = target.parent().unwrap_or(Path::new(""));
        let mut builder = tempfile::Builder::new();
        let made = builder.prefix("").suffix(PARTIAL_SUFFIX).make_in(folder, |path| File::create_new(path));
        let (file, path) = made?.into_parts();
        Ok((Self { path, target }, file))
    }

    /// Where it is until it is complete.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Gives it the target's name, in place of any file that has it.
    pub fn replace(mut self) -> io::Result<()> {
        // Unlike tempfile's rename, this works on Windows while a virus scanner reads the earlier file.
        fs::rename(&self.path, &self.target)?;
        self.path.disable_cleanup(true);
        Ok(())
    }

    /// Gives it the target's name, unless that is taken.
    pub fn add(self) -> io::Result<()> {
        let Self { path, target } = self;
        path.persist_noclobber(&target).or_else(|refusal| match target.symlink_metadata() {
            Ok(_) => Err(io::Error::new(ErrorKind::AlreadyExists, "a file of that name exists")),
            // FAT and some network file systems cannot test and rename in one step.
            Err(_) => Self { path: refusal.path, target }.replace(),
        })
    }
}

/// Writes a small file. Unless it `replaces`, it fails where a file exists.
pub fn write_whole(target: &Path, bytes: &[u8], replaces: bool) -> io::Result<()> {
    let (draft, mut file) = Draft::create(target)?;
    file.write_all(bytes)?;
    flush(&file)?;
    drop(file);
    if replaces { draft.replace() } else { draft.add() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_replaced_only_when_asked_however_long_its_path() {
        let top = tempfile::tempdir().unwrap();
        for folder in [top.path().to_owned(), top.path().join("deep".repeat(30)).join("er".repeat(90))] {
            fs::create_dir_all(&folder).unwrap();
            let target = folder.join("take.wav");
            write_whole(&target, b"first", false).unwrap();
            assert_eq!(write_whole(&target, b"second", false).unwrap_err().kind(), ErrorKind::AlreadyExists);
            assert_eq!(fs::read(&target).unwrap(), b"first");
            write_whole(&target, b"third", true).unwrap();
            assert_eq!(fs::read(&target).unwrap(), b"third");
            let files =
                fs::read_dir(folder).unwrap().filter(|entry| entry.as_ref().unwrap().path().is_file());
            assert_eq!(files.count(), 1);
        }
    }
}
