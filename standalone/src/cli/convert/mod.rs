//! `resinc convert`.

mod args;
mod call;
mod lines;
mod progress;
mod tally;

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{process, thread};

pub use self::call::Call;
use self::progress::Progress;
use self::tally::Tally;
use super::interrupt::end_by_signal;
use super::print::note_passed_over;
use super::{Failure, Outcome, cancel_flag, eprint_line};
use crate::convert::{self, Batch, Event, PIPE, PlanError, Presets};
use crate::text::printable_path;

pub fn run(call: Call) -> Outcome {
    let usage = |error: PlanError| Failure::Usage(error.to_string());
    let presets = Presets::within(Presets::usual_settings_folder().as_deref());
    let (args, options) = (&call.args, call.options(&presets).map_err(usage)?);
    options.cautions().iter().for_each(|caution| eprint_line(&format!("warning: {caution}")));
    let batch =
        (!args.inputs.is_empty()).then(|| Batch::new(&args.inputs, &options)).transpose().map_err(usage)?;
    if let Some(name) = args.save_preset.as_ref().filter(|_| !args.dry_run) {
        let path = presets.save(name, &options, options.existing).map_err(usage)?;
        eprint_line(&format!("note: the preset is saved as {}", printable_path(&path)));
    }
    let Some(batch) = batch else { return Ok(()) };

    let tally = Tally::new(args, &batch);
    batch.passed_over().iter().for_each(note_passed_over);
    if args.dry_run {
        batch.jobs().iter().for_each(|job| tally.planned(job));
        batch.copies().iter().for_each(|copy| tally.planned_copy(copy));
        return tally.conclude(["to convert", "to copy"]);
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
    let progress = Progress::new(&batch, !args.quiet);
    end_soon_after(cancel.clone());
    let reported = batch.run(&cancel, &|event| match event {
        Event::Progress { job, fraction } => progress.advance(job, fraction),
        Event::Finished { job, outcome } => {
            progress.finish(job, || tally.finished(&batch.jobs()[job], &outcome))
        }
        Event::Copied { copy, result } => {
            progress.print(|| tally.copied(&batch.copies()[copy], Some(result)))
        }
    });
    drop(progress);
    let conclusion = tally.conclude(["converted", "copied"]);
    reported?;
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
