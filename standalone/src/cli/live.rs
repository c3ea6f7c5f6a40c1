//! What `bridge` and `play` share: some options, the status line, and how they end.

use std::io::{IsTerminal, Write};
use std::thread;
use std::time::{Duration, Instant};

use resinc_engine::{Phase, Quality};

use super::values::{live_quality, phase};
use super::{Failure, Outcome, devices, eprint_line};
use crate::live::{ChannelMap, Error, State};
use crate::text::printable;
use crate::units::parse_seconds;

/// How often the keys and the state are looked at.
pub const TICK: Duration = Duration::from_millis(20);
const REDRAW_EVERY: Duration = Duration::from_millis(100);
/// Longer than the longest fade. After this, a device that hangs is left behind.
const STOP_WITHIN: Duration = Duration::from_millis(1500);

#[derive(clap::Args)]
pub struct SoundArgs {
    /// Each is cleaner than the last, and slower to pass sound
    #[arg(short, long, default_value = "high", value_parser = live_quality(), ignore_case = true)]
    pub quality: Quality,
    /// Minimum phase has almost no delay
    #[arg(long, default_value = "linear", value_parser = phase(), ignore_case = true)]
    pub phase: Phase,
    /// The size of a device's buffer [default: automatic]
    #[arg(long, value_name = "FRAMES", value_parser = clap::value_parser!(u32).range(16..=65_536))]
    pub buffer: Option<u32>,
    /// For each output channel, the channel to play on it, counted from 1; 0 is silence
    #[arg(long, value_name = "CHANNELS")]
    pub map: Option<ChannelMap>,
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub duration: Option<Duration>,
}

/// The time since the devices opened.
#[derive(Default)]
pub struct Stopwatch(Option<Instant>);

impl Stopwatch {
    pub fn elapsed(&mut self, is_open: bool) -> Option<Duration> {
        self.0 = self.0.or(is_open.then(Instant::now));
        self.0.map(|opened| opened.elapsed())
    }
}

/// A line on standard error that is redrawn in place, if that is a terminal.
pub struct StatusLine {
    is_shown: bool,
    drawn: Option<Instant>,
}

impl StatusLine {
    pub fn new(is_wanted: bool) -> Self {
        Self { is_shown: is_wanted && std::io::stderr().is_terminal(), drawn: None }
    }

    pub fn draw(&mut self, text: impl FnOnce() -> String) {
        if self.is_shown && self.drawn.is_none_or(|drawn| drawn.elapsed() >= REDRAW_EVERY) {
            self.drawn = Some(Instant::now());
            self.overwrite(&text());
        }
    }

    /// Prints lines that stay.
    pub fn say(&mut self, lines: impl IntoIterator<Item = String>) {
        for line in lines {
            self.clear();
            // A terminal that is reading keys does not return the carriage by itself.
            eprint_line(&(printable(&line) + if self.is_shown { "\r" } else { "" }));
        }
    }

    pub fn clear(&mut self) {
        if self.drawn.take().is_some() {
            self.overwrite("");
        }
    }

    /// A line that wrapped could not be redrawn, so it is cut to fit.
    fn overwrite(&self, text: &str) {
        let columns =
            crossterm::terminal::size().ok().map(|(columns, _)| columns).filter(|&columns| columns > 0);
        let width = usize::from(columns.unwrap_or(80) - 1);
        let _ = std::io::stderr().write_all(format!("\r{text:width$.width$}\r").as_bytes());
    }
}

/// A peak in dBFS, three characters wide.
pub fn level(peak: f32) -> String {
    if peak < 1.1e-5 { " --".to_owned() } else { format!("{:>3}", (20.0 * peak.log10()).round() as i32) }
}

/// Gives something that was told to stop a moment to fade out. With no sound there is nothing to wait for.
pub fn await_stop(state: impl Fn() -> State) {
    let began = Instant::now();
    while state().is_live() && began.elapsed() < STOP_WITHIN {
        thread::sleep(TICK / 4);
    }
}

pub fn outcome(state: &State) -> Outcome {
    match state {
        State::Failed(error @ (Error::Latency(_) | Error::ChannelMap(_) | Error::Feedback { .. })) => {
            Err(Failure::Usage(error.to_string()))
        }
        State::Failed(error) if error.choices().is_empty() => Err(Failure::Failed(error.to_string())),
        State::Failed(error) => {
            eprint_line(&format!("error: {}. The choices are:", printable(&error.to_string())));
            devices::table(error.choices()).iter().for_each(|line| eprint_line(line));
            Err(Failure::Reported)
        }
        _ => Ok(()),
    }
}
