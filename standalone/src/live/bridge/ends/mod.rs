//! The ends of a route. Each opens, fails and returns by itself.
//!
//! | module | job |
//! |---|---|
//! | `source`, `destination` | a device or what stands in for one, as the route sees it |
//! | `piped` | makes standard input deliver as a device does |
//! | `recorder` | makes a file or standard output ask as a device does |
//! | `recording` | the file itself, which opens at any moment |

mod destination;
mod piped;
mod recorder;
mod recording;
mod source;

pub use self::destination::Destination;
pub use self::source::Source;
