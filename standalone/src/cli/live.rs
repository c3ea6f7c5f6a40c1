//! What `bridge` and `play` share: some options, the status line, and how they end.

use std::io::{IsTerminal, Write};
use std::ops::RangeInclusive;
use std::time::{Duration, Instant, SystemTime};

use resinc_engine::{Phase, Quality};

use super::values::{live_quality, phase};
use super::{Failure, Outcome, devices, eprint_line};
use crate::convert::parse_raw_layout;
use crate::formats::RawLayout;
use crate::live::{Notice, Service, State};
use crate::text::printable;
use crate::units::parse_seconds;

/// How often the keys and the state are looked at.
pub const TICK: Duration = Duration::from_millis(20);
const REDRAW_EVERY: Duration = Duration::from_millis(100);
pub const BUFFERS_FRAMES: RangeInclusive<i64> = 16..=65_536;

#[derive(clap::Args)]
pub struct SoundArgs {
    /// Each is cleaner than the last, and slower to pass sound
    #[arg(short, long, default_value = "high", value_parser = live_quality(), ignore_case = true)]
    pub quality: Quality,
    /// Minimum phase has almost no delay
    #[arg(long, default_value = "linear", value_parser = phase(), ignore_case = true)]
    pub phase: Phase,
    /// The size of a device's buffer [default: automatic]
    #[arg(long, value_name = "FRAMES", value_parser = clap::value_parser!(u32).range(BUFFERS_FRAMES))]
    pub buffer: Option<u32>,
    /// Read samples that have no header, such as 44.1k,2,s16le
    #[arg(long, value_name = "RATE,CHANNELS,TYPE", value_parser = parse_raw_layout)]
    pub raw_input: Option<RawLayout>,
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub duration: Option<Duration>,
    /// Wait for devices that are absent at the start
    #[arg(long, help_heading = "Service")]
    wait: bool,
    /// Move `default` to another device when the system's default changes
    #[arg(long, help_heading = "Service")]
    follow_default: bool,
    /// Ask for real-time priority, and say so if it is refused
    #[arg(long, help_heading = "Service")]
    realtime: bool,
}

impl SoundArgs {
    pub fn service(&self) -> Service {
        Service { waits: self.wait, follows_default: self.follow_default, is_realtime: self.realtime }
    }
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

/// A line on standard error that is redrawn in place, if that is a terminal. If it is not, it is a log.
pub struct StatusLine {
    is_log: bool,
    is_shown: bool,
    drawn: Option<Instant>,
}

impl StatusLine {
    pub fn new(is_wanted: bool) -> Self {
        let is_log = !std::io::stderr().is_terminal();
        Self { is_log, is_shown: is_wanted && !is_log, drawn: None }
    }

    pub fn draw(&mut self, text: impl FnOnce() -> String) {
        if self.is_shown && self.drawn.is_none_or(|drawn| drawn.elapsed() >= REDRAW_EVERY) {
            self.drawn = Some(Instant::now());
            self.overwrite(&text());
        }
    }

    /// Prints a line that stays. In a log it begins with the time.
    pub fn say(&mut self, line: &str) {
        self.clear();
        let time = self.is_log.then(|| format!("{} ", humantime::format_rfc3339_millis(SystemTime::now())));
        // A terminal that is reading keys does not return the carriage by itself.
        eprint_line(&(time.unwrap_or_default() + &printable(line) + if self.is_shown { "\r" } else { "" }));
    }

    /// On a terminal, dropouts are only counted.
    pub fn tell(&mut self, notices: Vec<Notice>) {
        for notice in notices {
            if self.is_log || !notice.is_dropout {
                self.say(&notice.text);
            }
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

pub fn outcome(state: &State) -> Outcome {
    match state {
        State::Failed(error) if error.is_wrong_call() => Err(Failure::Usage(error.to_string())),
        State::Failed(error) if error.choices().is_empty() => Err(Failure::Failed(error.to_string())),
        State::Failed(error) => {
            eprint_line(&format!("error: {}. The choices are:", printable(&error.to_string())));
            devices::table(error.choices()).iter().for_each(|line| eprint_line(line));
            Err(Failure::Reported)
        }
        _ => Ok(()),
    }
}
