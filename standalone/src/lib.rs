//! What the `resinc` programs share with each other and with their tests.
//!
//! This library is no promise: anything in it may change in any release. To resample in a program
//! of your own, use `resinc-engine`.
//!
//! | module | job |
//! |---|---|
//! | `app` | the window, behind the feature of that name |
//! | `cli` | the command line, one file per subcommand; the only module that prints |
//! | `convert` | files to files: options, planning, the signal path, safe output |
//! | `formats` | the crate `resinc-formats` |
//! | `live` | sound devices: the bridge and the player |
//! | `survey`, `sheet` | a file's measurements, and the report that lists them |
//! | `typed_path`, `wildcards` | what a shell would do to a path: `~` and quotes; on Windows, `*` and `?` |
//! | `units`, `text` | the crate `resinc-units`, and its module of that name |

#![doc(hidden)]

#[cfg(feature = "app")]
pub mod app;
pub mod cli;
pub mod convert;
pub mod live;
mod sheet;
mod survey;
mod typed_path;
mod wildcards;

pub use resinc_formats as formats;
pub use resinc_units::{self as units, text};
