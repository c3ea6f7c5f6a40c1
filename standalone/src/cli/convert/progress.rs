//! One progress bar for the whole call, shown only on a terminal.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::convert::{Batch, Job};

const BAR: &str = "{wide_bar} {percent:>3}%  {msg}{eta} left";
const SPINNER: &str = "{spinner} {msg}{elapsed}";

pub struct Progress {
    bar: ProgressBar,
    /// Each job's part of the bar, in samples, and how much of that is shown as done.
    shares: Vec<(u64, AtomicU64)>,
    finished_jobs: AtomicUsize,
}

impl Progress {
    pub fn new(batch: &Batch, is_wanted: bool) -> Self {
        let shares: Vec<_> = batch.workloads().into_iter().map(|share| (share, AtomicU64::new(0))).collect();
        let is_endless = |job: &Job| job.formats.as_ref().is_none_or(|(input, _)| input.frames.is_none());
        let bar = if is_wanted { ProgressBar::no_length() } else { ProgressBar::hidden() };
        let bar = bar.with_finish(ProgressFinish::AndClear);
        let template = if batch.jobs().iter().all(is_endless) { SPINNER } else { BAR };
        bar.set_style(ProgressStyle::with_template(template).expect("the templates are valid"));
        bar.set_length(shares.iter().map(|(share, _)| share).sum());
        let progress = Self { bar, shares, finished_jobs: AtomicUsize::new(0) };
        progress.show_count(0);
        progress
    }

    fn show_count(&self, finished_jobs: usize) {
        if self.shares.len() > 1 {
            self.bar.set_message(format!("{finished_jobs} of {} files, ", self.shares.len()));
        }
    }

    pub fn advance(&self, job: usize, fraction: Option<f64>) {
        let (share, shown) = &self.shares[job];
        let done = (*share as f64 * fraction.unwrap_or(0.0)) as u64;
        self.bar.inc(done.saturating_sub(shown.fetch_max(done, Ordering::Relaxed)));
    }

    /// Counts a job as done, and prints its lines.
    pub fn finish(&self, job: usize, print: impl FnOnce()) {
        self.advance(job, Some(1.0));
        self.show_count(self.finished_jobs.fetch_add(1, Ordering::Relaxed) + 1);
        self.print(print);
    }

    /// Lets `print` write above the bar, with no other thread between its lines.
    pub fn print(&self, print: impl FnOnce()) {
        self.bar.suspend(print);
    }
}
