//! Plays a file at any speed, at the device's own rate.
//!
//! | module | job |
//! |---|---|
//! | `interface` | the options, the controls and the status |
//! | `spool` | the last seconds of a pipe |
//! | `track` | a file as an endless run of frames: silence around it, or itself again |
//! | `loading` | opens a file or a pipe as a track |
//! | `deck` | the engine's tape and head over a window of the track |
//! | `job` | renders a little ahead of the callback, which only empties a ring |

mod deck;
mod interface;
mod job;
mod loading;
mod spool;
mod track;

use std::sync::{Arc, Mutex};

use resinc_engine::limits::MAX_SPEED;

use self::interface::Controls;
pub use self::interface::{PlayerOptions, PlayerStatus};
use super::board::{Board, lock};
use super::status::Notice;

/// A playing file. Dropping it stops it. It stops by itself at either end, unless it loops.
pub struct Player {
    board: Arc<Board<PlayerStatus>>,
    controls: Arc<Mutex<Controls>>,
}

impl Player {
    /// Returns at once. A file or device that cannot be used shows as [`State::Failed`](super::State::Failed).
    pub fn start(options: PlayerOptions) -> Self {
        let PlayerOptions { speed, looping, .. } = options;
        let controls = Arc::new(Mutex::new(Controls { speed, is_paused: false, looping, seek_to_s: None }));
        let shared = controls.clone();
        Self { board: Board::spawn(|board| job::run(options, shared, board)), controls }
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

    /// What has happened since the last call, oldest first.
    pub fn take_notices(&self) -> Vec<Notice> {
        self.board.notices.take()
    }

    /// Glides to a speed, which is held within -16 to 16. A pipe plays only forwards.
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

    /// Begins to fade out and close the device. The state is [`State::Stopped`](super::State::Stopped) when that is done.
    pub fn stop(&self) {
        self.board.stop();
    }
}

impl Drop for Player {
    fn drop(&mut self) {
        self.stop();
    }
}
