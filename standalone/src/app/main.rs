//! The `resinc-app` window.

#![windows_subsystem = "windows"]

fn main() -> std::process::ExitCode {
    resinc::app::main()
}
