//! Turns inputs into jobs. Planning reads headers and writes nothing.

mod collisions;
mod destination;
mod earlier;
mod job;
mod scan;

use std::path::{Path, PathBuf};

use self::destination::Destination;
pub use self::job::{Action, Job};
pub use self::scan::PassedOver;
use self::scan::Scan;
use super::input::is_pipe;
use super::recipe::Recipe;
use super::report::PlanError;
use super::{Existing, Options, PIPE};
use crate::text::printable_path;

/// Everything that a call will do.
pub struct Batch {
    pub(super) recipe: Recipe,
    jobs: Vec<Job>,
    passed_over: Vec<PassedOver>,
    other_files: usize,
}

impl Batch {
    /// Plans the conversion of files, folders or one pipe. A bad file fails only its own job.
    pub fn new(inputs: &[PathBuf], options: &Options) -> Result<Self, PlanError> {
        let recipe = Recipe::new(options)?;
        let destination = Destination::new(inputs, options)?;
        let Scan { found, mut passed_over, other_files } =
            scan::find(inputs, destination.folder(), options.reading())?;
        let mut jobs: Vec<_> = found.iter().map(|found| Job::new(found, &destination, &recipe)).collect();
        if matches!(destination, Destination::Beside) {
            let may_drop = |index: usize| found[index].is_from_folder || options.existing == Existing::Skip;
            passed_over.extend(earlier::set_aside(&mut jobs, may_drop, options));
        }
        collisions::refuse(&jobs, options)?;
        if options.gapless {
            check_album(&jobs)?;
            let tracks = jobs.iter_mut().map_while(|job| job.formats.as_mut());
            recipe.cut_album(tracks.map(|(input, output)| (&*input, output)));
        }
        Ok(Self { recipe, jobs, passed_over, other_files })
    }

    /// The jobs, in the order of the inputs. A folder's files are in the order of their names.
    pub fn jobs(&self) -> &[Job] {
        &self.jobs
    }

    /// The files with sound that have no job.
    pub fn passed_over(&self) -> &[PassedOver] {
        &self.passed_over
    }

    /// How many files in the folders have no sound.
    pub fn other_files(&self) -> usize {
        self.other_files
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
