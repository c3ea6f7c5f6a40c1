//! The parameters.
//!
//! | module | its job |
//! |---|---|
//! | `list`, `settings` | every parameter, and the settings that they come to |
//! | `choices`, `text` | their values, as they are listed, shown and typed |
//! | `capture_button` | Capture, whose every press counts |
//! | `handle` | a safe way to a parameter of any type |
//! | `repair` | makes a project's values safe to load |

mod capture_button;
mod choices;
mod handle;
mod list;
mod repair;
mod settings;
pub mod text;

pub use capture_button::CaptureButton;
pub use choices::RateChoice;
pub use handle::Handle;
pub use list::ResincParams;
pub use repair::repair;
