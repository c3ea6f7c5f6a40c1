//! Shares a batch's jobs between threads.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread;

use super::render::Render;
use super::stream::Converters;
use super::{Batch, Event};

impl Batch {
    /// Does the work, calling `on_event` from any thread, and returns when every job has finished.
    ///
    /// Setting `cancel` fails the unfinished jobs with [`Error::Cancelled`](super::Error::Cancelled).
    pub fn run(&self, cancel: &Arc<AtomicBool>, on_event: &(dyn Fn(Event) + Sync)) {
        let options = &self.recipe.options;
        let cores =
            options.jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        let album_length = if options.gapless { self.jobs().len() } else { 1 };
        let albums: Vec<Range<usize>> =
            (0..self.jobs().len()).step_by(album_length).map(|first| first..first + album_length).collect();

        let next = AtomicUsize::new(0);
        let work = || {
            let mut converters = Converters::default();
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(album) = albums.get(index) else { break };
                let render = Render {
                    recipe: &self.recipe,
                    jobs: &self.jobs()[album.clone()],
                    // The last files take up the cores that run out of work.
                    has_spare_cores: albums.len() - index < cores,
                    cancel,
                    on_progress: &|track, fraction| {
                        on_event(Event::Progress { job: album.start + track, fraction })
                    },
                };
                for (job, outcome) in album.clone().zip(render.run(&mut converters)) {
                    on_event(Event::Finished { job, outcome });
                }
            }
        };
        thread::scope(|scope| {
            for _ in 1..cores.min(albums.len()) {
                // If the system has no more threads, the others do this one's share.
                let _ = thread::Builder::new().spawn_scoped(scope, work);
            }
            work();
        });
    }
}
