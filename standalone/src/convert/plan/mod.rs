//! Turns inputs into jobs. Planning reads headers and writes nothing.

mod collisions;
mod copies;
mod destination;
mod earlier;
mod job;
mod scan;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

pub use self::collisions::identity;
pub use self::copies::Copy;
use self::destination::Destination;
pub use self::destination::named_container;
pub use self::job::{Action, Job, tracks};
use self::scan::Scan;
pub use self::scan::{PassedOver, natural_key};
use super::input::is_pipe;
use super::recipe::Recipe;
use super::report::PlanError;
use super::sheet_file::SheetFile;
use super::{Existing, Options, PIPE};
use crate::text::printable_path;

/// Everything that a call will do.
pub struct Batch {
    pub(super) recipe: Recipe,
    pub(super) sheet_file: Option<SheetFile>,
    jobs: Vec<Job>,
    copies: Vec<Copy>,
    passed_over: Vec<PassedOver>,
    other_files: usize,
}

impl Batch {
    /// Plans the conversion of files, folders or one pipe. A bad file fails only its own job.
    pub fn new(inputs: &[PathBuf], options: &Options) -> Result<Self, PlanError> {
        let recipe = Recipe::new(options)?;
        let destination = Destination::new(inputs, options)?;
        let sheet_file =
            options.report.as_deref().map(|path| SheetFile::new(path, options.existing)).transpose()?;
        let Scan { found, mut passed_over, other_files, visible_others } =
            scan::find(inputs, destination.folder(), options)?;
        if options.merge && found.len() < 2 {
            return Err(PlanError::new("--merge needs two inputs or more"));
        }
        let groups = found.chunks(if options.merge { found.len() } else { 1 });
        let mut jobs: Vec<_> = groups.flat_map(|files| Job::plan(files, &destination, &recipe)).collect();
        if matches!(destination, Destination::Beside) && !options.merge {
            let named: HashSet<_> =
                found.iter().filter(|file| !file.is_from_folder).map(|file| &file.path).collect();
            let may_drop = |job: &Job| !named.contains(&job.input) || options.existing == Existing::Skip;
            passed_over.extend(earlier::set_aside(&mut jobs, may_drop, options));
        }
        let copies = match destination.folder().filter(|_| options.copy_others) {
            Some(folder) => Copy::plan(visible_others, folder, &jobs, &recipe),
            None => Vec::new(),
        };
        collisions::refuse(&jobs, &copies, options)?;
        if options.gapless {
            check_album(&jobs, options)?;
            cut_album(&mut jobs, &recipe);
        }
        let other_files = other_files - copies.len();
        Ok(Self { recipe, sheet_file, jobs, copies, passed_over, other_files })
    }

    /// The jobs, in the order of the inputs. A folder's files are in the order of their names.
    pub fn jobs(&self) -> &[Job] {
        &self.jobs
    }

    /// The files with no sound that go along.
    pub fn copies(&self) -> &[Copy] {
        &self.copies
    }

    /// Each job's share of the work, in samples. A job whose length is unknown counts as the average.
    pub fn workloads(&self) -> Vec<u64> {
        /// A header can claim any length, and the sum of them all must not overflow.
        const MOST: u64 = 1 << 40;
        let samples = |job: &Job| {
            let (input, output) = job.formats.as_ref()?;
            Some(input.frames?.saturating_mul(output.channels as u64).min(MOST))
        };
        let known: Vec<_> = self.jobs.iter().filter_map(samples).collect();
        let average = known.iter().sum::<u64>() / known.len().max(1) as u64;
        let share = |job: &Job| {
            if job.action == Action::Convert { samples(job).unwrap_or(average).max(1) } else { 0 }
        };
        self.jobs.iter().map(share).collect()
    }

    /// The files with sound that have no job.
    pub fn passed_over(&self) -> &[PassedOver] {
        &self.passed_over
    }

    /// How many files in the folders have no sound, and are not copied.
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

/// The audio files that `inputs` name or hold, and those that a conversion would pass over.
pub fn find_audio(
    inputs: &[PathBuf],
    options: &Options,
) -> Result<(Vec<PathBuf>, Vec<PassedOver>), PlanError> {
    let Scan { found, passed_over, .. } = scan::find(inputs, None, options)?;
    Ok((found.into_iter().map(|file| file.path).collect(), passed_over))
}

fn check_album(jobs: &[Job], options: &Options) -> Result<(), PlanError> {
    let mut tracks = jobs.iter().filter_map(|job| {
        let (info, _) = job.formats.as_ref()?;
        let channels =
            if options.map.is_default() { info.channels } else { options.map.least_output_channels() };
        Some((printable_path(&job.input), (info.rate_hz, channels)))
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

fn cut_album(jobs: &mut [Job], recipe: &Recipe) {
    let tracks = tracks(jobs);
    let inputs: Vec<_> =
        tracks.iter().map_while(|track| Some(&jobs[track.start].formats.as_ref()?.0)).collect();
    for (frames, track) in recipe.album_lengths(&inputs).into_iter().zip(tracks) {
        jobs[track]
            .iter_mut()
            .flat_map(|job| &mut job.formats)
            .for_each(|(_, spec)| spec.frames = Some(frames));
    }
}
