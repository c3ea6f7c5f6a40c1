//! The designer, tested against the published figures.

mod bake;
mod cascade;
mod command;
mod lowpass;
