//! Resinc as a CLAP and VST3 effect: Tape or Keys, then Rate, then Mix and Output.
//!
//! | module | its job |
//! |---|---|
//! | `plugin` | what the host calls |
//! | `params` | the parameters, their text, and the settings that they come to |
//! | `state` | what a project saves besides the parameters |
//! | `presets` | the presets in `assets/presets.json` |
//! | `dsp` | the signal path, which knows no framework |
//! | `monitor` | what the audio thread tells the editor |
//! | `editor` | the window |

mod dsp;
mod editor;
mod monitor;
mod params;
mod plugin;
mod presets;
mod state;

use plugin::Resinc;

nice_plug::nice_export_clap!(Resinc);
nice_plug::nice_export_vst3!(Resinc);
