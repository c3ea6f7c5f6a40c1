//! Specs in, verified banks out.
//!
//! - [`lowpass`]: one filter from a spec in hertz, equiripple or Kaiser, as short as can be.
//! - [`response`]: what a filter or a whole cascade does to each frequency.
//! - [`cascade`]: Hagerty's planner, which factors a ratio into stages and designs the cheapest plan.
//! - [`structures`]: Singh's folding, Lth-band filters and Blok's masking, which the planner weighs.
//! - [`table`]: Smith and Gossett's error bounds and sizing rule.
//! - `kernel`: short continuous kernels for the engine's tables and its stages of many phases.
//! - [`bake`]: the packs that the engine carries.
//! - [`quantize`], [`simulate`]: what short words do to a bank, predicted and run.
//! - [`report`], [`export`]: a bank as a web page, or as coefficients for another program.
//! - [`cli`]: the `resinc-design` command.

pub mod bake;
pub mod cascade;
pub mod cli;
mod error;
pub mod export;
mod kernel;
pub mod lowpass;
pub mod quantize;
pub mod report;
pub mod response;
pub mod simulate;
pub mod structures;
pub mod table;

pub use error::DesignError;
