//! What a player is asked for, and what it reports.

use std::path::PathBuf;

use resinc_engine::{Phase, Quality};

use crate::formats::RawLayout;
use crate::live::{ChannelMap, Endpoint, Service, State};

/// What to play, and how. [`PlayerOptions::new`] gives the defaults.
#[derive(Clone, Debug, PartialEq)]
pub struct PlayerOptions {
    /// The file, a named pipe, or `-` for standard input.
    pub path: PathBuf,
    /// The layout of samples that have no header.
    pub raw: Option<RawLayout>,
    /// The output device: its id, a part of its id or name, or `default`.
    pub to: String,
    /// From -16 to 16. Below zero plays backwards.
    pub speed: f64,
    /// `None` is the beginning, or the end if the speed is below zero.
    pub start_s: Option<f64>,
    /// Whether the file's end joins its beginning.
    pub looping: bool,
    /// The resampler's quality.
    pub quality: Quality,
    /// The resampler's phase response.
    pub phase: Phase,
    /// The size of the device's callbacks. `None` starts small and grows until dropouts stop.
    pub buffer_frames: Option<u32>,
    /// Which of the file's channels each output channel plays.
    pub map: ChannelMap,
    /// How the device is treated when nobody is there to help.
    pub service: Service,
}

impl PlayerOptions {
    /// Once through, at its own speed, on the default device.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self {
            path: path.into(),
            raw: None,
            to: "default".to_owned(),
            speed: 1.0,
            start_s: None,
            looping: false,
            quality: Quality::default(),
            phase: Phase::default(),
            buffer_frames: None,
            map: ChannelMap::default(),
            service: Service::default(),
        }
    }
}

/// A player at one moment.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PlayerStatus {
    /// What it is doing. A paused player is still [`State::Running`].
    pub state: State,
    /// The device, once it is open.
    pub output: Option<Endpoint>,
    /// About where in the file the device is.
    pub position_s: f64,
    /// The file's length, if it is known.
    pub length_s: Option<f64>,
    /// The speed that was last asked for.
    pub speed: f64,
    /// Whether it is paused.
    pub is_paused: bool,
    /// Times that the device had nothing to play.
    pub underruns: u64,
}

/// What the user has asked for.
#[derive(Clone, Copy)]
pub(super) struct Controls {
    pub speed: f64,
    pub is_paused: bool,
    pub looping: bool,
    /// Cleared when it has been done.
    pub seek_to_s: Option<f64>,
}
