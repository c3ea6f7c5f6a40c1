//! Specs in, verified banks out.
//!
//! - [`cascade`]: Hagerty's planner, which factors a ratio into stages and designs the cheapest plan.
//! - [`lowpass`]: one filter from a spec in hertz, equiripple or Kaiser, as short as can be.
//! - [`response`]: what a filter or a whole cascade does to each frequency.
//!
//! The rest belongs to the `resinc-design` command, and to baking:
//!
//! | module | job |
//! |---|---|
//! | `structures` | folding, Lth-band filters and masking |
//! | `kernel`, `table_bounds` | short continuous kernels, and Smith and Gossett's bounds for their tables |
//! | `least_squares` | linear fits, for kernels and for filters that no equiripple spec describes |
//! | `quantize`, `simulate` | what short words do, predicted and run |
//! | `report`, `export` | a bank as a web page, and as source or data |
//! | `bake` | the banks that the engine carries |
//! | `whole_file` | files written whole or not at all |
//! | `cli` | one file per subcommand |

pub mod cascade;
pub mod lowpass;
pub mod response;

mod cli;
mod error;
mod export;
mod kernel;
mod least_squares;
mod quantize;
mod report;
mod simulate;
mod structures;
mod table_bounds;
#[cfg(test)]
mod tests;
mod whole_file;

pub use error::DesignError;

// For this package's own command, examples and tests, and no part of its interface.
#[doc(hidden)]
pub mod bake;
#[doc(hidden)]
pub use {cli::command, cli::main as run_command, report::quality_plots, whole_file::write_whole};
