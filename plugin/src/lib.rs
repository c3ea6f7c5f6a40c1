//! Resinc as a CLAP and VST3 effect: Tape or Keys, then Rate, then Mix and Output.
//!
//! | module | its job |
//! |---|---|
//! | `wrapper`, `link` | the CLAP and VST3 entry points, and what they tell an instance past the framework |
//! | `plugin` | what the framework calls |
//! | `notes` | its note events, as Keys takes them |
//! | `params` | the parameters, their text, and the settings that they come to |
//! | `state` | what a project saves besides the parameters |
//! | `presets` | the factory's presets and the user's |
//! | `sound_file` | reads an audio file for Keys |
//! | `disk` | reads and writes the user's small files |
//! | `pattern` | what a pattern is, its file, the library and the twelve slots |
//! | `dsp` | the signal path, which knows no framework |
//! | `monitor` | what the audio thread tells the editor |
//! | `editor` | the window |

mod disk;
mod dsp;
mod editor;
mod link;
mod monitor;
mod notes;
mod params;
mod pattern;
mod plugin;
mod presets;
mod sound_file;
mod state;
mod wrapper;
