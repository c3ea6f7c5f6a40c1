//! Whole files or none, on every system. It is for Resinc's own crates, and may change in any release.
//!
//! | module | job |
//! |---|---|
//! | `draft` | a file under a temporary name, and the rename that completes it |
//! | `flush` | getting it onto the disk first |
//! | `redirected` | the file behind standard input or output, which must not be written over |
//! | `windows` | the names that Windows forbids, its long paths, and files that it holds or hides |

mod draft;
mod flush;
mod redirected;
mod windows;

pub use draft::{Draft, PARTIAL_SUFFIX, write_whole};
pub use flush::flush;
pub use redirected::{file_behind_stdin, file_behind_stdout};
pub use windows::{check_name, check_target, is_hidden};
