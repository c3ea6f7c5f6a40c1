//! A conversion in the background, and the news of each of its files.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use eframe::egui::Context;
use resinc_signal::level::larger;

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
    /// It has no sound, and went along as it is.
    Copied,
}

/// What the workers have told so far.
#[derive(Default)]
pub struct News {
    /// By input.
    pub statuses: HashMap<PathBuf, Status>,
    /// Why nothing could start, or why the report was not written.
    pub refusal: Option<String>,
    /// Each job's share of the audio, and how much of the job is done.
    shares: Vec<(f64, f64)>,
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
                *lock(&shared) = News::before(&batch);
                if let Err(error) = batch.run(cancel, &|event| lock(&shared).take(event, &batch)) {
                    lock(&shared).refusal = Some(words::plain(&error.to_string()));
                }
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
    fn before(batch: &Batch) -> Self {
        let inputs = batch.jobs().iter().flat_map(|job| job.inputs());
        let statuses = inputs.map(|input| (input.into(), Status::Waiting)).collect();
        Self {
            statuses,
            refusal: None,
            shares: batch.workloads().into_iter().map(|share| (share as f64, 0.0)).collect(),
        }
    }

    fn take(&mut self, event: Event, batch: &Batch) {
        match event {
            Event::Progress { job, fraction } => {
                self.shares[job].1 = fraction.unwrap_or(0.0);
                for input in batch.jobs()[job].inputs() {
                    self.statuses.insert(input.into(), Status::Converting(self.shares[job].1 as f32));
                }
            }
            Event::Finished { job, outcome } => {
                self.shares[job].1 = 1.0;
                for input in batch.jobs()[job].inputs() {
                    let outcome = match self.statuses.remove(input) {
                        Some(Status::Finished(earlier)) => joined(earlier, outcome.clone()),
                        _ => outcome.clone(),
                    };
                    self.statuses.insert(input.into(), Status::Finished(outcome));
                }
            }
            Event::Copied { copy, result } => {
                let status = match result {
                    Ok(true) => Status::Copied,
                    Ok(false) => Status::Finished(Outcome::Skipped),
                    Err(error) => Status::Finished(Outcome::Failed(error)),
                };
                self.statuses.insert(batch.copies()[copy].input.clone(), status);
            }
        }
    }

    /// How much of all the audio is done.
    pub fn fraction(&self) -> f32 {
        let all: f64 = self.shares.iter().map(|(share, _)| share).sum();
        (self.shares.iter().map(|(share, done)| share * done).sum::<f64>() / all.max(1.0)) as f32
    }

    /// How many files have ended in each way, as `2 converted · 1 failed`.
    pub fn tally(&self) -> String {
        let mut counts =
            ["converted", "copied", "skipped", "cancelled", "failed", "to go"].map(|what| (0, what));
        for status in self.statuses.values() {
            let index = match status {
                Status::Finished(Outcome::Converted(_)) => 0,
                Status::Copied => 1,
                Status::Finished(Outcome::Skipped) => 2,
                Status::Finished(Outcome::Failed(Error::Cancelled)) => 3,
                Status::Finished(Outcome::Failed(_)) => 4,
                Status::Waiting | Status::Converting(_) => 5,
            };
            counts[index].0 += 1;
        }
        let parts =
            counts.iter().filter(|(count, _)| *count > 0).map(|(count, what)| format!("{count} {what}"));
        parts.collect::<Vec<_>>().join(" · ")
    }
}

/// One outcome for two channels of a split file.
fn joined(first: Outcome, second: Outcome) -> Outcome {
    match (first, second) {
        (Outcome::Converted(mut all), Outcome::Converted(next)) => {
            all.true_peak_db = larger(all.true_peak_db, next.true_peak_db);
            let new: Vec<_> =
                next.warnings.into_iter().filter(|warning| !all.warnings.contains(warning)).collect();
            all.warnings.extend(new);
            Outcome::Converted(all)
        }
        (failed @ Outcome::Failed(_), _) | (_, failed @ Outcome::Failed(_)) => failed,
        (Outcome::Skipped, other) | (other, Outcome::Skipped) => other,
    }
}

fn lock(news: &Mutex<News>) -> MutexGuard<'_, News> {
    news.lock().unwrap_or_else(PoisonError::into_inner)
}

#[test]
fn progress_counts_audio_and_not_files() {
    let folder = tempfile::TempDir::new().unwrap();
    for (name, frames) in [("long.wav", 900), ("short.wav", 100)] {
        crate::app::tests::write_wav(&folder.path().join(name), 8000, frames, |_| [0.0; 2]);
    }
    let batch = Batch::new(&[folder.path().into()], &Default::default()).unwrap();
    let mut news = News::before(&batch);
    news.take(Event::Finished { job: 1, outcome: Outcome::Skipped }, &batch);
    assert_eq!(news.fraction(), 0.1);
    news.take(Event::Progress { job: 0, fraction: Some(0.5) }, &batch);
    assert_eq!(news.fraction(), 0.55);
}
