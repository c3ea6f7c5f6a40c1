//! Holds a bank to its quality, by analysis and by playing tones through the engine.

use resinc_engine::bank::{Bank, Spec};
use resinc_engine::{Quality, Schedule, Setup};
use resinc_signal::level::larger;

use crate::DesignError;
use crate::error::within;
use crate::response::{CascadeResponse, amplitude, play_tone, ripple_error};

/// Run directly, a response longer than this is so slow that only every fourth tone is played.
const LONG_REACH_FRAMES: u64 = 4096;

/// What a bank measured.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Figures {
    /// The most that the passband strays from 1.
    pub pass_error: f64,
    /// The most that a tone leaves besides itself, in exact arithmetic.
    pub residual: f64,
    /// The same for a dozen tones played through the engine in 64 bits, on both schedules.
    pub played_residual: f64,
    /// The most that a tone in the passband strays from 1 and leaves besides itself, analysed or played.
    pub error: f64,
    /// The filters' delay at 1 kHz.
    pub delay_ms: f64,
}

/// Measures `bank`, and refuses it if it misses its spec or the delay of `quality`.
pub fn verify(bank: &Bank, quality: Quality) -> Result<Figures, DesignError> {
    let rates_hz = [bank.input_rate_hz, bank.output_rate_hz];
    let what = |figure| format!("the {figure} of {quality} {} -> {} Hz", rates_hz[0], rates_hz[1]);
    let Spec { pass_hz, stop_hz, .. } = bank.spec;
    let response = CascadeResponse::new(bank)?;
    let errors = response.errors();
    let delay_ms = response.delay_seconds(1000.0) * 1000.0;
    let mut figures = Figures {
        pass_error: errors.pass,
        residual: errors.residual,
        played_residual: 0.0,
        error: errors.pass + errors.residual,
        delay_ms,
    };

    let nyquist_hz = f64::from(bank.input_rate_hz) / 2.0;
    let tones = [0.01, 0.23, 0.41, 0.67, 0.89, 1.0].map(|share| share * pass_hz).into_iter();
    let tones = tones.chain([0.9995, 1.0005, 1.03, 1.37, 1.99, 2.06].map(|share| share * stop_hz));
    for schedule in [Schedule::RealTime, Schedule::Throughput] {
        let mut converter = Setup::from_bank(bank.clone()).schedule(schedule).converter()?;
        let is_slow = schedule == Schedule::RealTime && converter.reach_frames() > LONG_REACH_FRAMES;
        for hertz in tones
            .clone()
            .filter(|&hertz| hertz < nyquist_hz)
            .skip(is_slow.into())
            .step_by(if is_slow { 4 } else { 1 })
        {
            let tone = play_tone(&mut converter, rates_hz, hertz as u32);
            figures.played_residual = larger(figures.played_residual, tone.residual);
            if hertz <= pass_hz {
                figures.pass_error = larger(figures.pass_error, (tone.gain - 1.0).abs());
                figures.error = larger(figures.error, (tone.gain - 1.0).abs() + tone.residual);
            }
        }
    }

    within(what("passband error"), errors.pass, bank.spec.pass_error)?;
    within(what("played passband error"), figures.pass_error, ripple_error(quality.ripple_db()))?;
    within(what("residual"), figures.residual, bank.spec.stop_error)?;
    within(what("played residual"), figures.played_residual, amplitude(quality.residual_db()))?;
    within(what("whole error"), figures.error, amplitude(quality.error_db()))?;
    if rates_hz == [44_100, 48_000] {
        within(what("delay in ms"), delay_ms, quality.max_delay_ms())?;
    }
    Ok(figures)
}
