//! The audio that passes between stages.

use std::ops::RangeInclusive;

/// Wider than the 8 to 384 kHz that is tested, so that no real host is refused.
pub const HOST_RATES_HZ: RangeInclusive<u32> = 1_000..=768_000;

/// Left and right. Mono runs as two equal channels.
pub type Frame = [f32; 2];

/// The most frames that a stage is given at once.
pub const CHUNK_FRAMES: usize = 128;

pub const SILENCE: Frame = [0.0; 2];

/// Infinity and NaN become silence, and the rest is kept far enough from overflow that sums stay finite.
pub fn finite(sample: f32) -> f32 {
    if sample.is_finite() { sample.clamp(-1e12, 1e12) } else { 0.0 }
}

/// A subnormal number becomes zero, since it would slow down whatever comes next in the host.
pub fn flushed(sample: f32) -> f32 {
    if sample.abs() < f32::MIN_POSITIVE { 0.0 } else { sample }
}

/// Exactly `from` at 0, and exactly `to` at 1.
pub fn blend(from: Frame, to: Frame, amount: f32) -> Frame {
    [0, 1].map(|channel| from[channel] * (1.0 - amount) + to[channel] * amount)
}

pub fn scale(frame: Frame, gain: f32) -> Frame {
    frame.map(|sample| sample * gain)
}

pub fn sum(first: Frame, second: Frame) -> Frame {
    [first[0] + second[0], first[1] + second[1]]
}
