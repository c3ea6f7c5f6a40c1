//! The designer, tested against the published figures.

mod lowpass;
