//! Signs of life during a long search: a spinner in a terminal, and a line now and then in a log.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish};

use crate::lowpass::Trial;
use crate::response::decibels;

const TICK: Duration = Duration::from_millis(120);
const LOG_INTERVAL: Duration = Duration::from_secs(3);

pub(super) struct Progress {
    spinner: ProgressBar,
    logged: Instant,
}

impl Progress {
    /// Shows `work` until it is dropped.
    pub fn start(work: &'static str) -> Self {
        let spinner = ProgressBar::new_spinner().with_message(work).with_finish(ProgressFinish::AndClear);
        spinner.enable_steady_tick(TICK);
        Self { spinner, logged: Instant::now() }
    }

    pub fn trial(&mut self, filter: &str, trial: Trial) {
        let verdict = match decibels(trial.excess) {
            db if !db.is_finite() => "did not converge".into(),
            db if db > 0.0 => format!("miss the spec by {db:.2} dB"),
            db => format!("meet the spec by {:.2} dB", -db),
        };
        let message = format!("{filter}: {} taps {verdict}", trial.taps);
        if self.spinner.is_hidden() && self.logged.elapsed() > LOG_INTERVAL {
            let _ = writeln!(io::stderr(), "{message}");
            self.logged = Instant::now();
        }
        self.spinner.set_message(message);
    }
}
