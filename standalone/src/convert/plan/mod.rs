//! Turns inputs into jobs. Planning reads headers and writes nothing.

mod collisions;
mod destination;
mod scan;

use std::path::{Path, PathBuf};

use self::destination::Destination;
use self::scan::Found;
use super::input::is_pipe;
use super::recipe::Recipe;
use super::report::{Error, PlanError};
use super::{Existing, Options, PIPE, output};
use crate::formats::{Info, OutputContainer, OutputSpec};
use crate::text::printable_path;

/// Everything that a call will do.
pub struct Plan {
    pub(super) recipe: Recipe,
    jobs: Vec<Job>,
}

/// One input and its output.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Job {
    /// A file or a pipe.
    pub input: PathBuf,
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

impl Plan {
    /// Plans the conversion of files, folders or one pipe. A bad file fails only its own job.
    pub fn new(inputs: &[PathBuf], options: &Options) -> Result<Self, PlanError> {
        let recipe = Recipe::new(options)?;
        let destination = Destination::new(inputs, options)?;
        let found = scan::find(inputs, destination.folder(), options.raw_input)?;
        let mut jobs: Vec<_> = found.iter().map(|found| Job::new(found, &destination, &recipe)).collect();
        if matches!(destination, Destination::Beside) {
            collisions::drop_earlier_outputs(&mut jobs, |index| {
                found[index].is_from_folder || options.existing == Existing::Skip
            });
        }
        collisions::refuse(&jobs, options)?;
        if options.gapless {
            check_album(&jobs)?;
            let tracks = jobs.iter_mut().map_while(|job| job.formats.as_mut());
            recipe.cut_album(tracks.map(|(input, output)| (&*input, output)));
        }
        Ok(Self { recipe, jobs })
    }

    /// The jobs, in the order of the inputs. A folder's files are in the order of their names.
    pub fn jobs(&self) -> &[Job] {
        &self.jobs
    }

    /// Whether any file will be made, be it only a temporary one.
    pub fn makes_files(&self) -> bool {
        let copies = |job: &Job| self.recipe.rereads() && is_pipe(&job.input);
        self.jobs.iter().any(|job| !is_pipe(&job.output) || copies(job))
    }

    /// Whether audio will go to standard output.
    pub fn uses_stdout(&self) -> bool {
        self.jobs.iter().any(|job| job.output == Path::new(PIPE))
    }
}

impl Job {
    fn new(found: &Found, destination: &Destination, recipe: &Recipe) -> Self {
        let (output, container) = destination.name(found, recipe);
        let formats = found.info.clone().and_then(|info| {
            info.map(|info| recipe.output_spec(&info, container).map(|spec| (info, spec))).transpose()
        });
        let action = match (&formats, recipe.options.existing) {
            (Err(error), _) => Action::Fail(error.clone()),
            (_, Existing::Refuse) if output::is_taken(&output) => Action::Fail(output::taken(&output)),
            (_, Existing::Skip) if output::is_taken(&output) => Action::Skip,
            _ => Action::Convert,
        };
        Self { input: found.path.clone(), output, container, formats: formats.unwrap_or(None), action }
    }
}

fn check_album(jobs: &[Job]) -> Result<(), PlanError> {
    let mut tracks = jobs.iter().filter_map(|job| {
        let (info, _) = job.formats.as_ref()?;
        Some((printable_path(&job.input), (info.rate_hz, info.channels)))
    });
    let Some((first, shape)) = tracks.next() else { return Ok(()) };
    match tracks.find(|(_, other_shape)| *other_shape != shape) {
        Some((other, (rate_hz, channels))) => Err(PlanError::new(format!(
            "--gapless needs one rate and channel count: {first} is {} Hz, {} ch, and {other} is {rate_hz} Hz, {channels} ch",
            shape.0, shape.1
        ))),
        None => Ok(()),
    }
}
