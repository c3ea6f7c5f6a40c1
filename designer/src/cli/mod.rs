//! The `resinc-design` command. Each subcommand is a file with its `Args`, which `run` turns into text.

mod cascade;
mod export;
mod files;
mod lowpass;
mod outcome;
mod plans;
mod progress;
mod quantize;
mod report;
mod simulate;
mod singh;
mod table;
mod values;
mod warnings;

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use outcome::Outcome;

use crate::whole_file::write_whole;

const EXAMPLES: &str = "\
Examples:
  resinc-design lowpass --rate 48k --pass 20k --stop 22k --pass-error 0.01dB --stop-error 120dB
  resinc-design cascade --from 44100 --to 48000 --quality high -o cd-to-dat.bank
  resinc-design report cd-to-dat.bank -o report.html
  resinc-design export high:44100:48000 --bits 24 --scale -o filters.h

Exit status: 0 on success, 1 if a design or a file failed, 2 for a call that cannot be read.";

/// Designs, measures and exports sample-rate converters
#[derive(Parser)]
#[command(name = "resinc-design", version, max_term_width = 110, after_help = EXAMPLES)]
enum Cli {
    Lowpass(lowpass::Args),
    Cascade(cascade::Args),
    Quantize(quantize::Args),
    Simulate(simulate::Args),
    Report(report::Args),
    Export(export::Args),
    Table(table::Args),
    Fold(singh::FoldArgs),
    Orders(singh::OrdersArgs),
    /// Print a shell's completion script
    #[command(hide = true, after_help = "Examples:\n  resinc-design completions zsh > _resinc-design")]
    Completions {
        /// The shell to write for
        shell: clap_complete::Shell,
    },
    /// Print the manual page, or write one for each subcommand
    #[command(hide = true, after_help = "Examples:\n  resinc-design man share/man/man1")]
    Man {
        /// A folder to write all the pages to
        folder: Option<PathBuf>,
    },
}

/// Every subcommand and flag.
pub fn command() -> clap::Command {
    Cli::command()
}

/// Runs the command line that the process was given.
pub fn main() -> ExitCode {
    let printed = Cli::parse().run().and_then(|text| match io::stdout().write_all(text.as_bytes()) {
        // A reader such as `head` may leave early.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    });
    let Err(error) = printed else { return ExitCode::SUCCESS };
    let _ = writeln!(io::stderr(), "error: {error}");
    ExitCode::FAILURE
}

impl Cli {
    fn run(self) -> Outcome {
        let mut bytes = Vec::new();
        let without_help = || Self::command().disable_help_subcommand(true);
        match self {
            Self::Lowpass(args) => return args.run(),
            Self::Cascade(args) => return args.run(),
            Self::Quantize(args) => return args.run(),
            Self::Simulate(args) => return args.run(),
            Self::Report(args) => return args.run(),
            Self::Export(args) => return args.run(),
            Self::Table(args) => return args.run(),
            Self::Fold(args) => return args.run(),
            Self::Orders(args) => return args.run(),
            Self::Completions { shell } => {
                clap_complete::generate(shell, &mut Self::command(), "resinc-design", &mut bytes)
            }
            Self::Man { folder: None } => clap_mangen::Man::new(without_help()).render(&mut bytes)?,
            Self::Man { folder: Some(folder) } => write_manual(without_help(), &folder)?,
        }
        Ok(String::from_utf8(bytes)?)
    }
}

/// clap_mangen writes in place, so it is given a scratch folder.
fn write_manual(command: clap::Command, folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let scratch = tempfile::tempdir_in(folder)?;
    clap_mangen::generate_to(command, &scratch)?;
    let page = |entry: fs::DirEntry| Ok((folder.join(entry.file_name()), fs::read(entry.path())?));
    write_whole(&fs::read_dir(&scratch)?.map(|entry| page(entry?)).collect::<io::Result<Vec<_>>>()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_help_has_examples_that_parse() {
        let command = Cli::command();
        command.clone().debug_assert();
        for page in command.get_subcommands().chain([&command]) {
            let examples = page.get_after_help().unwrap().to_string();
            assert!(examples.lines().all(|line| line.len() <= 100), "a pipe would wrap {examples}");
            let examples = examples.replace("\\\n", " ");
            let lines: Vec<_> = examples.lines().filter(|line| line.starts_with("  resinc-design")).collect();
            assert!(!lines.is_empty(), "{}", page.get_name());
            for line in lines {
                command
                    .clone()
                    .try_get_matches_from(line.split_whitespace().take_while(|word| *word != ">"))
                    .unwrap();
            }
        }
    }
}
