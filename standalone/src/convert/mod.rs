//! Converts files. Nothing here prints or parses arguments, so the command line and the window share it.
//!
//! [`Options`] and a list of inputs make a [`Batch`];
//! [`Batch::run`] does the work and reports [`Event`]s.
//!
//! | module | job |
//! |---|---|
//! | `options` | what the user asks for, as flags, a command or a preset |
//! | `recipe` | the options with their files loaded, and what they make of one input |
//! | `plan` | inputs to jobs: folders, output names, copies, earlier outputs, collisions |
//! | `run` | jobs shared between threads |
//! | `render` | one file or gapless album: its level, its dither and its outputs |
//! | `stream` | the signal path: decoding and resampling, block by block |
//! | `input`, `output`, `unfinished` | files and pipes; an output gets its name only when it is whole |
//! | `report` | progress, summaries and errors |
//! | `sheet_file`, `sheet_row` | the sheet that `--report` writes |

mod input;
mod options;
mod output;
mod plan;
mod recipe;
mod render;
mod report;
mod run;
mod sheet_file;
mod sheet_row;
mod stream;
mod unfinished;

pub(crate) use input::is_pipe;
pub use options::{
    Existing, Flag, Named, OnClip, Options, PIPE, Preset, Presets, arguments, command_line, parse_raw_layout,
};
pub use plan::{Action, Batch, Batch as Plan, Copy, Job, PassedOver};
pub(crate) use plan::{find_audio, identity, named_container, natural_key};
pub use report::{Error, Event, Outcome, PlanError, Summary};
pub use resinc_signal::dither::Dither;
pub(crate) use sheet_file::SheetFile;
pub(crate) use unfinished::abandon;
