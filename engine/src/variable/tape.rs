//! The recording that heads play.

use std::fmt;
use std::ops::{Range, RangeInclusive};

use super::design::Design;
use super::motion::MAX_FRAME;
use super::precision::{Precision, either};
use super::reel::Reel;
use crate::buffer::sealed::Source;
use crate::limits::MAX_TAPE_SAMPLES;
use crate::setup::check_speed;
use crate::stages::Link;
use crate::{Input, Phase, Setup, SetupError};

/// A rolling recording that any number of [`Head`](crate::Head)s can play at once. [`Setup::tape`] builds it.
///
/// It takes two to four times the memory of its samples. What is not on it reads as silence.
pub struct Tape {
    pub(super) reel: Precision<Reel<f32>, Reel<f64>>,
    pub(super) after_head: Option<Link>,
    pub(super) phase: Phase,
    /// That of the filter ahead of the heads in input frames, and that of the one after them in output frames.
    group_delays: [f64; 2],
    pub(super) channels: usize,
    /// Input frames per output frame, at speed 1.
    pub(super) step: f64,
    pub(super) speeds: RangeInclusive<f64>,
    /// The number of the first frame recorded.
    pub(super) origin: i64,
    end: i64,
    capacity_frames: usize,
    /// The silence after which every filter has rung out.
    pub(super) tail_frames: usize,
    pub(super) is_ringing: bool,
}

impl Setup {
    /// A rolling recording of the last `capacity_frames` frames, for heads that play it at up to
    /// `max_speed`, at most 16, forwards or backwards.
    pub fn tape(&self, capacity_frames: usize, max_speed: f64) -> Result<Tape, SetupError> {
        check_speed(max_speed)?;
        self.check_variable(max_speed)?;
        let design = Design::general(&self.baked()?, max_speed * self.step())?;
        Tape::new(self, design, capacity_frames, -max_speed..=max_speed)
    }
}

impl Tape {
    pub(super) fn new(
        setup: &Setup,
        design: Design,
        capacity_frames: usize,
        speeds: RangeInclusive<f64>,
    ) -> Result<Self, SetupError> {
        let behind = |frames: f64, link: &Link| frames / link.ratio() + link.span_frames();
        let tail_frames =
            design.octaves.iter().rev().fold(2.0 * design.table.taps() as f64, behind).ceil() as usize;
        // The filters ring before the first frame and after the last.
        let frames = capacity_frames.saturating_add(2 * tail_frames);
        let samples = (frames as u64).saturating_mul(setup.channels as u64);
        if samples > MAX_TAPE_SAMPLES {
            return Err(SetupError::TapeLength(samples));
        }
        let reel = if setup.needs_double_precision() {
            Precision::Double(Reel::new(&design, setup.channels, frames))
        } else {
            Precision::Single(Reel::new(&design, setup.channels, frames))
        };
        Ok(Self {
            reel,
            phase: setup.phase,
            group_delays: design.around_head(Link::group_delay_frames),
            after_head: design.after_head,
            channels: setup.channels,
            step: setup.step(),
            speeds,
            origin: 0,
            end: 0,
            capacity_frames,
            tail_frames,
            is_ringing: true,
        })
    }

    /// Adds all of `input` to the end. Frames older than the capacity roll off.
    pub fn record(&mut self, input: impl Input) {
        let source = input.source();
        self.record_from(&source, 0..source.frames(self.channels));
    }

    /// Records enough silence that heads can play to the end of what came before it. A second call
    /// adds nothing. The silence moves [`Self::end`], so read that first to know where the sound ends.
    pub fn finish(&mut self) {
        if self.is_ringing {
            self.record_from(&Source::Silence(self.tail_frames), 0..self.tail_frames);
            self.is_ringing = false;
        }
    }

    /// Empties the tape, and gives the next frame recorded the number `frame`.
    pub fn restart_at(&mut self, frame: i64) {
        either!(&mut self.reel, reel => {
            reel.clear();
            reel.intake.non_finite_samples = 0;
        });
        self.origin = frame.clamp(-MAX_FRAME, MAX_FRAME);
        (self.end, self.is_ringing) = (self.origin, true);
    }

    /// Lets a short tape stand in for a long sound that is kept elsewhere: returns the frames of that sound to
    /// [`Self::record`] next, so that a head can read `positions` at speeds up to `speed`.
    ///
    /// The tape restarts if they have rolled off it or lie far ahead. With `speed` below 0 it then goes back
    /// by its whole capacity, to restart seldom. The head plays the same bits wherever the tape restarted.
    /// `positions` and [`Self::lookahead_frames`] together must fit in the capacity.
    pub fn wind(&mut self, positions: RangeInclusive<f64>, speed: f64) -> Range<i64> {
        let frame = |position: f64| (position.floor() as i64).clamp(-MAX_FRAME, MAX_FRAME);
        let (first, end) = (frame(*positions.start()), frame(*positions.end()) + 1);
        let end = end + self.lookahead_frames(speed) as i64;
        let (capacity, tail) = (self.capacity_frames as i64, self.tail_frames as i64);
        let step = self.step_at(speed);
        let (depth, needed_depth, octaves) =
            either!(&self.reel, reel => (reel.depth, reel.depth_for(step), reel.octaves.len()));

        // The filters ring for a tail after a restart.
        let usable = (self.origin + tail).max(self.end - capacity)..self.end + tail;
        if !usable.contains(&first) || depth < needed_depth {
            let first = if speed < 0.0 { first.min(end - capacity) } else { first };
            // Each octave keeps every other sample of the one before, and must always keep the same ones.
            self.restart_at((first - tail) >> octaves << octaves);
            either!(&mut self.reel, reel => reel.depth = needed_depth);
        }
        self.end..end.max(self.end)
    }

    /// The number of the next frame to be recorded.
    pub fn end(&self) -> i64 {
        self.end
    }

    /// How far a head at `speed` must stay behind [`Self::end`], in input frames.
    pub fn lookahead_frames(&self, speed: f64) -> usize {
        either!(&self.reel, reel => reel.lookahead_frames(self.step_at(speed)))
    }

    /// How far minimum or intermediate phase leaves low frequencies behind a head at `speed`, in input frames.
    /// It comes on top of the head's own delay, and is 0 with linear phase.
    pub fn group_delay_frames(&self, speed: f64) -> f64 {
        self.group_delays[0] + self.group_delays[1] * speed * self.step
    }

    /// The NaNs and infinities that were recorded as silence since the last restart.
    pub fn non_finite_samples(&self) -> u64 {
        either!(&self.reel, reel => reel.intake.non_finite_samples)
    }

    /// A hair more than the step at `speed`, since the register rounds it.
    fn step_at(&self, speed: f64) -> f64 {
        speed.abs().min(*self.speeds.end()) * self.step * (1.0 + 1e-9)
    }

    pub(super) fn record_from(&mut self, source: &Source<'_>, frames: Range<usize>) {
        self.end += frames.len() as i64;
        self.is_ringing |= !frames.is_empty();
        either!(&mut self.reel, reel => reel.record(source, frames));
    }
}

impl fmt::Debug for Tape {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Tape(to frame {}, {} channels)", self.end, self.channels)
    }
}
