//! Designed filters, as the designer hands them to the engine.
//!
//! A [`Bank`] is a cascade of [`Stage`]s for one pair of rates.

mod cascade;
mod error;
mod format;
#[doc(hidden)]
pub mod margins;
mod stage;
mod table;

pub use cascade::{Bank, Spec};
pub use error::BankError;
// Tables and packs are how the built-in filters are stored, and are for Resinc's own crates.
#[doc(hidden)]
pub use format::Pack;
pub use stage::{Masking, Stage, Structure, Taps};
#[doc(hidden)]
pub use table::Table;
