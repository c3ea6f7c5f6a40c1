//! The file that `--report` names.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::Existing;
use super::output::{check_folders, check_free, is_taken, write_whole};
use super::report::{PlanError, Result};
use crate::sheet::{Form, Row};
use crate::text::printable_path;

/// Where a sheet is to be written, and as what.
pub struct SheetFile {
    path: PathBuf,
    form: Form,
}

impl SheetFile {
    /// An earlier report may be replaced, and any other file only if `existing` says so.
    pub fn new(path: &Path, existing: Existing) -> Result<Self, PlanError> {
        let refuse = |cause: &str| PlanError::new(format!("--report {}: {cause}", printable_path(path)));
        let form = Form::of_path(path).ok_or_else(|| refuse("end the name in .csv or .html"))?;
        check_free(path, Existing::Replace).map_err(PlanError::new)?;
        check_folders(path).map_err(|error| refuse(&error.to_string()))?;
        let mut start = Vec::new();
        if is_taken(path) && existing != Existing::Replace {
            _ = File::open(path).and_then(|file| file.take(1024).read_to_end(&mut start));
            if !form.is_its_start(&start) {
                return Err(refuse("it exists and is not an earlier report, so choose another name"));
            }
        }
        Ok(Self { path: path.into(), form })
    }

    /// Writes it whole or not at all.
    pub fn write(&self, rows: &[Row]) -> Result<()> {
        write_whole(&self.path, Existing::Replace, &mut self.form.text(rows).as_bytes()).map(drop)
    }
}
