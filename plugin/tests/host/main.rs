//! Loads the built plugin as a CLAP host does. In a debug build, an allocation in `process` aborts the run.

mod bars;
mod conduct;
#[cfg(all(target_os = "linux", debug_assertions))]
mod desktop;
mod drawing;
#[cfg(all(target_os = "linux", debug_assertions))]
mod editor;
#[cfg(all(target_os = "linux", debug_assertions))]
mod editor_patterns;
mod host;
mod keys;
mod patterns;
mod rate;
mod released;
#[cfg(target_os = "linux")]
mod rerun;
mod seams;
mod signal;
mod split;
mod state;
mod tape;
#[cfg(target_os = "linux")]
mod weight;
