//! The `resinc-design` command.

fn main() -> std::process::ExitCode {
    resinc_designer::run_command()
}
