//! Specs in, verified banks out.
//!
//! - [`lowpass`]: one filter from a spec in hertz, equiripple or Kaiser, as short as can be.
//! - [`response`]: what a filter or a whole cascade does to each frequency.

pub mod bake;
pub mod cascade;
mod error;
mod kernel;
pub mod lowpass;
pub mod response;
pub mod table;

pub use error::DesignError;
