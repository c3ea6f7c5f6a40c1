//! Loads the built plugin as a CLAP host does. In a debug build, an allocation in `process` aborts the run.

mod conduct;
#[cfg(target_os = "linux")]
mod editor;
mod host;
mod keys;
mod rate;
mod released;
mod signal;
mod state;
mod tape;
