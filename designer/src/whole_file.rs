//! Writes under a temporary name, so that a file under its final name is always whole.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use resinc_disk::Draft;

use crate::error::quoted;

/// Writes every file in full before any takes its name, so that a failed write replaces none.
pub fn write_whole(files: &[(impl AsRef<Path>, impl AsRef<[u8]>)]) -> io::Result<()> {
    let naming = |path: &Path, error: io::Error| {
        io::Error::new(error.kind(), format!("cannot write {}: {error}", quoted(path)))
    };
    let mut staged = Vec::new();
    for (path, bytes) in files {
        staged.extend(stage(path.as_ref(), bytes.as_ref()).map_err(|error| naming(path.as_ref(), error))?);
    }
    for (draft, target) in staged {
        draft.replace().map_err(|error| naming(&target, error))?;
    }
    Ok(())
}

/// The written file, and the name that it is to take. A pipe or a device has neither, and is written at once.
fn stage(path: &Path, bytes: &[u8]) -> io::Result<Option<(Draft, PathBuf)>> {
    resinc_disk::check_target(path)?;
    // Opening it refuses a folder, a loop of links, and a read-only file, which a rename would replace.
    let earlier = match File::options().write(true).open(path) {
        Ok(file) => Some(file),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let target = behind_links(path);
    let permissions = match earlier {
        Some(mut stream) if !target.is_file() => return stream.write_all(bytes).map(|()| None),
        Some(file) => Some(file.metadata()?.permissions()),
        None => None,
    };

    let (draft, mut file) = Draft::create(&target)?;
    if let Some(permissions) = permissions {
        // Some file systems have no permissions to set.
        let _ = file.set_permissions(permissions);
    }
    file.write_all(bytes)?;
    resinc_disk::flush(&file)?;
    Ok(Some((draft, target)))
}

/// A link stays, and the file behind it is written, even if that does not exist yet.
fn behind_links(path: &Path) -> PathBuf {
    let mut path = path.to_path_buf();
    while let Ok(link) = fs::read_link(&path) {
        path.pop();
        path.push(link);
    }
    path
}
