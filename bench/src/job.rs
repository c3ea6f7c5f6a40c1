//! What a converter is asked to do, and how it is called.

use std::f64::consts::TAU;
use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

/// The rates of a conversion.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pair {
    pub from_hz: u32,
    pub to_hz: u32,
}

impl Pair {
    /// From CD to video: the commonest conversion.
    pub const MAIN: Self = Self::new(44_100, 48_000);

    /// The pairs that are raced unless the user names others.
    pub const USUAL: [Self; 7] = [
        Self::MAIN,
        Self::new(48_000, 44_100),
        Self::new(96_000, 44_100),
        Self::new(48_000, 96_000),
        Self::new(96_000, 48_000),
        Self::new(32_000, 44_100),
        Self::new(44_100, 48_001),
    ];

    pub const fn new(from_hz: u32, to_hz: u32) -> Self {
        Self { from_hz, to_hz }
    }

    /// Input frames per output frame.
    pub fn step(self) -> f64 {
        f64::from(self.from_hz) / f64::from(self.to_hz)
    }
}

impl fmt::Display for Pair {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} → {}", f64::from(self.from_hz) / 1e3, f64::from(self.to_hz) / 1e3)
    }
}

impl FromStr for Pair {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let rate = |text: &str| text.parse().ok().filter(|&hz| hz > 0);
        let pair = text.split_once(':').and_then(|(from, to)| Some(Self::new(rate(from)?, rate(to)?)));
        pair.ok_or("give two rates in hertz, as in 44100:48000")
    }
}

/// How the speed moves from block to block.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Motion {
    Fixed,
    /// By 0.1 % either way, as between two clocks.
    Drift,
    /// From half to double.
    Wide,
}

impl Motion {
    /// The range that every converter is told.
    pub fn speeds(self) -> RangeInclusive<f64> {
        let fastest = match self {
            Self::Fixed => 1.0,
            Self::Drift => 1.001,
            Self::Wide => 2.0,
        };
        1.0 / fastest..=fastest
    }

    /// The speed at this fraction of a cycle. It stays a hair inside the range, for the sake of rounding.
    pub fn speed_at(self, turn: f64) -> f64 {
        self.speeds().end().powf(0.999 * (TAU * turn).sin())
    }
}

/// A conversion.
#[derive(Clone, Copy, Debug)]
pub struct Job {
    pub pair: Pair,
    pub channels: usize,
    pub motion: Motion,
}

impl Job {
    pub fn fixed(pair: Pair, channels: usize) -> Self {
        Self { pair, channels, motion: Motion::Fixed }
    }

    /// Output room for a block at the slowest speed, and for any burst that a converter has saved up.
    pub fn ample_output_frames(&self, way: Way) -> usize {
        let burst_frames = ((1 << 21) / self.channels).max(65_536);
        ((way.block_frames + burst_frames) as f64 / (self.pair.step() * self.motion.speeds().start()))
            as usize
    }
}

/// One ordinary way to call a converter.
#[derive(Clone, Copy, Debug)]
pub struct Way {
    pub block_frames: usize,
    pub planar: bool,
}

impl Way {
    /// Each block size in each layout. One channel has only one layout.
    pub fn all(blocks: &[usize], channels: usize) -> Vec<Self> {
        let layouts: &[bool] = if channels == 1 { &[true] } else { &[true, false] };
        let ways = |&block_frames| layouts.iter().map(move |&planar| Self { block_frames, planar });
        blocks.iter().flat_map(ways).collect()
    }
}

impl fmt::Display for Way {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}", self.block_frames, if self.planar { "planar" } else { "interleaved" })
    }
}
