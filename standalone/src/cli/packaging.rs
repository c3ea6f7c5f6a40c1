//! `resinc completions` and `resinc man`, for those who package Resinc.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Outcome};

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  resinc completions bash > resinc.bash")]
pub struct CompletionsArgs {
    /// The shell to write for
    shell: Shell,
}

/// Print the manual page, or write one for each subcommand
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  resinc man > resinc.1\n  resinc man share/man/man1")]
pub struct ManArgs {
    /// A folder to write all the pages to
    folder: Option<PathBuf>,
}

pub fn completions(args: CompletionsArgs) -> Outcome {
    // The generator panics if its writer fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "resinc", &mut script);
    Ok(io::stdout().write_all(&script)?)
}

pub fn man(args: ManArgs) -> Outcome {
    match args.folder {
        Some(folder) => {
            std::fs::create_dir_all(&folder)?;
            clap_mangen::generate_to(Cli::command().disable_help_subcommand(true), folder)?;
        }
        None => {
            clap_mangen::Man::new(Cli::command().disable_help_subcommand(true)).render(&mut io::stdout())?
        }
    }
    Ok(())
}
