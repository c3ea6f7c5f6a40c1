//! The `resinc` command.

fn main() -> std::process::ExitCode {
    resinc::cli::main()
}
