//! The designer, tested against the published figures.

mod bake;
mod cascade;
mod command;
mod lowpass;
mod structures;
mod table;
mod words;
