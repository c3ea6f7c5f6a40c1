//! Plays a file at any speed, at the device's own rate.
//!
//! | module | job |
//! |---|---|
//! | `track` | a file as an endless run of frames: silence around it, or itself again |
//! | `deck` | the engine's tape and head over a window of the track |
//! | `job` | renders a little ahead of the callback, which only empties a ring |

mod deck;
mod job;
mod track;

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use resinc_engine::limits::MAX_SPEED;
use resinc_engine::{Phase, Quality};

use self::job::PlayerJob;
use super::session::{self, Board, lock};
use super::{ChannelMap, Direction, Endpoint, State};

/// What to play, and how. [`PlayerOptions::new`] gives the defaults.
#[derive(Clone, Debug, PartialEq)]
pub struct PlayerOptions {
    /// The file.
    pub path: PathBuf,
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
}

impl PlayerOptions {
    /// Once through, at its own speed, on the default device.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self {
            path: path.into(),
            to: "default".to_owned(),
            speed: 1.0,
            start_s: None,
            looping: false,
            quality: Quality::default(),
            phase: Phase::default(),
            buffer_frames: None,
            map: ChannelMap::default(),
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
struct Controls {
    speed: f64,
    is_paused: bool,
    looping: bool,
    /// Cleared when it has been done.
    seek_to_s: Option<f64>,
}

/// A playing file. Dropping it stops it. It stops by itself at either end, unless it loops.
pub struct Player {
    board: Arc<Board<PlayerStatus>>,
    controls: Arc<Mutex<Controls>>,
}

impl Player {
    /// Returns at once. A file or device that cannot be used shows as [`State::Failed`].
    pub fn start(options: PlayerOptions) -> Self {
        let PlayerOptions { speed, looping, .. } = options;
        let controls = Arc::new(Mutex::new(Controls { speed, is_paused: false, looping, seek_to_s: None }));
        let (wanted, shared) = (vec![(options.to.clone(), Direction::Output)], controls.clone());
        Self { board: session::spawn(wanted, || PlayerJob::new(options, shared)), controls }
    }

    /// A copy of the latest status, cheap enough for every frame of a window.
    pub fn status(&self) -> PlayerStatus {
        let Controls { speed, is_paused, seek_to_s, .. } = *lock(&self.controls);
        let state = self.board.state().clone();
        let status = self.board.status().clone();
        let (output, position_s) =
            (status.output.map(|end| end.during(&state)), seek_to_s.unwrap_or(status.position_s));
        PlayerStatus { state, output, position_s, speed, is_paused, ..status }
    }

    /// What has happened since the last call, in words. They are not yet safe for a terminal.
    pub fn take_notices(&self) -> Vec<String> {
        self.board.take_notices()
    }

    /// Glides to a speed, which is held within -16 to 16.
    pub fn set_speed(&self, speed: f64) {
        if !speed.is_nan() {
            lock(&self.controls).speed = speed.clamp(-MAX_SPEED, MAX_SPEED);
        }
    }

    /// Fades out and holds the position, or fades back in.
    pub fn set_paused(&self, is_paused: bool) {
        lock(&self.controls).is_paused = is_paused;
    }

    /// Whether the file's end joins its beginning.
    pub fn set_looping(&self, looping: bool) {
        lock(&self.controls).looping = looping;
    }

    /// Crossfades to a time in the file.
    pub fn seek(&self, position_s: f64) {
        if position_s.is_finite() {
            lock(&self.controls).seek_to_s = Some(position_s.max(0.0));
        }
    }

    /// Begins to fade out and close the device. The state is [`State::Stopped`] when that is done.
    pub fn stop(&self) {
        self.board.stop();
    }
}

impl Drop for Player {
    fn drop(&mut self) {
        self.stop();
    }
}
