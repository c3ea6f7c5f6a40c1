//! The one way in: say what is wanted, then build it.

use crate::baked::Baked;
use crate::bank::Bank;
use crate::fraction::lowest_terms;
use crate::limits::{CHANNELS, MAX_RATIO, MAX_SPEED, RATES_HZ};
use crate::{Edges, Phase, Quality, SetupError};

/// When a [`Converter`](crate::Converter) does its work. Both schedules apply the same response.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Schedule {
    /// FFT blocks: the least work per frame, in bursts of thousands of frames. For files.
    /// [`Converter::max_lag_frames`](crate::Converter::max_lag_frames) says how far the output can trail.
    #[default]
    Throughput,
    /// Direct filters: each output leaves as soon as its inputs have arrived, and every call
    /// costs about the same. For audio callbacks.
    RealTime,
}

/// Describes a conversion, and builds a [`Converter`](crate::Converter), a [`Varispeed`](crate::Varispeed),
/// a [`Tape`](crate::Tape) or an [`Oversampler`](crate::Oversampler) for it.
///
/// Building allocates, so do it off the audio thread.
#[derive(Clone, Debug)]
#[must_use]
pub struct Setup {
    pub(crate) from_hz: u32,
    pub(crate) to_hz: u32,
    pub(crate) channels: usize,
    pub(crate) quality: Quality,
    pub(crate) phase: Phase,
    pub(crate) schedule: Schedule,
    pub(crate) edges: Edges,
    pub(crate) keep_delay: bool,
    pub(crate) max_lag_frames: Option<usize>,
    pub(crate) bank: Option<Bank>,
    speed: (u32, u32),
}

impl Setup {
    /// One channel from `from_hz` to `to_hz`, at [`Quality::High`] with linear phase.
    ///
    /// Rates are 100 Hz to 24.576 MHz, and at most 4096 times each other.
    pub fn new(from_hz: u32, to_hz: u32) -> Self {
        Self {
            from_hz,
            to_hz,
            channels: 1,
            quality: Quality::default(),
            phase: Phase::default(),
            schedule: Schedule::default(),
            edges: Edges::default(),
            keep_delay: false,
            max_lag_frames: None,
            bank: None,
            speed: (1, 1),
        }
    }

    /// Runs a bank of your own, in 64-bit arithmetic. It sets the rates, quality and phase.
    pub fn from_bank(bank: Bank) -> Self {
        let setup = Self::new(bank.input_rate_hz, bank.output_rate_hz);
        Self { bank: Some(bank), ..setup }
    }

    /// The samples in a frame, 1 to 256.
    pub fn channels(self, channels: usize) -> Self {
        Self { channels, ..self }
    }

    /// Higher qualities cost time and delay.
    pub fn quality(self, quality: Quality) -> Self {
        Self { quality, ..self }
    }

    /// Minimum phase trades the shape of waveforms for delay.
    pub fn phase(self, phase: Phase) -> Self {
        Self { phase, ..self }
    }

    /// What the filters find beyond the ends of the input, and whether their tail is kept.
    pub fn edges(self, edges: Edges) -> Self {
        Self { edges, ..self }
    }

    /// A [`Converter`](crate::Converter)'s schedule. Everything else always runs in real time.
    pub fn schedule(self, schedule: Schedule) -> Self {
        Self { schedule, ..self }
    }

    /// Keeps a [`Converter`](crate::Converter)'s output within `frames` output frames of its input. The throughput
    /// schedule takes shorter blocks for it, or none.
    pub fn max_lag(self, frames: usize) -> Self {
        Self { max_lag_frames: Some(frames), ..self }
    }

    /// Makes a [`Converter`](crate::Converter) play at exactly `numerator / denominator` times the speed, up to 16.
    /// Pitch follows speed.
    pub fn speed(self, numerator: u32, denominator: u32) -> Self {
        Self { speed: (numerator, denominator), ..self }
    }

    /// Makes a [`Converter`](crate::Converter) or a [`Varispeed`](crate::Varispeed) leave its delay in the output, instead
    /// of trimming it from the start. Heads and oversamplers always do.
    ///
    /// On the real-time schedule, output then keeps pace with input from the first frame, late by
    /// exactly [`Converter::delay_frames`](crate::Converter::delay_frames) or
    /// [`Varispeed::buffered_frames`](crate::Varispeed::buffered_frames).
    pub fn keep_delay(self, keep_delay: bool) -> Self {
        Self { keep_delay, ..self }
    }

    pub(crate) fn baked(&self) -> Result<Baked, SetupError> {
        Ok(Baked::read(self.quality, self.phase)?)
    }

    pub(crate) fn needs_double_precision(&self) -> bool {
        self.bank.is_some() || self.quality.is_double_precision()
    }

    /// Input frames per output frame, at speed 1.
    pub(crate) fn step(&self) -> f64 {
        f64::from(self.from_hz) / f64::from(self.to_hz)
    }

    /// Output frames to input frames, for a fixed ratio.
    pub(crate) fn fixed_ratio(&self) -> Result<(u64, u64), SetupError> {
        self.check()?;
        let (numerator, denominator) = self.speed;
        check_speed(f64::from(numerator) / f64::from(denominator))?;
        if self.bank.is_some() && numerator != denominator {
            return Err(SetupError::BankSpeed);
        }
        let frames = |rate_hz: u32, factor: u32| u64::from(rate_hz) * u64::from(factor);
        let (up, down) = lowest_terms(frames(self.to_hz, denominator), frames(self.from_hz, numerator));
        check_ratio(up as f64 / down as f64)?;
        Ok((up, down))
    }

    fn check(&self) -> Result<(), SetupError> {
        if let Some(rate_hz) =
            [self.from_hz, self.to_hz].into_iter().find(|rate_hz| !RATES_HZ.contains(rate_hz))
        {
            return Err(SetupError::Rate(rate_hz));
        }
        if !CHANNELS.contains(&self.channels) {
            return Err(SetupError::Channels(self.channels));
        }
        if self.bank.is_none() && !self.quality.phases().contains(&self.phase) {
            return Err(SetupError::Phase(self.quality, self.phase));
        }
        if self.edges == Edges::Predict && self.keep_delay {
            return Err(SetupError::Prediction);
        }
        Ok(self.bank.as_ref().map_or(Ok(()), Bank::validate)?)
    }

    pub(crate) fn check_variable(&self, max_speed: f64) -> Result<(), SetupError> {
        self.check()?;
        if self.bank.is_some() {
            return Err(SetupError::BankSpeed);
        }
        if self.quality.is_for_files_only() {
            return Err(SetupError::FilesOnly(self.quality));
        }
        if self.edges == Edges::Predict {
            return Err(SetupError::Prediction);
        }
        if let Some(frames) = self.max_lag_frames {
            return Err(SetupError::FixedLag(frames));
        }
        let (numerator, denominator) = self.speed;
        if numerator != denominator || numerator == 0 {
            return Err(SetupError::FixedSpeed(numerator, denominator));
        }
        check_ratio(1.0 / (self.step() * max_speed.max(1.0)))
    }
}

pub(crate) fn check_speed(speed: f64) -> Result<(), SetupError> {
    if 0.0 < speed && speed <= MAX_SPEED { Ok(()) } else { Err(SetupError::Speed(speed)) }
}

fn check_ratio(ratio: f64) -> Result<(), SetupError> {
    if ratio.max(1.0 / ratio) <= MAX_RATIO.into() { Ok(()) } else { Err(SetupError::Ratio(ratio)) }
}
