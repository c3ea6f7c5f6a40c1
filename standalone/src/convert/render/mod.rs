//! Converts one album: a file alone, or all the files of a gapless stream.
//!
//! | module | job |
//! |---|---|
//! | `passes` | plays the album to measure it, and to write it |
//! | `level` | the gain that follows from what was measured |
//! | `part`, `mastering` | one output: its gain, true peak, dither and rounding |

mod level;
mod mastering;
mod part;
mod passes;

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub use self::level::{Level, Measured, choose as choose_levels};
use self::passes::Written;
use super::input::Input;
use super::output::check_free;
use super::recipe::Recipe;
use super::report::{Error, Outcome, Result};
use super::stream::{Album, Converters};
use super::{Action, Job};

pub struct Render<'a> {
    pub recipe: &'a Recipe,
    pub jobs: &'a [Job],
    /// Each track's jobs: one, or one for each channel that is split off.
    pub tracks: Vec<Range<usize>>,
    /// Whether the call has other albums.
    pub has_company: bool,
    /// How many it may keep busy.
    pub cores: usize,
    pub cancel: &'a Arc<AtomicBool>,
    /// Takes a job's index and how much of it is done.
    pub on_progress: &'a (dyn Fn(usize, Option<f64>) + Sync),
}

impl Render<'_> {
    /// Plays the album, and writes nothing.
    pub fn measure(&self, converters: &mut Converters) -> Result<Measured> {
        self.with_album(|album| self.measure_album(album, converters))
    }

    /// One outcome for each job. No output gets its name until all are whole.
    ///
    /// `linked` is the level that was chosen for it together with other albums.
    pub fn run(&self, linked: Option<Result<&Level>>, converters: &mut Converters) -> Vec<Outcome> {
        let doomed = self.jobs.iter().any(|job| matches!(job.action, Action::Fail(_)));
        let written = if doomed && self.tracks.len() > 1 {
            Err(Error::new("another track of the gapless stream cannot be converted"))
        } else if doomed {
            Err(Error::new("another of its channels cannot be written"))
        } else if self.jobs.iter().all(|job| job.action == Action::Skip) {
            Ok(Vec::new())
        } else {
            // Ctrl-C also stops whoever feeds a pipe, which must not pass for the end of the audio.
            let written = linked.transpose().and_then(|linked| self.write(linked, converters));
            self.check_cancelled().and(written).and_then(|outputs| self.check_names().map(|()| outputs))
        };
        let mut written = written.map(Vec::into_iter);
        let outcome = |job: &Job| match (&job.action, written.as_mut().map(Iterator::next)) {
            (Action::Fail(error), _) => Outcome::Failed(error.clone()),
            (Action::Convert, Err(error)) => Outcome::Failed(error.clone()),
            (_, Ok(Some((Some(staged), summary)))) => match staged.commit(self.recipe.options.existing) {
                Ok(true) => Outcome::Converted(summary),
                Ok(false) => Outcome::Skipped,
                Err(error) => Outcome::Failed(error),
            },
            _ => Outcome::Skipped,
        };
        self.jobs.iter().map(outcome).collect()
    }

    fn write(&self, linked: Option<&Level>, converters: &mut Converters) -> Result<Vec<Written>> {
        let options = &self.recipe.options;
        self.with_album(|album| {
            let level = match linked {
                Some(level) => level.clone(),
                None if self.recipe.measures() => {
                    level::choose(options, &[self.measure_album(album, converters)?])?.remove(0)
                }
                None => Level { gain_db: options.gain_db, ..Level::default() },
            };
            self.write_album(album, &level, converters)
        })
    }

    fn with_album<T>(&self, work: impl FnOnce(&mut Album) -> Result<T>) -> Result<T> {
        self.check_cancelled()?;
        let open = |path| Input::new(path, self.recipe.options.reading(), self.recipe.rereads(), self.cancel);
        let inputs = self.tracks.iter().map(|jobs| self.jobs[jobs.start].inputs().map(open).collect());
        let inputs = inputs.collect::<Result<Vec<Vec<_>>>>()?;
        work(&mut Album::open(&inputs, self.recipe, self.cores)?)
    }

    /// Makes sure that every output can have its name before any gets it: a long album gives others time to take one.
    fn check_names(&self) -> Result<()> {
        let mut writing = self.jobs.iter().filter(|job| job.action == Action::Convert);
        writing.try_for_each(|job| check_free(&job.output, self.recipe.options.existing))
    }

    fn check_cancelled(&self) -> Result<()> {
        if self.cancel.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }
}
