//! The temporary files that exist at present, for a process that must end without waiting for their owners.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

static PATHS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn paths() -> MutexGuard<'static, Vec<PathBuf>> {
    PATHS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps a file on the list until it is dropped.
pub struct Listed(PathBuf);

impl Listed {
    pub fn new(path: &Path) -> Self {
        paths().push(path.into());
        Self(path.into())
    }
}

impl Drop for Listed {
    fn drop(&mut self) {
        paths().retain(|path| *path != self.0);
    }
}

/// Removes every temporary file, and calls `end` to end the process.
pub fn abandon(end: impl FnOnce()) {
    let paths = paths();
    for path in paths.iter() {
        let _ = fs::remove_file(path);
    }
    end();
}
