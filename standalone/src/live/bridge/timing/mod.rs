//! Which frame of each input belongs in each block of an output.
//!
//! This is plain logic, with no device, no audio, and no allocation after `new`. Times are arguments, so the
//! same code runs on simulated clocks.
//!
//! | module | job |
//! |---|---|
//! | `clock` | a device's clock, from the times of its callbacks |
//! | `true_rate` | notices an input that is not at its stated rate |
//! | `host_delay` | what a host holds besides, by its own account |
//! | `target` | the delay for one input to aim at |
//! | `cues` | what a controller is told, and what it answers |
//! | `controller` | where in one input to play, and how fast |
//! | `conductor` | an output's time, which all its controllers follow |

mod clock;
mod conductor;
mod controller;
mod cues;
mod host_delay;
mod target;
mod true_rate;

pub use self::clock::{MAX_DRIFT, Stamp};
pub use self::conductor::{Conductor, Latency, OutputTiming};
pub use self::controller::Controller;
pub use self::cues::{Arrival, Cue, Decision, InputTiming};
pub use self::true_rate::{TrueRate, is_standard};
