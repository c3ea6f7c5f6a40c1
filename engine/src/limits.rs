//! What a set-up may ask for.

use std::ops::RangeInclusive;

/// Sample rates, in hertz.
pub const RATES_HZ: RangeInclusive<u32> = 100..=24_576_000;
/// The most that one rate may exceed the other by, speed included.
pub const MAX_RATIO: u32 = 4096;
/// Channel counts.
pub const CHANNELS: RangeInclusive<usize> = 1..=256;
/// The highest speed, forwards or backwards.
pub const MAX_SPEED: f64 = 16.0;
/// The most samples that a tape may hold, all channels together.
pub const MAX_TAPE_SAMPLES: u64 = 1 << 30;
