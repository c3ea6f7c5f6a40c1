//! A conversion in the background, and the news of each of its files.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use eframe::egui::Context;

use super::listing::Request;
use crate::app::background::Task;
use crate::app::words;
use crate::convert::{Batch, Error, Event, Outcome};

const REPAINT: Duration = Duration::from_millis(50);

/// How far one file has come.
pub enum Status {
    Waiting,
    Converting(f32),
    Finished(Outcome),
}

/// What the workers have told so far.
#[derive(Default)]
pub struct News {
    /// By input.
    pub statuses: HashMap<PathBuf, Status>,
    /// Why nothing could start.
    pub refusal: Option<String>,
}

/// The conversion that is running, or the last one. Dropping it removes any unfinished output.
pub struct Run {
    pub request: Request,
    news: Arc<Mutex<News>>,
    task: Option<Task<()>>,
}

impl Run {
    pub fn start(context: &Context, request: Request) -> Self {
        let news = Arc::new(Mutex::new(News::default()));
        let (shared, Request { inputs, options }) = (Arc::clone(&news), request.clone());
        // It plans afresh, as the disk may have changed since the list was made.
        let task = Task::spawn(context, move |cancel| match Batch::new(&inputs, &options) {
            Err(error) => lock(&shared).refusal = Some(words::plain(&error.to_string())),
            Ok(batch) => {
                lock(&shared).statuses =
                    batch.jobs().iter().map(|job| (job.input.clone(), Status::Waiting)).collect();
                batch.run(cancel, &|event| {
                    let (job, status) = match event {
                        Event::Progress { job, fraction } => {
                            (job, Status::Converting(fraction.unwrap_or(0.0) as f32))
                        }
                        Event::Finished { job, outcome } => (job, Status::Finished(outcome)),
                    };
                    lock(&shared).statuses.insert(batch.jobs()[job].input.clone(), status);
                });
            }
        });
        Self { request, news, task: Some(task) }
    }

    /// Notices the end, and keeps the window drawing until then.
    pub fn poll(&mut self, context: &Context) {
        Task::take_result(&mut self.task);
        if self.is_running() {
            context.request_repaint_after(REPAINT);
        }
    }

    pub fn is_running(&self) -> bool {
        self.task.is_some()
    }

    pub fn cancel(&self) {
        self.task.iter().for_each(Task::cancel);
    }

    pub fn news(&self) -> MutexGuard<'_, News> {
        lock(&self.news)
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        self.task.take().into_iter().for_each(Task::cancel_and_wait);
    }
}

impl News {
    /// How much of the whole run is done, with every file counting alike.
    pub fn fraction(&self) -> f32 {
        let done = self.statuses.values().map(|status| match status {
            Status::Waiting => 0.0,
            Status::Converting(fraction) => *fraction,
            Status::Finished(_) => 1.0,
        });
        done.sum::<f32>() / self.statuses.len().max(1) as f32
    }

    /// How many files have ended in each way, as `2 converted · 1 failed`.
    pub fn tally(&self) -> String {
        let mut counts = [(0, "converted"), (0, "skipped"), (0, "cancelled"), (0, "failed"), (0, "to go")];
        for status in self.statuses.values() {
            let index = match status {
                Status::Finished(Outcome::Converted(_)) => 0,
                Status::Finished(Outcome::Skipped) => 1,
                Status::Finished(Outcome::Failed(Error::Cancelled)) => 2,
                Status::Finished(Outcome::Failed(_)) => 3,
                Status::Waiting | Status::Converting(_) => 4,
            };
            counts[index].0 += 1;
        }
        let parts =
            counts.iter().filter(|(count, _)| *count > 0).map(|(count, what)| format!("{count} {what}"));
        parts.collect::<Vec<_>>().join(" · ")
    }
}

fn lock(news: &Mutex<News>) -> MutexGuard<'_, News> {
    news.lock().unwrap_or_else(PoisonError::into_inner)
}
