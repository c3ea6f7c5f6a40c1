//! PulseAudio and PipeWire, spoken to in the `pulseaudio` crate's messages.
//!
//! cpal's host cannot ask for two things that a bridge needs. A stream must die with its device, because
//! the server would otherwise move it to another, perhaps one that feeds the input. And a recording needs
//! a queue longer than one buffer, or the server drops frames without a word. The crate's own client will
//! not do either: it locks and allocates around each callback, and dies when the process is suspended.
//!
//! | module | job |
//! |---|---|
//! | `address` | where the server listens |
//! | `connection` | messages to it and from it |
//! | `listing` | its devices |
//! | `paths` | where sound goes inside it, so that a feedback loop can be foreseen |
//! | `stream` | recording and playing |

mod address;
mod connection;
mod listing;
mod paths;
mod stream;

pub use self::listing::list;
pub use self::stream::run;
