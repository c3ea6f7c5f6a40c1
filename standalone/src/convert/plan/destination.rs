//! Names each output and picks its container.

use std::ffi::OsString;
use std::path::{Path, PathBuf, is_separator};

use super::scan::Found;
use crate::convert::input::is_pipe;
use crate::convert::recipe::Recipe;
use crate::convert::{Named, Options, PIPE, PlanError};
use crate::formats::{FileType, Info, OutputContainer, has_audio_extension, writable_extensions};
use crate::text::printable_path;
use crate::units::rate_label;

pub enum Destination {
    /// Beside each input, with the rate in the name.
    Beside,
    /// In this folder, under the input's own name.
    Folder(PathBuf),
    /// The one file or pipe.
    File(PathBuf, OutputContainer),
}

impl Destination {
    pub fn new(inputs: &[PathBuf], options: &Options) -> Result<Self, PlanError> {
        let reads_pipe = inputs.iter().any(|input| is_pipe(input));
        let is_batch = inputs.len() > 1 || (!reads_pipe && inputs.iter().any(|input| input.is_dir()));
        if reads_pipe && is_batch {
            return Err(PlanError::new("a pipe must be the only input"));
        }
        let is_batch = is_batch && !options.merge;
        let output = match options.output.as_deref() {
            // Redirected, it would pass for a file that exists.
            Some(path) if path == Path::new("/dev/stdout") => Some(Path::new(PIPE)),
            output => output.or(reads_pipe.then_some(Path::new(PIPE))),
        };
        let destination = match output {
            None => Self::Beside,
            Some(path) if !is_folder(path, is_batch) && !is_batch => {
                Self::File(path.into(), container_for(path, options.container)?)
            }
            Some(path) if is_folder(path, is_batch) && !reads_pipe => Self::Folder(path.into()),
            Some(path) => {
                let need = if is_batch {
                    "several files need a folder, such as out/"
                } else {
                    "a pipe has no name, so name the file, such as out.wav"
                };
                return Err(PlanError::new(format!("--output {}: {need}", printable_path(path))));
            }
        };
        destination.check(options, reads_pipe)?;
        let container =
            if let Self::File(_, container) = destination { Some(container) } else { options.container };
        if let Some((container, format)) = container.zip(options.sample_format)
            && !container.holds(format)
        {
            return Err(PlanError::new(format!("{container} cannot hold {format} samples")));
        }
        Ok(destination)
    }

    /// Refuses the flags that need another kind of destination.
    fn check(&self, options: &Options, reads_pipe: bool) -> Result<(), PlanError> {
        let (writes_pipe, has_folder) =
            (matches!(self, Self::File(path, _) if is_pipe(path)), self.folder().is_some());
        let refusals = [
            (options.split && (reads_pipe || writes_pipe), "--split reads and writes files, not pipes"),
            (
                options.report.is_some() && writes_pipe,
                "--report measures the files written, so name one with -o",
            ),
            (options.copy_others && !has_folder, "--copy-others needs a folder to copy into: add -o out/"),
            (
                options.keep_folders && !has_folder,
                "--keep-folders needs a folder to keep them in: add -o out/",
            ),
        ];
        refusals
            .into_iter()
            .find(|(applies, _)| *applies)
            .map_or(Ok(()), |(_, cause)| Err(PlanError::new(cause)))
    }

    pub fn folder(&self) -> Option<&Path> {
        if let Self::Folder(folder) = self { Some(folder) } else { None }
    }

    pub fn container(&self, found: &Found, recipe: &Recipe) -> OutputContainer {
        match self {
            Self::File(_, container) => *container,
            _ => recipe.options.container.unwrap_or_else(|| kept_container(found.info(), &recipe.options)),
        }
    }

    /// The output for one file, or several that are merged. `suffix` tells it from others that they could make.
    pub fn name(
        &self,
        files: &[Found],
        suffix: &str,
        container: OutputContainer,
        recipe: &Recipe,
    ) -> PathBuf {
        let found = &files[0];
        let extension = match found.path.extension() {
            Some(own) if named_container(&found.path) == Some(container) => own.to_string_lossy(),
            _ => container.extension().into(),
        };
        let renamed = |path: &Path, ending: &str| {
            let mut name = shared_stem(files);
            name.push(format!("{suffix}.{ending}"));
            path.with_file_name(name)
        };
        match self {
            Self::File(path, _) if !recipe.options.split => path.clone(),
            Self::File(path, _) => {
                let mut name = path.file_stem().unwrap_or_default().to_owned();
                name.push(suffix);
                path.with_file_name(name).with_added_extension(path.extension().unwrap_or_default())
            }
            Self::Folder(folder) => folder.join(renamed(&found.relative, &extension)),
            Self::Beside => {
                let rate_hz = found.info().map(|info| recipe.rate_hz_for(info)).or(recipe.rate_hz());
                renamed(
                    &found.path,
                    &format!("{}.{extension}", rate_hz.map_or("converted".into(), rate_label)),
                )
            }
        }
    }
}

/// The name of one file without its extension, or the words with which the names of several all start.
fn shared_stem(files: &[Found]) -> OsString {
    let stem = |file: &Found| with_ending(&file.path, "").file_name().unwrap_or_default().to_owned();
    let first = stem(&files[0]);
    let Some(text) = first.to_str().filter(|_| files.len() > 1) else { return first };
    let is_shared =
        |end: usize| files.iter().all(|file| stem(file).to_string_lossy().starts_with(&text[..=end]));
    let ends = text.rmatch_indices(['_', '-', '.', ' ']).map(|(end, _)| end);
    ends.filter(|&end| end > 0).find(|&end| is_shared(end)).map_or(text, |end| &text[..end]).into()
}

/// Only an audio extension is replaced: the `L` of `Vocal.L` is part of the name.
pub fn with_ending(path: &Path, ending: &str) -> PathBuf {
    if has_audio_extension(path) { path.with_extension(ending) } else { path.with_added_extension(ending) }
}

/// A name with no extension is a folder even for one input, so that a list split between calls lands together.
fn is_folder(path: &Path, is_batch: bool) -> bool {
    let last_byte = path.as_os_str().as_encoded_bytes().last();
    match path.metadata() {
        _ if path.as_os_str() == PIPE => false,
        Ok(existing) => existing.is_dir(),
        Err(_) if last_byte.is_some_and(|&byte| is_separator(byte.into())) => true,
        Err(_) => path.extension().is_none() || (is_batch && named_container(path).is_none()),
    }
}

/// The container that a file's name asks for.
pub fn named_container(path: &Path) -> Option<OutputContainer> {
    FileType::of_path(path)?.output
}

fn container_for(path: &Path, asked: Option<OutputContainer>) -> Result<OutputContainer, PlanError> {
    let name = printable_path(path);
    match (named_container(path), asked) {
        (Some(named), Some(asked)) if named != asked => {
            Err(PlanError::new(format!("{name} is named as {named}, but --format is {}", asked.name())))
        }
        (Some(container), _) | (_, Some(container)) => Ok(container),
        (None, None) if path.extension().is_none() => Ok(OutputContainer::Wav),
        (None, None) => Err(PlanError::new(format!(
            "{name}: end the name in {}, or give --format; for a folder, end it in /",
            writable_extensions()
        ))),
    }
}

fn kept_container(input: Option<&Info>, options: &Options) -> OutputContainer {
    let kept = match input.and_then(|info| info.container.file_type().output) {
        None | Some(OutputContainer::Raw) => OutputContainer::Wav,
        Some(own) => own,
    };
    if options.sample_format.is_none_or(|format| kept.holds(format)) { kept } else { OutputContainer::Wav }
}
