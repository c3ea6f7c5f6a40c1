//! Which of Resinc's qualities stands for a quality spec, and how far it may lag.

use resinc_boundary::Engine;
use resinc_engine::{Phase, Quality, Schedule, SetupError};

use crate::error::Error;
use crate::ratio::Ratio;
use crate::specs::{DOUBLE_PRECISION, QualitySpec, ROLLOFF, ROLLOFF_NONE, ROLLOFF_SMALL, VARIABLE_RATE};

const DECIBELS_PER_BIT: f64 = 6.0206;
const MAX_PRECISION_BITS: f64 = 33.0;
/// From this precision on, and at any variable rate, libsoxr is cleaner than `fast`.
const HIGH_FROM_BITS: f64 = 16.0;
/// Up to here `high` droops by less than libsoxr's small roll-off of 0.01 dB, and by less than its medium one.
const HIGH_ROLLOFF_ENDS: [f64; 2] = [0.915, 0.916];
/// What `master` leaves beside a tone. Its stated figure also has room for its ripple.
const MASTER_RESIDUAL_DB: f64 = -195.0;
/// Room for blocks with which `ultra` runs several times as fast as it does directly.
const ARCHIVE_LAG_FRAMES: f64 = 12_000.0;

#[derive(Clone, Copy)]
pub struct Mapping {
    pub quality: Quality,
    phase: Phase,
    pub is_variable: bool,
    /// In frames of the lower rate.
    max_lag_frames: f64,
}

impl Mapping {
    pub fn new(spec: &QualitySpec) -> Result<Self, Error> {
        let phase = match spec.phase_response {
            0.0 => Phase::Minimum,
            25.0 => Phase::Intermediate,
            50.0 => Phase::Linear,
            _ => return Err(Error::PHASE),
        };
        if !(1.0..).contains(&spec.stopband_begin) {
            return Err(Error::STOPBAND);
        }
        let is_variable = spec.flags & VARIABLE_RATE != 0;
        let lowest =
            if is_variable || spec.precision_bits >= HIGH_FROM_BITS { Quality::High } else { Quality::Fast };
        let can_run = |quality: Quality| {
            quality >= lowest
                && quality.phases().contains(&phase)
                && !(is_variable && quality.is_for_files_only())
        };
        let quality = Quality::ALL.iter().copied().find(|quality| can_run(*quality) && meets(*quality, spec));
        Ok(Self {
            quality: quality.ok_or(Error::QUALITY)?,
            phase,
            is_variable,
            max_lag_frames: allowed_lag_frames(spec),
        })
    }

    /// A variable ratio starts at `ratio`, and may go anywhere below its ceiling.
    pub fn engine(&self, ratio: Ratio, channels: usize) -> Result<Engine, Error> {
        let setup = if self.is_variable { ratio.ceiling().rates() } else { ratio.exactly() };
        let setup = setup.channels(channels).quality(self.quality).phase(self.phase);
        if self.is_variable {
            let ceiling = ratio.ceiling();
            let mut stream = setup.varispeed(0.0..=ceiling.speed_of(ceiling))?;
            // PulseAudio creates every resampler for a ratio of 100, whose filters would add 80 ms.
            stream.set_elastic(true);
            stream.set_speed(ceiling.speed_of(ratio));
            return Ok(Engine::Variable(Box::new(stream)));
        }
        let max_lag_frames = self.max_lag_frames / ratio.value().min(1.0);
        Ok(Engine::Fixed(match setup.clone().max_lag(max_lag_frames as usize).converter() {
            Err(SetupError::Lag { .. }) => setup.schedule(Schedule::RealTime).converter()?,
            converter => converter?,
        }))
    }
}

/// Whether `quality` keeps the spec's band, as cleanly as it asks.
fn meets(quality: Quality, spec: &QualitySpec) -> bool {
    let (band_end, error_db) = match (quality, spec.flags & ROLLOFF) {
        (_, ROLLOFF_NONE) => (quality.passband(), quality.error_db()),
        (Quality::High, ROLLOFF_SMALL) => (HIGH_ROLLOFF_ENDS[0], quality.residual_db()),
        (Quality::High, _) => (HIGH_ROLLOFF_ENDS[1], quality.residual_db()),
        (Quality::Master, _) => (quality.passband(), MASTER_RESIDUAL_DB),
        _ => (quality.passband(), quality.residual_db()),
    };
    // No bits is cubic interpolation, which keeps no band.
    let is_quick = spec.precision_bits == 0.0;
    (0.0..=MAX_PRECISION_BITS).contains(&spec.precision_bits)
        && error_db <= -DECIBELS_PER_BIT * spec.precision_bits
        && (is_quick || (0.0 < spec.passband_end && spec.passband_end <= band_end))
        && (quality.is_double_precision() || spec.flags & DOUBLE_PRECISION == 0)
}

/// A lag that libsoxr reaches at every ratio, in frames of the lower rate. It works in blocks, whose length grows with
/// the precision and the steepness. The factors are the least that were measured between 13 rates from 8 to 384 kHz.
fn allowed_lag_frames(spec: &QualitySpec) -> f64 {
    // Its quick and low recipes filter directly at many ratios.
    if spec.precision_bits == 0.0 || spec.passband_end < 0.7 {
        return 0.0;
    }
    // No recipe has so many bits. They are for files, and take `ultra`, which lags more than libsoxr even without blocks.
    if spec.precision_bits > 32.0 {
        return ARCHIVE_LAG_FRAMES;
    }
    let factor = match spec.precision_bits {
        ..=20.0 => 48.0,
        ..=24.0 => 60.0,
        _ => 78.0,
    };
    let share = if spec.phase_response == 0.0 { 0.8 } else { 1.0 };
    share * factor / (1.0 - spec.passband_end)
}
