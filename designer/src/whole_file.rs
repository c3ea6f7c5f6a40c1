//! Writes under a temporary name, so that a file under its final name is always whole.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

/// How the name of an unfinished file ends. Only a kill or a crash leaves one behind.
const PARTIAL_SUFFIX: &str = ".resinc-part";

/// Writes every file in full before any takes its name, so that a failed write replaces none.
pub fn write_whole(files: &[(impl AsRef<Path>, impl AsRef<[u8]>)]) -> io::Result<()> {
    let naming = |path: &Path, error: io::Error| {
        io::Error::new(error.kind(), format!("cannot write {path:?}: {error}"))
    };
    let mut staged = Vec::new();
    for (path, bytes) in files {
        staged.extend(stage(path.as_ref(), bytes.as_ref()).map_err(|error| naming(path.as_ref(), error))?);
    }
    for (temporary, target) in staged {
        temporary.persist(&target).map_err(|refusal| naming(&target, refusal.error))?;
    }
    Ok(())
}

/// The written file, and the name that it is to take. A pipe or a device has neither, and is written at once.
fn stage(path: &Path, bytes: &[u8]) -> io::Result<Option<(TempPath, PathBuf)>> {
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

    // Made as any new file is, and not private to its owner as temporary files are.
    let folder = target.parent().unwrap_or(Path::new(""));
    let mut builder = tempfile::Builder::new();
    let made = builder.prefix("").suffix(PARTIAL_SUFFIX).make_in(folder, |path| File::create_new(path));
    let (mut file, temporary) = made?.into_parts();
    if let Some(permissions) = permissions {
        // Some file systems have no permissions to set.
        let _ = file.set_permissions(permissions);
    }
    file.write_all(bytes)?;
    // Flushed, so that a power cut cannot take both this file and the earlier one, where the file system can.
    match file.sync_all() {
        Err(error) if !matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput) => Err(error),
        _ => Ok(Some((temporary, target))),
    }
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
