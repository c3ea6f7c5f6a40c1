//! Shares a batch's work between threads.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::thread;

use super::plan::tracks;
use super::render::{Level, Render, choose_levels};
use super::report::{Error, Result};
use super::stream::Converters;
use super::{Action, Batch, Event, sheet_row};
use crate::text::printable_path;

impl Batch {
    /// Does the work, calling `on_event` from any thread, and returns when every job and copy has finished.
    /// The error, if any, is the report's.
    ///
    /// Setting `cancel` fails the unfinished jobs with [`Error::Cancelled`].
    pub fn run(&self, cancel: &Arc<AtomicBool>, on_event: &(dyn Fn(Event) + Sync)) -> Result<()> {
        let options = &self.recipe.options;
        let all = 0..self.jobs().len();
        let albums = if options.gapless { std::iter::once(all).collect() } else { tracks(self.jobs()) };
        let crew = Crew { batch: self, albums, cancel, on_event };
        let has_work = self.jobs().iter().any(|job| job.action == Action::Convert);
        let is_linked = options.link && self.recipe.measures() && crew.albums.len() > 1 && has_work;
        let linked = is_linked.then(|| crew.linked_levels());

        let rows = crew.each_album(|index, render, converters| {
            let level = linked.as_ref().map(|all| all.as_ref().map(|all| &all[index]).map_err(Error::clone));
            let mut rows = Vec::new();
            for (job, outcome) in crew.albums[index].clone().zip(render.run(level, converters)) {
                rows.extend(
                    self.sheet_file.as_ref().map(|_| sheet_row::of(&self.jobs()[job], &outcome, cancel)),
                );
                on_event(Event::Finished { job, outcome });
            }
            rows
        });
        for (copy, other) in self.copies().iter().enumerate() {
            let is_cancelled = cancel.load(Ordering::Relaxed);
            let result = if is_cancelled { Err(Error::Cancelled) } else { other.make(options.existing) };
            on_event(Event::Copied { copy, result });
        }
        match self.sheet_file.as_ref().filter(|_| !cancel.load(Ordering::Relaxed)) {
            Some(file) => file.write(&rows.into_iter().flatten().collect::<Vec<_>>()),
            None => Ok(()),
        }
    }
}

struct Crew<'a> {
    batch: &'a Batch,
    /// Each album's jobs.
    albums: Vec<Range<usize>>,
    cancel: &'a Arc<AtomicBool>,
    on_event: &'a (dyn Fn(Event) + Sync),
}

impl Crew<'_> {
    /// Skipped files are measured too, so that a batch that is resumed gets the same gain.
    fn linked_levels(&self) -> Result<Vec<Level>> {
        let without = |job: &super::Job, error: Error| {
            error.within(format!("--link needs every input, and {} failed", printable_path(&job.input)))
        };
        for job in self.batch.jobs().iter().filter(|job| job.formats.is_none()) {
            if let Action::Fail(error) = &job.action {
                return Err(without(job, error.clone()));
            }
        }
        let measured = self.each_album(|_, render, converters| {
            render.measure(converters).map_err(|error| without(&render.jobs[0], error))
        });
        choose_levels(&self.batch.recipe.options, &measured.into_iter().collect::<Result<Vec<_>>>()?)
    }

    /// Does `work` for every album, on all the cores, and returns the results in the albums' order.
    fn each_album<T: Send + Sync>(
        &self,
        work: impl Fn(usize, &Render, &mut Converters) -> T + Sync,
    ) -> Vec<T> {
        let recipe = &self.batch.recipe;
        let cores =
            recipe.options.jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        let (next, results) =
            (AtomicUsize::new(0), Vec::from_iter(self.albums.iter().map(|_| OnceLock::new())));
        let worker = || {
            let mut converters = Converters::default();
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(album) = self.albums.get(index) else { break };
                let jobs = &self.batch.jobs()[album.clone()];
                let render = Render {
                    recipe,
                    jobs,
                    tracks: tracks(jobs),
                    has_company: self.albums.len() > 1,
                    // The last files take up the cores that run out of work.
                    cores: cores.div_ceil(self.albums.len() - index),
                    cancel: self.cancel,
                    on_progress: &|job, fraction| {
                        (self.on_event)(Event::Progress { job: album.start + job, fraction })
                    },
                };
                results[index].get_or_init(|| work(index, &render, &mut converters));
            }
        };
        thread::scope(|scope| {
            for _ in 1..cores.min(self.albums.len()) {
                // If the system has no more threads, the others do this one's share.
                let _ = thread::Builder::new().spawn_scoped(scope, worker);
            }
            worker();
        });
        results.into_iter().filter_map(OnceLock::into_inner).collect()
    }
}
