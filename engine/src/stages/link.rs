//! A stage before it is built, and the alignment of a cascade of them.

use super::Stage;
use super::direct::direct;
use super::folded::folded;
use super::interpolator::Interpolator;
use super::masking::Masking;
use super::partitioned::Partitioned;
use super::sparse::Sparse;
use crate::Phase;
use crate::bank::{self, Structure, Table};
use crate::float::Float;

/// One step of a route.
pub(crate) enum Link {
    Designed(bank::Stage),
    Table { up: u64, down: u64, table: Table },
}

impl Link {
    /// L and M.
    pub(crate) fn factors(&self) -> (u64, u64) {
        match self {
            Self::Designed(stage) => (stage.up.into(), stage.down.into()),
            Self::Table { up, down, .. } => (*up, *down),
        }
    }

    pub(crate) fn ratio(&self) -> f64 {
        let (up, down) = self.factors();
        up as f64 / down as f64
    }

    /// The most that an output waits for input beyond its own time, in input frames.
    pub(crate) fn wait_frames(&self) -> f64 {
        match self {
            Self::Designed(stage) if matches!(stage.structure, Structure::Folded(_)) && stage.up > 1 => {
                stage.down.into()
            }
            _ => 0.0,
        }
    }

    /// The length of the impulse response, in input frames.
    pub(crate) fn span_frames(&self) -> f64 {
        match self {
            Self::Designed(stage) => stage.length() as f64 / f64::from(stage.up),
            Self::Table { table, .. } => table.taps() as f64,
        }
    }

    /// How long the response lasts after the time that it is aligned on, in input frames.
    pub(crate) fn tail_frames(&self) -> f64 {
        let (frames, ticks) = self.centre();
        self.span_frames() - frames as f64 - ticks / self.factors().0 as f64
    }

    /// How far low frequencies trail the time that the response is aligned on, in input frames.
    pub(crate) fn group_delay_frames(&self) -> f64 {
        match self {
            Self::Designed(stage) if stage.phase != Phase::Linear => {
                let taps = stage.impulse_response();
                let moment: f64 = taps.iter().enumerate().map(|(index, tap)| index as f64 * tap).sum();
                (moment / taps.iter().sum::<f64>() - stage.origin()) / f64::from(stage.up)
            }
            _ => 0.0,
        }
    }

    /// The delay, as whole input frames and further ticks at L times the input rate.
    fn centre(&self) -> (u64, f64) {
        match self {
            Self::Designed(stage) => (0, stage.origin()),
            Self::Table { table, .. } => (table.taps() as u64 / 2, 0.0),
        }
    }

    /// The quickest stage that adds no delay.
    pub(crate) fn build_quickest<T: Float>(&self, advance: u64, channels: usize) -> Box<dyn Stage<T>> {
        // A short block is too short an FFT for vectors of `f32`, whose filters are seldom long anyway.
        if const { size_of::<T>() == size_of::<f64>() }
            && let Self::Designed(stage) = self
            && matches!(stage.structure, Structure::Polyphase(_) | Structure::Masking(_))
            && let (up, down) = (stage.up as usize, stage.down as usize)
            && Partitioned::<T>::suits(up, down, stage.length())
        {
            return Box::new(Partitioned::new(up, down, &stage.impulse_response(), advance, channels));
        }
        self.build(advance, channels)
    }

    /// A stage with the link's own structure, whose bits do not depend on where a stream began.
    pub(crate) fn build<T: Float>(&self, advance: u64, channels: usize) -> Box<dyn Stage<T>> {
        let stage = match self {
            Self::Table { up, down, table } => {
                return Box::new(Interpolator::new(*up, *down, table, advance));
            }
            Self::Designed(stage) => stage,
        };
        let (up, down) = (stage.up as usize, stage.down as usize);
        match &stage.structure {
            Structure::Polyphase(taps) => direct(up, down, taps, advance),
            Structure::Folded(taps) => Box::new(folded(up, down, taps, advance)),
            Structure::Sparse(taps) => Box::new(Sparse::new(up, down, taps, advance)),
            Structure::Masking(filters) => Box::new(Masking::new(up, down, filters, advance, channels)),
        }
    }
}

/// How late a signal is after the links passed so far, in frames at its rate there.
#[derive(Clone, Copy, Default)]
pub(crate) struct Alignment {
    /// With each link advanced as [`Self::pass`] says: the frames to drop.
    pub(crate) whole_frames: u64,
    /// What those advances leave. Only filters of even length leave anything.
    leftover_frames: f64,
    /// With no link advanced.
    pub(crate) delay_frames: f64,
}

impl Alignment {
    /// Of a signal that is already `whole_frames` late.
    pub(crate) fn late_by(whole_frames: u64) -> Self {
        Self { whole_frames, ..Self::default() }
    }

    /// Adds a link's delay, and gives the advance that makes the total a whole number of frames.
    pub(crate) fn pass(&mut self, link: &Link) -> u64 {
        let ((up, down), (frames, ticks)) = (link.factors(), link.centre());
        self.delay_frames = (self.delay_frames + frames as f64) * link.ratio() + ticks / down as f64;

        let ticks = ticks + self.leftover_frames * up as f64;
        // Halves that add up to a whole tick must not be lost to rounding.
        let whole_ticks = (ticks + 1e-9).floor();
        let shift = u128::from(up) * u128::from(self.whole_frames + frames) + whole_ticks as u128;
        self.leftover_frames = (ticks - whole_ticks).max(0.0) / down as f64;
        self.whole_frames = (shift / u128::from(down)) as u64;
        (shift % u128::from(down)) as u64
    }
}
