//! A resampler for fixed and variable ratios.

pub mod bank;
mod error;
pub mod limits;
mod quality;

pub use error::SetupError;
pub use quality::{Phase, Quality};
