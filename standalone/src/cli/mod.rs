//! The command line. Each subcommand is a file with its `Args` and a `run(Args) -> Outcome`.

mod bridge;
mod convert;
mod devices;
mod info;
mod interrupt;
mod live;
mod packaging;
mod play;
mod values;

use std::io::{self, ErrorKind, Write};
use std::panic;
use std::process::ExitCode;
use std::sync::OnceLock;

use clap::{CommandFactory, Parser, Subcommand};

pub use self::interrupt::cancel_flag;
use crate::formats::quiet_panic_hook;
use crate::text::printable;

/// Every `--json` object has this `version`. It changes if a field changes its meaning.
const JSON_VERSION: u32 = 1;

const EXAMPLES: &str = "\
Examples:
  resinc convert song.wav -r 48k
  resinc convert album/ -r 44.1k -b 16 -o cd/
  resinc help convert

Exit status: 0 on success, 1 if a file or device failed, 2 for a wrong call.";

/// Why a result could not be printed, as when the disk under `> log.json` is full.
static PRINT_ERROR: OnceLock<io::Error> = OnceLock::new();

/// Converts audio between sample rates, in files and between sound devices
#[derive(Parser)]
#[command(name = "resinc", version, max_term_width = 110, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Convert(Box<convert::Args>),
    Play(play::Args),
    Bridge(bridge::Args),
    Devices(devices::Args),
    Info(info::Args),
    #[command(hide = true)]
    Completions(packaging::CompletionsArgs),
    #[command(hide = true)]
    Man(packaging::ManArgs),
}

impl Command {
    fn run(self) -> Outcome {
        match self {
            Self::Convert(args) => convert::run(*args),
            Self::Play(args) => play::run(args),
            Self::Bridge(args) => bridge::run(args),
            Self::Devices(args) => devices::run(args),
            Self::Info(args) => info::run(args),
            Self::Completions(args) => packaging::completions(args),
            Self::Man(args) => packaging::man(args),
        }
    }
}

/// How a subcommand ended.
pub type Outcome = Result<(), Failure>;

/// Why a subcommand did not succeed. `?` turns any error into [`Failure::Failed`].
#[derive(Debug)]
pub enum Failure {
    /// The work failed for this reason. Exit status 1.
    Failed(String),
    /// Some of the work failed, and the user has been told why. Exit status 1.
    Reported,
    /// The call was wrong for this reason, and nothing was done. Exit status 2.
    Usage(String),
    /// A signal stopped the work. The process ends by that signal, so that a calling script stops too.
    Interrupted,
}

impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Failed(error.to_string())
    }
}

/// Every subcommand and flag.
pub fn command() -> clap::Command {
    Cli::command()
}

/// Runs the command line that the process was given.
pub fn main() -> ExitCode {
    panic::set_hook(quiet_panic_hook(panic::take_hook()));
    let (status, reason) = match Cli::parse().command.run() {
        Ok(()) => match PRINT_ERROR.get() {
            None => (0, None),
            Some(error) => (1, Some(format!("cannot write to standard output: {error}"))),
        },
        Err(Failure::Failed(reason)) => (1, Some(reason)),
        Err(Failure::Reported) => (1, None),
        Err(Failure::Usage(reason)) => (2, Some(reason)),
        Err(Failure::Interrupted) => {
            interrupt::end_by_signal();
            (1, None)
        }
    };
    if let Some(reason) = reason {
        eprint_line(&format!("error: {}", printable(&reason)));
    }
    ExitCode::from(status)
}

/// Writes a line to standard output. Unlike `println!`, it survives a reader that has left.
pub fn print_line(line: &str) {
    if let Err(error) = io::stdout().write_all(format!("{line}\n").as_bytes())
        && error.kind() != ErrorKind::BrokenPipe
    {
        let _ = PRINT_ERROR.set(error);
    }
}

/// Writes a line to standard error, in one piece.
pub fn eprint_line(line: &str) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}
