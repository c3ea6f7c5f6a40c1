//! What is to become of one input.

use std::ops::Range;
use std::path::{Path, PathBuf};

use resinc_signal::speakers;

use super::destination::Destination;
use super::scan::Found;
use crate::convert::recipe::{Channels, Course, Header, Recipe, speaker_of_part};
use crate::convert::report::Result;
use crate::convert::{Error, Existing, output};
use crate::formats::{Info, Metadata, OutputContainer, OutputSpec};

/// One output and its input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Job {
    /// A file or a pipe.
    pub input: PathBuf,
    /// If several inputs are merged, each of them and what it holds, the first included.
    pub merged: Vec<(PathBuf, Option<Info>)>,
    /// If the input is split, the channel that this output holds, counted from 0 after the map.
    pub channel: Option<usize>,
    /// Where its conversion goes.
    pub output: PathBuf,
    /// The output's container.
    pub container: OutputContainer,
    /// What the input holds and what it will become. A pipe's is unknown until it is read.
    pub formats: Option<(Info, OutputSpec)>,
    /// What will happen.
    pub action: Action,
}

/// What a job will do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// Write the output.
    Convert,
    /// Leave the output that is there.
    Skip,
    /// Fail, for a reason that is known already.
    Fail(Error),
}

impl Action {
    pub(super) fn on(output: &Path, existing: Existing) -> Self {
        match output::check_free(output, existing) {
            Err(error) => Self::Fail(error),
            Ok(()) if existing == Existing::Skip && output::is_taken(output) => Self::Skip,
            Ok(()) => Self::Convert,
        }
    }
}

impl Job {
    /// The jobs for one file, or for several that are merged: one job, or one for each channel that is split off.
    pub(super) fn plan(files: &[Found], destination: &Destination, recipe: &Recipe) -> Vec<Self> {
        let container = destination.container(&files[0], recipe);
        let planned = shape(files, container, recipe);
        let merged =
            files.iter().filter(|_| files.len() > 1).map(|file| (file.path.clone(), file.info().cloned()));
        let job = |channel: Option<usize>, suffix: &str| {
            let output = destination.name(files, suffix, container, recipe);
            let (action, formats) = match &planned {
                Err(error) => (Action::Fail(error.clone()), None),
                Ok(shape) => (
                    Action::on(&output, recipe.options.existing),
                    shape.as_ref().map(|(channels, _, spec)| (channels.stored.clone(), *spec)),
                ),
            };
            let (input, merged) = (files[0].path.clone(), merged.clone().collect());
            Self { input, merged, channel, output, container, formats, action }
        };
        match &planned {
            Ok(Some((Channels { info, .. }, metadata, _))) if recipe.options.split && info.channels > 1 => {
                let suffixes = channel_suffixes(metadata, info.channels);
                suffixes.iter().enumerate().map(|(channel, suffix)| job(Some(channel), suffix)).collect()
            }
            _ => vec![job(None, if files.len() > 1 { "_merged" } else { "" })],
        }
    }

    /// The files that it reads.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        std::iter::once(&*self.input).chain(self.merged.iter().skip(1).map(|(path, _)| &**path))
    }
}

/// The jobs of each input in turn.
pub fn tracks(jobs: &[Job]) -> Vec<Range<usize>> {
    let mut end = 0;
    let same_input = jobs.chunk_by(|_, next| next.channel.is_some_and(|channel| channel > 0));
    let range = |jobs: &[Job]| {
        end += jobs.len();
        end - jobs.len()..end
    };
    same_input.map(range).collect()
}

/// `None` for a pipe.
fn shape(
    files: &[Found],
    container: OutputContainer,
    recipe: &Recipe,
) -> Result<Option<(Channels, Metadata, OutputSpec)>> {
    let mut headers = Vec::<Header>::new();
    for file in files {
        match &file.header {
            Ok(Some((info, metadata))) => headers.push((&file.path, info, metadata)),
            Ok(None) => return Ok(None),
            Err(error) if files.len() > 1 => {
                return Err(error.clone().within(crate::text::printable_path(&file.path)));
            }
            Err(error) => return Err(error.clone()),
        }
    }
    let (channels, metadata) = Channels::arrange(&headers, &recipe.options.map)?;
    // A ratio out of range is refused here, before a loop is fitted to it.
    recipe.output_spec(&channels.info, &Course::Straight, container)?;
    let spec = recipe.output_spec(&channels.info, &recipe.course(&channels.info, &metadata)?, container)?;
    Ok(Some((channels, metadata, spec)))
}

/// Such as `_2_Boom`. The number keeps the files in order, and apart if two tracks have one name.
fn channel_suffixes(metadata: &Metadata, channels: usize) -> Vec<String> {
    const MOST_LETTERS: usize = 40;
    let suffix = |(channel, name): (usize, String)| {
        let is_safe = |letter: char| letter.is_alphanumeric() || " -+().,#&'".contains(letter);
        let name: String = name
            .chars()
            .take(MOST_LETTERS)
            .map(|letter| if is_safe(letter) { letter } else { '_' })
            .collect();
        let name = Some(name.trim_matches([' ', '.'])).filter(|name| !name.is_empty());
        let name = name.or_else(|| speakers::name(speaker_of_part(metadata, channels, channel)?));
        format!("_{}{}", channel + 1, name.map_or(String::new(), |name| format!("_{name}")))
    };
    metadata.channel_names(channels).into_iter().enumerate().map(suffix).collect()
}
