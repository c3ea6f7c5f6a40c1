//! The designer, tested against the published figures.

mod cascade;
mod lowpass;
mod table;
