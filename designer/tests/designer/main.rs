//! The designer, tested against the published figures.

mod bake;
mod cascade;
mod command;
mod fixed_point;
mod lowpass;
mod minimum_phase;
#[cfg(unix)]
mod output;
mod run;
#[cfg(unix)]
mod table_source;
mod warnings;
