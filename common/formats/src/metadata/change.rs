//! What a conversion does to the audio, and so to each count of frames.

use resinc_units::Pull;

use super::stale::Basis;
use crate::{Info, SampleFormat};

/// How the output's frames relate to the input's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Timing {
    /// Every sound keeps its time: frames scale as the rates do.
    Resampled,
    /// Frames scale by this exact fraction, as with a fixed speed change. At speed `n / d` it is
    /// `output_rate * d` over `input_rate * n`.
    Scaled {
        /// The fraction's numerator.
        output_frames: u64,
        /// The fraction's denominator.
        input_frames: u64,
    },
    /// The file is a loop or a gapless track, whose length is up to a frame from what the rates give.
    /// Positions inside it are fitted to that length, and the timecode follows the rates.
    Fitted {
        /// The output's length.
        output_frames: u64,
    },
    /// Only the header's rate changes: every frame keeps its number.
    Relabelled,
    /// The speed varies, so no position stays true.
    Curve,
}

/// What a conversion does to the audio.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Change {
    /// The output's rate.
    pub rate_hz: u32,
    /// The output's sample format.
    pub format: SampleFormat,
    /// How its frames relate to the input's.
    pub timing: Timing,
    /// The gain applied, which stored loudness figures follow.
    pub gain_db: f64,
    /// Where the input's frames land, if `timing` does not say all of it.
    pub placement: Option<Placement>,
    /// The change of frame rate that the speed is for. The start then keeps its timecode.
    pub pull: Option<Pull>,
    /// Whether the channels were moved or mixed.
    pub is_remixed: bool,
}

impl Change {
    /// A change of rate and format, and of nothing else.
    pub fn new(rate_hz: u32, format: SampleFormat, timing: Timing) -> Self {
        Self { rate_hz, format, timing, gain_db: 0.0, placement: None, pull: None, is_remixed: false }
    }
}

/// Where the input's frames land when audio is added before them or among them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Placement {
    /// Output frames to input frames.
    pub ratio: (u64, u64),
    /// An input frame, and how many more are played before it, as when a loop that ends there is repeated.
    pub inserted: (u64, u64),
    /// The output frames that come before the input's first.
    pub lead_frames: u64,
    /// The output's length, beyond which nothing lands.
    pub output_frames: Option<u64>,
}

/// An exact fraction that scales counts of frames.
#[derive(Clone, Copy)]
pub(super) struct Ratio(u64, u64);

impl Ratio {
    /// Rounds halves up, as the engine does for a file's length, so that the end maps to the end.
    pub fn of(self, count: u64) -> u64 {
        let (product, divisor) = (u128::from(count) * u128::from(self.0), u128::from(self.1.max(1)));
        (product / divisor + u128::from(2 * (product % divisor) >= divisor)).try_into().unwrap_or(u64::MAX)
    }

    fn equals(self, other: Self) -> bool {
        u128::from(self.0) * u128::from(other.1) == u128::from(other.0) * u128::from(self.1)
    }

    fn value(self) -> f64 {
        self.0 as f64 / self.1 as f64
    }
}

/// Takes a place in the input to its place in the output.
#[derive(Clone, Copy)]
pub(super) struct Mapping {
    pub ratio: Ratio,
    inserted: (u64, u64),
    offset: i128,
    last: u64,
}

impl Mapping {
    fn new(ratio: Ratio) -> Self {
        Self { ratio, inserted: (0, 0), offset: 0, last: u64::MAX }
    }

    pub fn of(self, frame: u64) -> u64 {
        let (before, inserted) = self.inserted;
        let scaled = self.ratio.of(frame.saturating_add(if frame >= before { inserted } else { 0 }));
        (i128::from(scaled) + self.offset).clamp(0, self.last.into()) as u64
    }

    /// The length of what starts at `start`. Both ends are rounded, so neighbours stay neighbours.
    pub fn of_length(self, start: u64, frames: u64) -> u64 {
        self.of(start.saturating_add(frames)) - self.of(start)
    }

    /// Moves every place by one amount, so that `from` goes to `to`.
    pub fn pin(&mut self, from: u64, to: u64) {
        self.offset += i128::from(to) - i128::from(self.ratio.of(from));
    }
}

/// A [`Change`] as it bears on one source.
pub(super) struct Effect<'a> {
    pub source: &'a Info,
    pub change: &'a Change,
    /// Scales rates.
    pub rates: Ratio,
    /// Moves positions in the file.
    pub positions: Mapping,
    /// Moves distances from midnight, so that files which lined up still do.
    pub timeline: Mapping,
}

impl<'a> Effect<'a> {
    pub fn new(source: &'a Info, change: &'a Change) -> Self {
        let rates = Ratio(change.rate_hz.into(), source.rate_hz.into());
        let timeline = match change.timing {
            Timing::Scaled { output_frames, input_frames } => Ratio(output_frames, input_frames),
            Timing::Relabelled => Ratio(1, 1),
            Timing::Resampled | Timing::Fitted { .. } | Timing::Curve => rates,
        };
        let positions = match (change.timing, source.frames) {
            (Timing::Fitted { output_frames }, Some(input_frames @ 1..)) => {
                Ratio(output_frames, input_frames)
            }
            _ => timeline,
        };
        let (mut positions, mut timeline) = (Mapping::new(positions), Mapping::new(timeline));
        if let Some(Placement { ratio: (up, down), inserted, lead_frames, output_frames }) = change.placement
        {
            let (offset, last) = (lead_frames.into(), output_frames.unwrap_or(u64::MAX));
            (positions, timeline.offset) =
                (Mapping { ratio: Ratio(up, down), inserted, offset, last }, -offset);
        }
        Self { source, change, rates, positions, timeline }
    }

    pub fn alters(&self, basis: Basis) -> bool {
        let moves_frames = self.alters_by_curve()
            || self.change.placement.is_some()
            || !self.positions.ratio.equals(Ratio(1, 1));
        match basis {
            Basis::Samples => {
                let is_recoded = self.change.format != self.source.format || self.source.is_lossy();
                moves_frames || is_recoded || self.alters(Basis::Level)
            }
            Basis::Frames => moves_frames || self.change.rate_hz != self.source.rate_hz,
            Basis::Speed => self.alters_by_curve() || !self.timeline.ratio.equals(self.rates),
            Basis::Positions => self.alters_by_curve(),
            Basis::Level => self.change.gain_db != 0.0 || self.change.is_remixed,
            Basis::Channels => self.change.is_remixed,
        }
    }

    fn alters_by_curve(&self) -> bool {
        self.change.timing == Timing::Curve
    }

    /// How much higher the output sounds.
    pub fn semitones(&self) -> f64 {
        12.0 * self.speed().log2()
    }

    /// How much faster the output plays.
    pub fn speed(&self) -> f64 {
        self.rates.value() / self.timeline.ratio.value()
    }
}
