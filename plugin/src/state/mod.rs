//! What a project saves besides the parameters. Each field has a format version of its own.
//!
//! A field that is damaged, or has a newer format, is ignored: the plugin keeps what it had.

mod capture;
mod packing;
mod patterns;
mod view;

pub use packing::pack;
pub use patterns::SavedPatterns;
pub use view::{View, ViewStore};
