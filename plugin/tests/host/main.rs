//! Loads the built plugin as a CLAP host does. In a debug build, an allocation in `process` aborts the run.

mod bars;
mod colour;
mod conduct;
#[cfg(all(target_os = "linux", debug_assertions))]
mod desktop;
mod drawing;
#[cfg(all(target_os = "linux", debug_assertions))]
mod editor;
mod host;
mod keys;
#[cfg(all(target_os = "linux", debug_assertions))]
mod keys_editor;
mod live;
#[cfg(all(windows, debug_assertions))]
mod opengl;
mod patterns;
#[cfg(all(target_os = "linux", debug_assertions))]
mod patterns_editor;
mod presets;
#[cfg(all(target_os = "linux", debug_assertions))]
mod presets_editor;
mod rate;
mod released;
#[cfg(any(target_os = "linux", all(windows, debug_assertions)))]
mod rerun;
mod sampler;
mod seams;
mod signal;
mod split;
mod state;
mod tape;
#[cfg(target_os = "linux")]
mod weight;
