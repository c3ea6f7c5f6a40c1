//! `resinc completions` and `resinc man`, for those who package Resinc.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Command;
use clap_complete::Shell;

use super::Outcome;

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

pub fn completions(args: CompletionsArgs, mut command: Command) -> Outcome {
    // The generator panics if its writer fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "resinc", &mut script);
    Ok(io::stdout().write_all(&script)?)
}

pub fn man(args: ManArgs, command: Command) -> Outcome {
    let command = command.disable_help_subcommand(true);
    match args.folder {
        Some(folder) => {
            std::fs::create_dir_all(&folder)?;
            clap_mangen::generate_to(command, folder)?;
        }
        None => clap_mangen::Man::new(command).render(&mut io::stdout())?,
    }
    Ok(())
}
