//! Finds the audio files among the inputs.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use resinc_disk::PARTIAL_SUFFIX;
use walkdir::{DirEntry, WalkDir};

use crate::convert::Options;
use crate::convert::input::is_pipe;
use crate::convert::report::{Error, PlanError, Result};
use crate::formats::{self, Container, FileType, Info, Metadata, ReadOptions, Reader, has_audio_extension};
use crate::text::printable_path;

pub struct Found {
    pub path: PathBuf,
    /// Its path within an output folder.
    pub relative: PathBuf,
    pub is_from_folder: bool,
    /// `None` for a pipe, whose header can be read only once.
    pub header: Result<Option<(Info, Metadata)>>,
}

impl Found {
    pub fn info(&self) -> Option<&Info> {
        Some(&self.header.as_ref().ok()?.as_ref()?.0)
    }
}

/// A file with sound that a batch leaves alone.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PassedOver {
    /// The file.
    pub path: PathBuf,
    /// Why, in words that are safe to show.
    pub reason: String,
}

#[derive(Default)]
pub struct Scan {
    pub found: Vec<Found>,
    pub passed_over: Vec<PassedOver>,
    /// The files with no sound.
    pub other_files: usize,
    /// Those of them that are not hidden, each with its path within an output folder.
    pub visible_others: Vec<(PathBuf, PathBuf)>,
}

/// What a file in a folder turns out to be.
enum Kind {
    Input(Box<Result<(Info, Metadata)>>),
    PassedOver(&'static str),
    Other,
}

/// Lists the files that `inputs` name or hold, leaving out an output folder that lies among them.
pub fn find(inputs: &[PathBuf], output_folder: Option<&Path>, options: &Options) -> Result<Scan, PlanError> {
    let output_folder = output_folder.and_then(|folder| folder.canonicalize().ok());
    let mut scan = Scan::default();
    for input in inputs {
        if is_pipe(input) || !input.is_dir() {
            let header =
                (!is_pipe(input)).then(|| probe(input, options.reading()).map_err(Error::new)).transpose();
            let relative = input.file_name().unwrap_or_default().into();
            scan.found.push(Found { path: input.clone(), relative, is_from_folder: false, header });
        } else {
            scan.walk(input, output_folder.as_deref(), options);
        }
    }
    match (inputs, scan.passed_over.first()) {
        _ if !scan.found.is_empty() => Ok(scan),
        (_, Some(PassedOver { path, reason })) => Err(PlanError::new(format!(
            "there is nothing to convert: {} is passed over, as {reason}",
            printable_path(path)
        ))),
        ([folder], _) => Err(PlanError::new(format!("{} holds no audio files", printable_path(folder)))),
        _ => Err(PlanError::new("there are no audio files among the inputs")),
    }
}

impl Scan {
    fn walk(&mut self, root: &Path, output_folder: Option<&Path>, options: &Options) {
        // `.` has no name of its own.
        let own_name = || {
            root.file_name()
                .map(PathBuf::from)
                .or_else(|| Some(root.canonicalize().ok()?.file_name()?.into()))
        };
        let kept_folder = options.keep_folders.then(own_name).flatten().unwrap_or_default();
        let is_output = |entry: &DirEntry| {
            entry.depth() > 0
                && entry.file_type().is_dir()
                && entry.path().canonicalize().is_ok_and(|path| Some(&*path) == output_folder)
        };
        let entries =
            WalkDir::new(root).follow_links(true).sort_by_key(|entry| natural_key(entry.file_name()));
        for entry in entries.into_iter().filter_entry(|entry| !is_output(entry)) {
            let path =
                entry.as_ref().map_or_else(|error| error.path().unwrap_or(root), DirEntry::path).to_owned();
            let relative = path.strip_prefix(root).unwrap_or(&path).to_owned();
            let is_hidden = path.ancestors().take(relative.iter().count()).any(resinc_disk::is_hidden);
            let (is_hidden, relative) = (is_hidden || is_partial(&path), kept_folder.join(relative));
            let kind = match &entry {
                Ok(entry) if !entry.file_type().is_file() => continue,
                Ok(_) if is_hidden => sniff_hidden(&path),
                Ok(_) => sniff(&path, options.reading()),
                Err(_) if is_hidden || is_dead_link_to_other_file(&path) => Kind::Other,
                Err(error) => match error.io_error() {
                    Some(error) => Kind::Input(Box::new(Err(Error::new(error)))),
                    // A link back to a parent holds nothing new.
                    None => continue,
                },
            };
            match kind {
                Kind::Input(header) => {
                    self.found.push(Found { path, relative, is_from_folder: true, header: header.map(Some) })
                }
                Kind::PassedOver(reason) => self.passed_over.push(PassedOver { path, reason: reason.into() }),
                Kind::Other => {
                    self.other_files += 1;
                    self.visible_others.extend((!is_hidden && entry.is_ok()).then_some((path, relative)));
                }
            }
        }
    }
}

fn is_partial(path: &Path) -> bool {
    path.as_os_str().as_encoded_bytes().ends_with(PARTIAL_SUFFIX.as_bytes())
}

fn is_dead_link_to_other_file(path: &Path) -> bool {
    path.is_symlink() && !path.exists() && !should_have_header(path)
}

/// Hidden folders can be huge, so only the name tells. macOS leaves a `._` file of attributes beside each real one.
fn sniff_hidden(path: &Path) -> Kind {
    let is_attributes = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"._"));
    if has_audio_extension(path) && !is_attributes { Kind::PassedOver("it is hidden") } else { Kind::Other }
}

fn sniff(path: &Path, options: ReadOptions) -> Kind {
    // Anything can be read as raw samples, so only the name can tell.
    match (options.raw.is_some(), is_named_raw(path)) {
        (true, false) if has_audio_extension(path) => {
            return Kind::PassedOver("--raw-input takes only .raw and .pcm files");
        }
        (true, false) => return Kind::Other,
        _ => {}
    }
    let is_empty = || path.metadata().is_ok_and(|found| found.len() == 0);
    match probe(path, options) {
        Err(formats::Error::NoSound) => Kind::Other,
        Err(formats::Error::UnknownFormat) if is_named_raw(path) => {
            Kind::PassedOver("raw samples need --raw-input")
        }
        Err(error)
            if !should_have_header(path)
                && (matches!(error, formats::Error::UnknownFormat) || is_empty()) =>
        {
            Kind::Other
        }
        header => Kind::Input(Box::new(header.map_err(Error::new))),
    }
}

/// Of the metadata it keeps only what planning needs, as a batch may have thousands of pictures.
fn probe(path: &Path, mut options: ReadOptions) -> formats::Result<(Info, Metadata)> {
    options.may_run_ffmpeg &= !is_named_raw(path);
    let reader = Reader::open_with(path, options)?;
    let mut metadata = reader.metadata().clone();
    (metadata.pictures, metadata.chunks, metadata.markers) = Default::default();
    Ok((reader.info().clone(), metadata))
}

/// In a folder, such a file is an error if it cannot be read, so that none goes missing unsaid.
fn should_have_header(path: &Path) -> bool {
    has_audio_extension(path) && !is_named_raw(path)
}

fn is_named_raw(path: &Path) -> bool {
    FileType::of_path(path).is_some_and(|row| row.container == Container::Raw)
}

/// Sorts as a file manager does, so that track 2 comes before track 10.
pub fn natural_key(name: &OsStr) -> (Vec<u8>, Vec<u8>) {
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
