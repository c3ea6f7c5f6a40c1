//! Presets.
//!
//! | module | its job |
//! |---|---|
//! | `preset` | what one holds, and what it would change |
//! | `factory` | those in `assets/presets.json` |
//! | `folder` | the user's own, one to a file |

pub mod factory;
mod folder;
mod preset;

pub use folder::{Folder, UserPreset};
pub use preset::Preset;
