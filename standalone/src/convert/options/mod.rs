//! What the user asks for. Each field of [`Options`] is one flag of `resinc convert`.
//!
//! | module | job |
//! |---|---|
//! | `checks` | values out of range, and flags that contradict each other |
//! | `words`, `flags` | each value as text, and each option by its flag's name |
//! | `command_line`, `presets` | options as a command, and as a file |

mod checks;
mod command_line;
mod flags;
mod presets;
mod words;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use resinc_engine::{Edges, Phase, Quality};
use resinc_signal::channel_map::ChannelMap;
use resinc_signal::dither::Dither;

pub use self::command_line::{arguments, command_line};
pub use self::flags::Flag;
pub use self::presets::{Preset, Presets};
pub use self::words::{Named, parse_raw_layout};
use crate::formats::{OutputContainer, RawLayout, ReadOptions, SampleFormat};
use crate::units::{Pull, Speed};

/// The path that stands for standard input or standard output.
pub const PIPE: &str = "-";
/// The only rate that has sectors.
pub const CD_HZ: u32 = 44_100;

/// How to convert. The default changes nothing but the name.
#[derive(Clone, Debug, PartialEq)]
pub struct Options {
    /// The output's rate. `None` keeps the input's, or for DSD is 88.2 kHz.
    pub rate_hz: Option<u32>,
    /// The highest rate to leave as it is.
    pub max_rate_hz: Option<u32>,
    /// How clean the resampling is.
    pub quality: Quality,
    /// The filter's phase response.
    pub phase: Phase,
    /// What the filter finds beyond the ends of each input, and whether its tail is kept.
    pub edges: Edges,
    /// Renders on the real-time schedule, as a plugin would.
    pub realtime: bool,
    /// A `.bank` file, which sets the filter and both rates.
    pub bank: Option<PathBuf>,
    /// Changes the rate in the header, and no sample.
    pub relabel: bool,
    /// A fixed speed.
    pub speed: Speed,
    /// The change of frame rate that sets the speed.
    pub pull: Option<Pull>,
    /// A file of `seconds,speed` rows.
    pub speed_curve: Option<PathBuf>,
    /// Takes all the inputs as one stream.
    pub gapless: bool,
    /// Cuts a gapless stream on a CD's sectors.
    pub sectors: bool,
    /// Takes each input as one period of a loop.
    pub looped: bool,
    /// Makes the loop that an input declares seamless.
    pub keep_loops: bool,
    /// Takes each input as a filter, and keeps its gain.
    pub impulse_response: bool,
    /// What each channel of the output is made of.
    pub map: ChannelMap,
    /// Writes each channel into a file of its own.
    pub split: bool,
    /// Puts the inputs' channels side by side in one file.
    pub merge: bool,
    /// The output's sample format. `None` keeps the input's.
    pub sample_format: Option<SampleFormat>,
    /// `None` is TPDF for 24 bits or fewer.
    pub dither: Option<Dither>,
    /// Leaves the dither out of digital silence.
    pub keep_silence: bool,
    /// Gain to apply.
    pub gain_db: f64,
    /// The loudness to reach, as far as the ceiling allows.
    pub loudness_lufs: Option<f64>,
    /// The true peak to reach.
    pub normalize_db: Option<f64>,
    /// Gives all the inputs one gain.
    pub link: bool,
    /// What to do when the output is too loud.
    pub on_clip: OnClip,
    /// The highest true peak allowed. `None` is -1 for [`OnClip::Lower`] and for a loudness, and otherwise no limit.
    pub ceiling_db: Option<f64>,
    /// A file, a folder or [`PIPE`]. `None` writes beside each input.
    pub output: Option<PathBuf>,
    /// The output's container. `None` follows the output's name, or else the input.
    pub container: Option<OutputContainer>,
    /// The layout of inputs that have no header.
    pub raw_input: Option<RawLayout>,
    /// Which audio track to read, counted from 1. `None` is the main one.
    pub track: Option<NonZeroUsize>,
    /// Copies the files with no sound into the output folder.
    pub copy_others: bool,
    /// Puts each input folder's files under its own name in the output folder.
    pub keep_folders: bool,
    /// A `.csv` or `.html` file that is to list the outputs.
    pub report: Option<PathBuf>,
    /// What to do when an output exists.
    pub existing: Existing,
    /// How many cores to keep busy. `None` is all of them.
    pub jobs: Option<NonZeroUsize>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            rate_hz: None,
            max_rate_hz: None,
            quality: Quality::Master,
            phase: Phase::Linear,
            edges: Edges::Silence,
            realtime: false,
            bank: None,
            relabel: false,
            speed: Speed::NORMAL,
            pull: None,
            speed_curve: None,
            gapless: false,
            sectors: false,
            looped: false,
            keep_loops: false,
            impulse_response: false,
            map: ChannelMap::default(),
            split: false,
            merge: false,
            sample_format: None,
            dither: None,
            keep_silence: false,
            gain_db: 0.0,
            loudness_lufs: None,
            normalize_db: None,
            link: false,
            on_clip: OnClip::Warn,
            ceiling_db: None,
            output: None,
            container: None,
            raw_input: None,
            track: None,
            copy_others: false,
            keep_folders: false,
            report: None,
            existing: Existing::Refuse,
            jobs: None,
        }
    }
}

impl Options {
    pub(super) fn reading(&self) -> ReadOptions {
        ReadOptions::with_ffmpeg(self.raw_input, self.track)
    }

    /// The fixed speed, whichever way it was asked for.
    pub fn playing_speed(&self) -> Speed {
        self.pull.map_or(self.speed, Pull::speed)
    }
}

/// What to do when the output would clip or pass the ceiling.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnClip {
    /// Write it, and say so.
    Warn,
    /// Lower the gain until the true peak is under the ceiling.
    Lower,
    /// Write nothing.
    Fail,
}

/// What to do when an output exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    /// Fail that file.
    Refuse,
    /// Replace it, once the new one is whole.
    Replace,
    /// Take it as done.
    Skip,
}
