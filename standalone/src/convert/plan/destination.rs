//! Names each output and picks its container.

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
        let container =
            if let Self::File(_, container) = destination { Some(container) } else { options.container };
        if let Some((container, format)) = container.zip(options.sample_format)
            && !container.holds(format)
        {
            return Err(PlanError::new(format!("{container} cannot hold {format} samples")));
        }
        Ok(destination)
    }

    pub fn folder(&self) -> Option<&Path> {
        if let Self::Folder(folder) = self { Some(folder) } else { None }
    }

    pub fn name(&self, found: &Found, recipe: &Recipe) -> (PathBuf, OutputContainer) {
        let info = found.info.as_ref().ok().and_then(Option::as_ref);
        let container = recipe.options.container.unwrap_or_else(|| kept_container(info, &recipe.options));
        let extension = match found.path.extension() {
            Some(own) if named_container(&found.path) == Some(container) => own.to_string_lossy(),
            _ => container.extension().into(),
        };
        match self {
            Self::File(path, container) => (path.clone(), *container),
            Self::Folder(folder) => (folder.join(with_ending(&found.relative, &extension)), container),
            Self::Beside => {
                let rate_hz = info.map(|info| recipe.rate_hz_for(info)).or(recipe.rate_hz());
                let label = rate_hz.map_or("converted".into(), rate_label);
                (with_ending(&found.path, &format!("{label}.{extension}")), container)
            }
        }
    }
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

fn named_container(path: &Path) -> Option<OutputContainer> {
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
