//! Prints what became of each file, and keeps count.

use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::Value;

use super::args::Args;
use super::lines;
use crate::cli::{self, Failure, eprint_line, print_line};
use crate::convert::{Action, Batch, Copy, Error, Job, Outcome};
use crate::text::json_line;

/// How a file ended, in the order of the last line.
#[derive(Clone, Copy)]
enum End {
    Converted,
    Copied,
    Skipped,
    Failed,
    Cancelled,
}

pub struct Tally {
    json: bool,
    quiet: bool,
    /// Results go to standard output, unless the audio does.
    print: fn(&str),
    /// Files with sound that have no job, and files with none that are not copied.
    left_alone: [usize; 2],
    counts: [AtomicUsize; 5],
}

impl Tally {
    pub fn new(args: &Args, batch: &Batch) -> Self {
        let print = if batch.uses_stdout() && !args.dry_run { eprint_line } else { print_line };
        let left_alone = [batch.passed_over().len(), batch.other_files()];
        Self { json: args.json, quiet: args.quiet, print, left_alone, counts: Default::default() }
    }

    pub fn planned(&self, job: &Job) {
        match &job.action {
            Action::Skip => self.finished(job, &Outcome::Skipped),
            Action::Fail(error) => self.finished(job, &Outcome::Failed(error.clone())),
            Action::Convert => {
                self.counts[End::Converted as usize].fetch_add(1, Ordering::Relaxed);
                (self.print)(&if self.json {
                    json_line(&lines::json(job, None))
                } else {
                    lines::planned(job)
                });
            }
        }
    }

    pub fn finished(&self, job: &Job, outcome: &Outcome) {
        // Of a split file, it matters which channel clips.
        let subject = if job.channel.is_some() { &job.output } else { &job.input };
        let (end, result, problems) = match outcome {
            Outcome::Converted(summary) => (
                End::Converted,
                Some(lines::converted(job, summary)),
                lines::warnings(subject, &summary.warnings),
            ),
            Outcome::Skipped => (End::Skipped, Some(lines::skipped(&lines::route(job))), Vec::new()),
            Outcome::Failed(Error::Cancelled) => (End::Cancelled, None, Vec::new()),
            Outcome::Failed(Error::Failed(cause)) => {
                (End::Failed, None, vec![lines::error(&job.input, cause)])
            }
        };
        self.record(end, || lines::json(job, Some(outcome)), result, &problems);
    }

    pub fn planned_copy(&self, copy: &Copy) {
        match &copy.action {
            Action::Convert => self.copied(copy, None),
            Action::Skip => self.copied(copy, Some(Ok(false))),
            Action::Fail(error) => self.copied(copy, Some(Err(error.clone()))),
        }
    }

    /// A dry run has no `result`.
    pub fn copied(&self, copy: &Copy, result: Option<Result<bool, Error>>) {
        let (route, warnings) = (lines::route_of_copy(copy), lines::warnings(&copy.input, &copy.warnings));
        let (end, line, problems) = match &result {
            None => (End::Copied, Some(route), warnings),
            Some(Ok(true)) => (End::Copied, Some(route + ": copied"), warnings),
            Some(Ok(false)) => (End::Skipped, Some(lines::skipped(&route)), Vec::new()),
            Some(Err(Error::Cancelled)) => (End::Cancelled, None, Vec::new()),
            Some(Err(Error::Failed(cause))) => (End::Failed, None, vec![lines::error(&copy.input, cause)]),
        };
        self.record(end, || lines::json_of_copy(copy, result.as_ref()), line, &problems);
    }

    fn record(&self, end: End, json: impl FnOnce() -> Value, line: Option<String>, problems: &[String]) {
        self.counts[end as usize].fetch_add(1, Ordering::Relaxed);
        if self.json {
            (self.print)(&json_line(&json()));
        } else if let Some(line) = line.filter(|_| !self.quiet) {
            (self.print)(&line);
        }
        problems.iter().for_each(|problem| eprint_line(problem));
    }

    /// Takes the words for the files that were converted and copied.
    pub fn conclude(self, [converted, copied]: [&str; 2]) -> cli::Outcome {
        let counts = self.counts.map(AtomicUsize::into_inner);
        let [.., failed, cancelled] = counts;
        let files: usize = counts.iter().chain(&self.left_alone).sum();
        if (files > 1 || cancelled > 0) && !self.quiet && !self.json {
            let labels =
                [converted, copied, "skipped", "failed", "cancelled", "passed over", "without sound"];
            let labelled = counts.into_iter().chain(self.left_alone).zip(labels);
            let parts =
                labelled.filter(|(count, _)| *count > 0).map(|(count, label)| format!("{count} {label}"));
            (self.print)(&parts.collect::<Vec<_>>().join(", "));
        }
        if failed > 0 { Err(Failure::Reported) } else { Ok(()) }
    }
}
