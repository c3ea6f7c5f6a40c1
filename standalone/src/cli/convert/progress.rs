//! One progress bar for the whole call, shown only on a terminal.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::convert::{Action, Job};

const BAR: &str = "{wide_bar} {percent:>3}%  {msg}{eta} left";
const SPINNER: &str = "{spinner} {msg}{elapsed}";

pub struct Progress {
    bar: ProgressBar,
    /// Each job's part of the bar, in samples, and how much of that is shown as done.
    shares: Vec<(u64, AtomicU64)>,
    finished_jobs: AtomicUsize,
}

impl Progress {
    pub fn new(jobs: &[Job], is_wanted: bool) -> Self {
        let samples: Vec<_> = jobs.iter().map(samples_to_read).collect();
        let known: Vec<_> = samples.iter().flatten().copied().collect();
        let typical = (known.iter().sum::<u64>() / known.len().max(1) as u64).max(1);
        let shares: Vec<_> =
            samples.iter().map(|samples| (samples.unwrap_or(typical), AtomicU64::new(0))).collect();

        let bar = if is_wanted { ProgressBar::no_length() } else { ProgressBar::hidden() };
        let bar = bar.with_finish(ProgressFinish::AndClear);
        let template = if samples == [None] { SPINNER } else { BAR };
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

    /// Counts a job as done, and lets `print` write above the bar, with no other thread between its lines.
    pub fn finish(&self, job: usize, print: impl FnOnce()) {
        self.advance(job, Some(1.0));
        self.show_count(self.finished_jobs.fetch_add(1, Ordering::Relaxed) + 1);
        self.bar.suspend(print);
    }
}

fn samples_to_read(job: &Job) -> Option<u64> {
    /// A header can claim any length, and the sum of them all must not overflow.
    const MOST: u64 = 1 << 40;
    if job.action != Action::Convert {
        return Some(0);
    }
    let (input, _) = job.formats.as_ref()?;
    Some(input.frames?.saturating_mul(input.channels as u64).min(MOST))
}
