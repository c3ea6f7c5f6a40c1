//! Converts files. Nothing here prints or parses arguments, so the command line and the window share it.
//!
//! [`Options`] and a list of inputs make a [`Batch`];
//! [`Batch::run`] does the work and reports [`Event`]s.
//!
//! | module | job |
//! |---|---|
//! | `options`, `command_line` | what the user asks for, and the command that says the same |
//! | `recipe` | the options with their files loaded, and what they make of one input |
//! | `plan` | inputs to jobs: folders, output names, earlier outputs, collisions |
//! | `run` | jobs shared between threads |
//! | `render` | one file or gapless album, from its input to its output |
//! | `input`, `output`, `unfinished` | files and pipes; an output gets its name only when it is whole |
//! | `stream` | the signal path: decoding and resampling, block by block |
//! | `mastering` | gain, true peak, dither and rounding |
//! | `report` | progress, summaries and errors |

mod command_line;
mod input;
mod mastering;
mod options;
mod output;
mod plan;
mod recipe;
mod render;
mod report;
mod run;
mod stream;
mod unfinished;

pub use command_line::{arguments, command_line};
pub use options::{Existing, Named, OnClip, Options, PIPE, parse_raw_layout};
pub use plan::{Action, Batch, Batch as Plan, Job, PassedOver};
pub use report::{Error, Event, Outcome, PlanError, Summary};
pub use resinc_signal::dither::Dither;
pub(crate) use unfinished::abandon;
