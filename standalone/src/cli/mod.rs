//! The command line. Each subcommand is a file with its `Args` and a `run(Args) -> Outcome`.

mod bridge;
mod convert;
mod devices;
mod info;
#[cfg_attr(windows, path = "interrupt_windows.rs")]
mod interrupt;
mod live;
mod outcome;
mod packaging;
mod play;
mod print;
mod values;

use std::process::ExitCode;
use std::{env, panic};

use clap::{CommandFactory, Parser, Subcommand};

pub use self::interrupt::cancel_flag;
pub use self::outcome::{Failure, Outcome};
use self::print::PRINT_ERROR;
pub use self::print::{eprint_line, print_line};
use crate::formats::quiet_panic_hook;
use crate::text::{printable, printable_path};
use crate::wildcards;

const EXAMPLES: &str = "\
Examples:
  resinc convert song.wav -r 48k
  resinc convert album/ -r 44.1k -b 16 -o cd/
  resinc help convert

Exit status: 0 on success, 1 if a file or device failed, 2 for a wrong call.";

/// Converts audio between sample rates, in files and between sound devices
#[derive(Parser)]
#[command(name = "resinc", version, max_term_width = 110, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Convert(Box<convert::Call>),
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
    fn expand_wildcards(&mut self) -> Outcome {
        let expand =
            |inputs: &mut _| wildcards::expand(inputs).map_err(|error| Failure::Usage(error.to_string()));
        match self {
            Self::Convert(call) => expand(&mut call.args.inputs)?,
            Self::Info(args) => expand(&mut args.inputs)?,
            Self::Play(args) => {
                let mut files = vec![args.file.clone()];
                expand(&mut files)?;
                if files.len() > 1 {
                    let pattern = printable_path(&args.file);
                    return Err(Failure::Usage(format!("{pattern} matches {} files: play one", files.len())));
                }
                args.file = files.remove(0);
            }
            _ => {}
        }
        Ok(())
    }

    fn run(mut self) -> Outcome {
        self.expand_wildcards()?;
        match self {
            Self::Convert(call) => convert::run(*call),
            Self::Play(args) => play::run(args),
            Self::Bridge(args) => bridge::run(args),
            Self::Devices(args) => devices::run(args),
            Self::Info(args) => info::run(args),
            Self::Completions(args) => packaging::completions(args, command()),
            Self::Man(args) => packaging::man(args, command()),
        }
    }
}

/// Every subcommand and flag.
pub fn command() -> clap::Command {
    Cli::command()
}

/// Ends the process if the arguments are wrong. clap quotes them as they are, so it is given them escaped for that.
fn parse() -> Cli {
    Cli::try_parse().unwrap_or_else(|error| {
        let escaped = env::args_os().map(|word| printable_path(word.as_ref()));
        Cli::try_parse_from(escaped)
            .err()
            .unwrap_or_else(|| clap::Error::new(error.kind()).with_cmd(&command()))
            .exit()
    })
}

/// Runs the command line that the process was given.
pub fn main() -> ExitCode {
    panic::set_hook(quiet_panic_hook(panic::take_hook()));
    let (status, reason) = match parse().command.run() {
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
