//! Finds the audio files among the inputs.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::convert::input::{is_pipe, open_file};
use crate::convert::output::PARTIAL_SUFFIX;
use crate::convert::report::{Error, PlanError, Result};
use crate::formats::{self, Container, FileType, Info, RawLayout, has_audio_extension};
use crate::text::printable_path;

pub struct Found {
    pub path: PathBuf,
    /// Its path within an output folder.
    pub relative: PathBuf,
    pub is_from_folder: bool,
    /// `None` for a pipe, whose header can be read only once.
    pub info: Result<Option<Info>>,
}

/// Lists the files that `inputs` name or hold, leaving out an output folder that lies among them.
pub fn find(
    inputs: &[PathBuf],
    output_folder: Option<&Path>,
    raw: Option<RawLayout>,
) -> Result<Vec<Found>, PlanError> {
    let output_folder = output_folder.and_then(|folder| folder.canonicalize().ok());
    let mut found = Vec::new();
    for input in inputs {
        if is_pipe(input) || !input.is_dir() {
            let info = (!is_pipe(input)).then(|| probe(input, raw).map_err(Error::new)).transpose();
            let relative = input.file_name().unwrap_or_default().into();
            found.push(Found { path: input.clone(), relative, is_from_folder: false, info });
        } else {
            found.extend(walk(input, output_folder.as_deref(), raw));
        }
    }
    match inputs {
        _ if !found.is_empty() => Ok(found),
        [folder] => Err(PlanError::new(format!("{} holds no audio files", printable_path(folder)))),
        _ => Err(PlanError::new("there are no audio files among the inputs")),
    }
}

fn walk(root: &Path, output_folder: Option<&Path>, raw: Option<RawLayout>) -> impl Iterator<Item = Found> {
    let is_wanted = move |entry: &DirEntry| {
        let name = entry.file_name().as_encoded_bytes();
        let is_output = || entry.path().canonicalize().is_ok_and(|path| Some(&*path) == output_folder);
        let is_hidden = name.starts_with(b".") || name.ends_with(PARTIAL_SUFFIX.as_bytes());
        entry.depth() == 0 || !(is_hidden || entry.file_type().is_dir() && is_output())
    };
    let entries = WalkDir::new(root).follow_links(true).sort_by_key(|entry| natural_key(entry.file_name()));
    entries.into_iter().filter_entry(is_wanted).filter_map(move |entry| {
        let (path, info) = match entry {
            Ok(entry) if entry.file_type().is_file() => (entry.path().to_owned(), sniff(entry.path(), raw)?),
            Ok(_) => return None,
            Err(error) if error.path().is_some_and(is_dead_link_to_other_file) => return None,
            // A link back to a parent has no I/O error, and holds nothing new.
            Err(error) => (error.path().unwrap_or(root).to_owned(), Err(Error::new(error.io_error()?))),
        };
        let relative = path.strip_prefix(root).unwrap_or(&path).into();
        Some(Found { path, relative, is_from_folder: true, info: info.map(Some) })
    })
}

fn is_dead_link_to_other_file(path: &Path) -> bool {
    path.is_symlink() && !path.exists() && !should_have_header(path)
}

/// `None` if the file neither is audio nor claims to be.
fn sniff(path: &Path, raw: Option<RawLayout>) -> Option<Result<Info>> {
    // Anything can be read as raw samples, so only the name can tell.
    if raw.is_some() && !is_named_raw(path) {
        return None;
    }
    match probe(path, raw) {
        Err(formats::Error::UnknownFormat | formats::Error::Unsupported(_)) if !should_have_header(path) => {
            None
        }
        info => Some(info.map_err(Error::new)),
    }
}

fn probe(path: &Path, raw: Option<RawLayout>) -> formats::Result<Info> {
    Ok(open_file(path, raw)?.info().clone())
}

/// In a folder, such a file is an error if it cannot be read, so that none goes missing unsaid.
fn should_have_header(path: &Path) -> bool {
    has_audio_extension(path) && !is_named_raw(path)
}

fn is_named_raw(path: &Path) -> bool {
    FileType::of_path(path).is_some_and(|row| row.container == Container::Raw)
}

/// Sorts as a file manager does, so that track 2 comes before track 10.
fn natural_key(name: &OsStr) -> (Vec<u8>, Vec<u8>) {
    const NUMBER_WIDTH: usize = 20;
    let name = name.as_encoded_bytes();
    let mut key = Vec::new();
    for run in name.chunk_by(|left, right| left.is_ascii_digit() == right.is_ascii_digit()) {
        if run[0].is_ascii_digit() {
            key.resize(key.len() + NUMBER_WIDTH.saturating_sub(run.len()), b'0');
        }
        key.extend(run.iter().map(u8::to_ascii_lowercase));
    }
    (key, name.to_vec())
}
