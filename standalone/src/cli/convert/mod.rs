//! `resinc convert`.

mod args;
mod lines;
mod progress;

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;
use std::{process, thread};

pub use self::args::Args;
use self::progress::Progress;
use super::interrupt::end_by_signal;
use super::{Failure, Outcome, cancel_flag, eprint_line, print_line};
use crate::convert::{self, Action, Batch, Error, Event, Job, PIPE, PassedOver};
use crate::text::{json_line, printable_path};

pub fn run(args: Args) -> Outcome {
    let batch =
        Batch::new(&args.inputs, &args.options()).map_err(|error| Failure::Usage(error.to_string()))?;
    let report = Report::new(&args, &batch);
    for PassedOver { path, reason, .. } in batch.passed_over() {
        eprint_line(&format!("note: {}: passed over, as {reason}", printable_path(path)));
    }
    if args.dry_run {
        batch.jobs().iter().for_each(|job| report.planned(job));
        return report.conclude("to convert");
    }
    let first = &batch.jobs()[0];
    if first.input.as_os_str() == PIPE && io::stdin().is_terminal() {
        return Err(Failure::Usage("standard input is a terminal: pipe audio in, or name a file".into()));
    }
    if batch.uses_stdout() && io::stdout().is_terminal() {
        return Err(Failure::Usage(
            "standard output is a terminal: redirect it, or name a file with -o".into(),
        ));
    }

    // With nothing to tidy, Ctrl-C is left to end the process, which works even if the pipe is stuck.
    let cancel = if batch.makes_files() { cancel_flag() } else { Arc::default() };
    let progress = Progress::new(batch.jobs(), !args.quiet);
    end_soon_after(cancel.clone());
    batch.run(&cancel, &|event| match event {
        Event::Progress { job, fraction } => progress.advance(job, fraction),
        Event::Finished { job, outcome } => {
            progress.finish(job, || report.finished(&batch.jobs()[job], &outcome))
        }
    });
    drop(progress);
    let conclusion = report.conclude("converted");
    // SoX and ffmpeg take the output as the last name.
    if let ([_, last], None) = (&args.inputs[..], &args.output)
        && !last.exists()
    {
        eprint_line(&format!("hint: to name the output, write -o {}", printable_path(last)));
    }
    if cancel.load(Ordering::Relaxed) { Err(Failure::Interrupted) } else { conclusion }
}

/// Ends the process if the work has not stopped half a second after it is cancelled. At an extreme ratio, one call
/// to the engine can take far longer.
fn end_soon_after(cancel: Arc<AtomicBool>) {
    const POLL: Duration = Duration::from_millis(50);
    let _ = thread::Builder::new().spawn(move || {
        while !cancel.load(Ordering::Relaxed) {
            thread::sleep(POLL);
        }
        thread::sleep(10 * POLL);
        convert::abandon(|| {
            end_by_signal();
            process::exit(1)
        });
    });
}

/// Prints what became of each file, and keeps count.
struct Report {
    json: bool,
    quiet: bool,
    /// Results go to standard output, unless the audio does.
    print: fn(&str),
    files: usize,
    /// Files with sound that have no job, and files with none.
    left_alone: [usize; 2],
    converted: AtomicUsize,
    skipped: AtomicUsize,
    failed: AtomicUsize,
    cancelled: AtomicUsize,
}

impl Report {
    fn new(args: &Args, batch: &Batch) -> Self {
        let [converted, skipped, failed, cancelled] = Default::default();
        let print = if batch.uses_stdout() && !args.dry_run { eprint_line } else { print_line };
        let files = batch.jobs().len();
        Self {
            json: args.json,
            quiet: args.quiet,
            print,
            files,
            left_alone: [batch.passed_over().len(), batch.other_files()],
            converted,
            skipped,
            failed,
            cancelled,
        }
    }

    fn planned(&self, job: &Job) {
        match &job.action {
            Action::Skip => self.finished(job, &convert::Outcome::Skipped),
            Action::Fail(error) => self.finished(job, &convert::Outcome::Failed(error.clone())),
            Action::Convert => {
                self.converted.fetch_add(1, Ordering::Relaxed);
                (self.print)(&if self.json {
                    json_line(&lines::json(job, None))
                } else {
                    lines::planned(job)
                });
            }
        }
    }

    fn finished(&self, job: &Job, outcome: &convert::Outcome) {
        let (count, result, problems) = match outcome {
            convert::Outcome::Converted(summary) => {
                let warnings = summary.warnings.iter().map(|warning| lines::problem("warning", job, warning));
                (&self.converted, Some(lines::converted(job, summary)), warnings.collect())
            }
            convert::Outcome::Skipped => (&self.skipped, Some(lines::skipped(job)), Vec::new()),
            convert::Outcome::Failed(Error::Cancelled) => (&self.cancelled, None, Vec::new()),
            convert::Outcome::Failed(Error::Failed(cause)) => {
                (&self.failed, None, vec![lines::problem("error", job, cause)])
            }
        };
        count.fetch_add(1, Ordering::Relaxed);
        if self.json {
            (self.print)(&json_line(&lines::json(job, Some(outcome))));
        } else if let Some(result) = result.filter(|_| !self.quiet) {
            (self.print)(&result);
        }
        problems.iter().for_each(|problem| eprint_line(problem));
    }

    fn conclude(self, converted_label: &str) -> Outcome {
        let counts = [self.converted, self.skipped, self.failed, self.cancelled].map(AtomicUsize::into_inner);
        let [.., failed, cancelled] = counts;
        if (self.files > 1 || cancelled > 0 || self.left_alone != [0; 2]) && !self.quiet && !self.json {
            let labelled = counts.into_iter().chain(self.left_alone).zip([
                converted_label,
                "skipped",
                "failed",
                "cancelled",
                "passed over",
                "without sound",
            ]);
            let parts =
                labelled.filter(|(count, _)| *count > 0).map(|(count, label)| format!("{count} {label}"));
            (self.print)(&parts.collect::<Vec<_>>().join(", "));
        }
        if failed > 0 { Err(Failure::Reported) } else { Ok(()) }
    }
}
