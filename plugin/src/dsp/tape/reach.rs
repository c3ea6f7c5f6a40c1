//! How far back the tape goes, and how far back settings can take a head.

use crate::dsp::timeline::Timeline;
use crate::dsp::{Span, TapeSettings};

/// Four bars at 60 beats a minute, played backwards, reach 32 seconds back.
const TAPE_SECONDS: f64 = 34.0;
/// Above this rate the tape gets shorter, not larger.
const FULL_LENGTH_HZ: f64 = 96_000.0;

pub fn tape_frames(rate_hz: f64) -> usize {
    (TAPE_SECONDS * rate_hz.min(FULL_LENGTH_HZ)) as usize
}

/// The second left over is for a crossfade and the wobble.
pub fn max_lag_frames(rate_hz: f64) -> f64 {
    tape_frames(rate_hz) as f64 - rate_hz
}

/// The length of a cycle. One that would run off the tape is halved until it fits, which keeps it on the grid.
pub fn cycle_frames(settings: &TapeSettings, timeline: &Timeline) -> f64 {
    let max_lag_frames = max_lag_frames(timeline.frames(Span::Seconds(1.0)));
    let fade_frames = timeline.frames(Span::Seconds(settings.fade_seconds));
    // A fast head is placed before its cycle starts.
    let lead_frames = |frames: f64| if settings.speed > 1.0 { fade_frames.min(frames / 2.0) } else { 0.0 };
    let mut frames = timeline.frames(settings.cycle);
    while (frames + lead_frames(frames)) * (1.0 - settings.speed).abs() > max_lag_frames {
        frames /= 2.0;
    }
    frames
}

/// The most that a stop and a start add to the lag.
pub fn stop_lag_frames(settings: &TapeSettings, timeline: &Timeline) -> f64 {
    (timeline.frames(settings.stop_time) + timeline.frames(settings.start_time))
        * settings.speed.abs().max(1.0)
}

/// The most that a head lags while `settings` hold, at this tempo or any faster.
pub fn steady_lag_frames(settings: &TapeSettings, timeline: &Timeline) -> f64 {
    if settings.plays_input() {
        return 0.0;
    }
    let cycle_frames =
        timeline.frames(settings.cycle) + timeline.frames(Span::Seconds(settings.fade_seconds));
    let lag_frames = cycle_frames * (1.0 - settings.speed).abs() + stop_lag_frames(settings, timeline);
    lag_frames.min(tape_frames(timeline.frames(Span::Seconds(1.0))) as f64)
}
