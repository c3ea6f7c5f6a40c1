//! Noise, noise shaping, and rounding to integers. A *step* is the distance between two of those.
//!
//! [`Quantizer`] turns blocks into a file's integers. [`Tpdf`] gives the same noise one sample at a time.

mod noise;
mod quantizer;
mod rounding;
mod shaping;
mod silence;

pub use noise::Tpdf;
pub use quantizer::{Dither, Quantizer, headroom};
pub use silence::SilenceGate;
