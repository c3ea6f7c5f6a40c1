//! How late the sound is, and how long it may outlast the input.

use super::tape::reach;
use super::timeline::{HostTime, Timeline};
use super::{Mode, Settings};

/// The latency at 44.1 kHz. The heads need as many frames at lower rates, so those keep it.
const MIN_LATENCY_FRAMES: usize = 441;

pub fn latency_frames(rate_hz: u32) -> usize {
    MIN_LATENCY_FRAMES.max(rate_hz as usize / 100)
}

/// The tail while `settings` hold, at the host's tempo and metre. Keys has no limit, as it needs no input.
pub fn tail_frames(rate_hz: u32, settings: &Settings, host: &HostTime) -> Option<usize> {
    let mut timeline = Timeline::new(rate_hz.into());
    timeline.follow(0, host);
    tail_after(rate_hz, settings.mode, reach::steady_lag_frames(&settings.tape, &timeline))
}

/// The tail of a head that lags by up to `lag_frames`. Filters ring for as long again as they delay.
pub(super) fn tail_after(rate_hz: u32, mode: Mode, lag_frames: f64) -> Option<usize> {
    (mode == Mode::Tape).then(|| 2 * latency_frames(rate_hz) + lag_frames as usize)
}
