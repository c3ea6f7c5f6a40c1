//! What short words cost: Hagerty's predictions, beside measurements of the rounded filters.

mod shaping;
mod word;

use std::f64::consts::TAU;

use resinc_engine::bank::{Bank, Stage};
use resinc_signal::level::{larger, peak, rms};
pub(crate) use shaping::{noise_left, round_shaped};
pub(crate) use word::{Word, filters, round_filters};

use crate::DesignError;
use crate::response::{BandErrors, CascadeResponse, Spectrum, decibels};
use crate::simulate::{Words, max_output_frames, rates_hz, run_stages, settling_frames};
use crate::structures::Operations;

/// Rounding is taken as harmless once it adds this share to an error.
pub(crate) const TOLERANCE: f64 = 0.01;
const NOISE_FRAMES: usize = 8192;
const POINTS_PER_TAP: usize = 8;

/// Band errors, relative to unity gain, before and after the coefficients are rounded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Errors {
    /// Measured before rounding.
    pub designed: BandErrors,
    /// Hagerty's bound. It holds at each frequency 19 times in 20, so the worst one often exceeds it.
    pub predicted: BandErrors,
    /// Measured after rounding.
    pub measured: BandErrors,
}

/// What rounding does to one stage. Noise is its power at the stage's output, relative to a full scale of 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct StageEffects {
    /// The stopband is wherever the designed stage is within the bank's stopband error.
    pub errors: Errors,
    /// The fraction bits that keep the passband's error within 1 % of the design's, by prediction.
    pub pass_bits: f64,
    /// The same for the stopband's.
    pub stop_bits: f64,
    /// From rounding the stage's input.
    pub input_noise_db: f64,
    /// From rounding each product.
    pub product_noise_db: f64,
    /// From rounding each output once, out of a wide accumulator.
    pub accumulator_noise_db: f64,
}

/// What rounding does to a bank.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Effects {
    /// The bank with its coefficients rounded, and a spec that says what it now meets.
    pub rounded: Bank,
    /// Each stage alone.
    pub stages: Vec<StageEffects>,
    /// The whole cascade.
    pub errors: Errors,
    /// The largest power sum of one tone's images and aliases, after rounding.
    pub residual: f64,
    /// The shortest coefficient word that measures within 1 % of the bank's spec, if any does.
    pub word_needed: Option<Word>,
    /// The noise that rounding the input leaves in the output, measured by running the stages.
    pub input_noise_db: f64,
    /// The noise that rounding every stage's output leaves there, measured likewise.
    pub round_off_noise_db: f64,
}

/// Hagerty's margin on a band's error: twice the deviation that rounding to `step` gives the gain at 0 Hz.
pub(crate) fn error_margin(length: usize, step: f64) -> f64 {
    step * ((2.0 * length as f64 - 1.0).max(0.0) / 3.0).sqrt()
}

/// The bits after the sign at which a margin of so many `steps` is 1 % of `error`.
pub(crate) fn bits_needed(steps: f64, error: f64) -> f64 {
    (steps / (TOLERANCE * error.max(f64::EPSILON))).log2()
}

/// Rounds the coefficients of `bank` to one word, and its samples to another.
pub(crate) fn effects(bank: &Bank, coefficients: Word, samples: Word) -> Result<Effects, DesignError> {
    let designed = cascade_errors(bank)?;
    let mut rounded = coefficients.round_bank(bank);
    let swept = CascadeResponse::new(&rounded)?.errors();
    let measured = BandErrors { pass: swept.pass, stop: swept.stop };
    rounded.spec.pass_error = larger(bank.spec.pass_error, measured.pass);
    rounded.spec.stop_error = larger(bank.spec.stop_error, measured.stop);

    let stages: Vec<StageEffects> = (bank.stages.iter().zip(rates_hz(bank)))
        .map(|(stage, rate_hz)| stage_effects(bank, stage, rate_hz, coefficients, samples))
        .collect();
    // Every stage shapes the passband, but each stretch of the stopband is one stage's work.
    let margins = stages.iter().map(|stage| stage.errors.predicted.pass - stage.errors.designed.pass);
    let predicted = BandErrors {
        pass: designed.pass + margins.clone().sum::<f64>(),
        stop: designed.stop + peak(margins),
    };

    let words: Vec<Word> = coefficients.of_every_length().collect();
    let too_short = words.partition_point(|&word| {
        let limit = |error: f64| error * (1.0 + TOLERANCE);
        !cascade_errors(&word.round_bank(bank)).is_ok_and(|errors| {
            errors.pass <= limit(bank.spec.pass_error) && errors.stop <= limit(bank.spec.stop_error)
        })
    });
    Ok(Effects {
        rounded,
        stages,
        errors: Errors { designed, predicted, measured },
        residual: swept.residual,
        word_needed: words.get(too_short).copied(),
        input_noise_db: noise_db(bank, Words { input: Some(samples), ..Words::default() })?,
        round_off_noise_db: noise_db(bank, Words { outputs: Some(samples), ..Words::default() })?,
    })
}

fn cascade_errors(bank: &Bank) -> Result<BandErrors, DesignError> {
    let errors = CascadeResponse::new(bank)?.errors();
    Ok(BandErrors { pass: errors.pass, stop: errors.stop })
}

fn stage_effects(
    bank: &Bank,
    stage: &Stage,
    input_hz: f64,
    coefficients: Word,
    samples: Word,
) -> StageEffects {
    let taps = stage.impulse_response();
    let exact = Spectrum::new(&taps);
    let pass_edge = (bank.spec.pass_hz / (input_hz * f64::from(stage.up))).min(0.5);
    let points = (POINTS_PER_TAP * taps.len()).max(4096);
    let stopband: Vec<f64> = (0..=points)
        .map(|point| 0.5 * point as f64 / points as f64)
        .filter(|&frequency| exact.gain(frequency) <= bank.spec.stop_error)
        .collect();
    let errors = |spectrum: &Spectrum| BandErrors {
        pass: spectrum.peak_error(0.0, pass_edge, 1.0),
        stop: peak(stopband.iter().map(|&frequency| spectrum.gain(frequency))),
    };
    let designed = errors(&exact);
    let measured = errors(&Spectrum::new(&coefficients.round_stage(stage).impulse_response()));

    // The filters of a masking stage are rounded apart, so their margins add as powers.
    let margin = |step: &dyn Fn(&[f64]) -> f64| {
        let power = |filter: &word::Filter| {
            let length = filter.taps.iter().filter(|tap| **tap != 0.0).count();
            (error_margin(length, step(&filter.taps)) / filter.gain).powi(2)
        };
        filters(stage).iter().map(power).sum::<f64>().sqrt()
    };
    let added = margin(&|taps| coefficients.fix(taps).step());
    let bits = |error: f64| bits_needed(margin(&|_| 1.0), error);
    let noise_db = |roundings: f64| decibels(samples.step() * (roundings / 12.0).sqrt());
    StageEffects {
        errors: Errors {
            designed,
            predicted: BandErrors { pass: designed.pass + added, stop: designed.stop + added },
            measured,
        },
        pass_bits: bits(designed.pass),
        stop_bits: bits(if stopband.is_empty() { bank.spec.stop_error } else { designed.stop }),
        input_noise_db: noise_db(f64::from(stage.up) * taps.iter().map(|tap| tap * tap).sum::<f64>()),
        product_noise_db: noise_db(Operations::of(stage).multiplications),
        accumulator_noise_db: noise_db(1.0),
    }
}

/// The power of the difference that `words` make to the output of a busy signal.
fn noise_db(bank: &Bank, words: Words) -> Result<f64, DesignError> {
    let settling = settling_frames(bank);
    let frames = (settling + NOISE_FRAMES).min(max_output_frames(bank) / 4);
    let input_frames = frames as f64 * f64::from(bank.input_rate_hz) / f64::from(bank.output_rate_hz);
    // Tones with no common period visit every part of a step equally.
    let cycles =
        [0.2, 0.7].map(|share: f64| share.sqrt() * bank.spec.pass_hz / f64::from(bank.input_rate_hz));
    let sample = |frame: usize| cycles.iter().map(|cycles| 0.45 * (TAU * cycles * frame as f64).sin()).sum();
    let input: Vec<f64> = (0..input_frames as usize).map(sample).collect();
    let (exact, _) = run_stages(bank, Words::default(), input.clone())?;
    let (rough, _) = run_stages(bank, words, input)?;
    let noise: Vec<f64> =
        exact.iter().zip(rough).skip(settling.min(frames / 2)).map(|(exact, rough)| rough - exact).collect();
    Ok(decibels(rms(&noise)))
}
