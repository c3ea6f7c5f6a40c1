//! The `resinc-design` command.

fn main() -> std::process::ExitCode {
    resinc_designer::cli::main()
}
