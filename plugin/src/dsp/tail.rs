//! How late the sound is, and how long it may outlast the input.

use super::tape::reach;
use super::timeline::{HostTime, Timeline};
use super::{Mode, Settings};

/// The latency at 44.1 kHz. The heads need as many frames at lower rates, so those keep it.
const MIN_LATENCY_FRAMES: usize = 441;
/// By then every recursive filter has come to rest.
const RINGING_SECONDS: usize = 2;

pub fn latency_frames(rate_hz: u32) -> usize {
    MIN_LATENCY_FRAMES.max(rate_hz as usize / 100)
}

/// The tail while `settings` hold, at the host's tempo and metre. Keys has no limit, as it needs no input.
pub fn tail_frames(rate_hz: u32, settings: &Settings, host: &HostTime) -> Option<usize> {
    let mut timeline = Timeline::new(rate_hz.into());
    timeline.follow(0, host);
    tail_after(rate_hz, settings, reach::steady_lag_frames(&settings.tape, &timeline))
}

/// The tail of a head that the motor takes back by up to `lag_frames`. A pattern may reach the tape's end.
pub(super) fn tail_after(rate_hz: u32, settings: &Settings, lag_frames: f64) -> Option<usize> {
    let has_pattern = settings.pattern.slot.is_some() || settings.pattern.by_keys;
    let lag_frames = if has_pattern { reach::tape_frames(rate_hz.into()) } else { lag_frames as usize };
    let rings = settings.split_hz.or(settings.rate.pre_hz).or(settings.rate.post_hz).is_some();
    let ringing_frames = if rings { RINGING_SECONDS * rate_hz as usize } else { 0 };
    // The resampling filters ring for as long again as they delay.
    (settings.mode == Mode::Tape).then(|| 2 * latency_frames(rate_hz) + lag_frames + ringing_frames)
}
