//! Whole files or none, on every system. It is for Resinc's own crates, and may change in any release.
//!
//! | module | job |
//! |---|---|
//! | `draft` | a file under a temporary name, and the rename that completes it |
//! | `flush` | getting it onto the disk first |
//! | `windows` | the names that Windows forbids, its long paths, and files that it holds |

mod draft;
mod flush;
mod windows;

pub use draft::{Draft, PARTIAL_SUFFIX, write_whole};
pub use flush::flush;
pub use windows::check_target;
