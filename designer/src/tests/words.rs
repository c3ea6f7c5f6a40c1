//! Hagerty's quantisation formulas and simulator, on his CD to DAT converter.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use resinc_engine::bank::{Bank, Spec, Stage};

use crate::lowpass::{Length, LowpassSpec, Options, minimum_phase};
use crate::quantize::{Word, bits_needed, effects, error_margin, noise_left, round_shaped};
use crate::response::decibels;
use crate::simulate::{Run, Signal, Simulation, Window, Words};

/// With the lengths that his search gives: 288, 54 and 169.
static CD_TO_DAT: LazyLock<Bank> = LazyLock::new(|| {
    let stage = |(up, down, rate_hz, stop_hz, taps): (u32, u32, f64, f64, usize)| {
        let spec = LowpassSpec::new(rate_hz, 20e3, stop_hz, 1e-2 / 128.0, 1e-6);
        let options = Options { length: Length::Exactly(taps), ..Options::default() };
        Stage::polyphase(up, down, spec.design(options, &mut |_| ()).unwrap().taps)
    };
    let stages = [(2, 1, 88.2e3, 22e3, 288), (4, 1, 352.8e3, 66.2e3, 54), (20, 147, 7056e3, 330.8e3, 169)];
    let spec = Spec { pass_hz: 20e3, stop_hz: 22e3, pass_error: 1e-2 / 160.0, stop_error: 5e-7 };
    Bank { input_rate_hz: 44_100, output_rate_hz: 48_000, spec, stages: stages.map(stage).into() }
});

fn word(bits: u32) -> Word {
    Word::new(bits).unwrap()
}

fn hagertys_run(words: Words) -> Run {
    let simulation = Simulation::new(Signal::Tones(vec![10e3]));
    Simulation { frames: 1440, window: Window::BlackmanHarris, words, ..simulation }.run(&CD_TO_DAT).unwrap()
}

/// The standard deviation that rounding to `step` gives a symmetric filter's gain, after Hagerty.
///
/// `frequency` is in cycles per sample.
fn coefficient_noise(length: usize, step: f64, frequency: f64) -> f64 {
    let middle = (length as f64 - 1.0) / 2.0;
    let pair = |index: usize| (2.0 * (TAU * frequency * (middle - index as f64)).cos()).powi(2);
    step * (((0..length / 2).map(pair).sum::<f64>() + (length % 2) as f64) / 12.0).sqrt()
}

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected}");
}

#[test]
fn the_bits_for_a_one_percent_effect() {
    for (length, pass_bits, stop_bits) in [(286, 24.07, 30.36), (52, 22.84, 29.13), (179, 23.74, 30.02)] {
        assert_near(bits_needed(error_margin(length, 1.0), 1e-2 / 128.0), pass_bits, 0.005);
        assert_near(bits_needed(error_margin(length, 1.0), 1e-6), stop_bits, 0.005);
    }
}

#[test]
fn coefficient_noise_agrees_with_trials() {
    let (word, mut state) = (word(10), 1_u64);
    let mut rounding = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let tap = (state >> 11) as f64 / 2_f64.powi(53);
        word.round(tap) - tap
    };
    for (length, frequency) in [(31, 0.0), (31, 0.013), (31, 0.3), (30, 0.0), (30, 0.21), (30, 0.49)] {
        let middle = (length - 1) as f64 / 2.0;
        let weight = |index: usize| {
            if index as f64 == middle { 1.0 } else { 2.0 * (TAU * frequency * (middle - index as f64)).cos() }
        };
        let mut trial =
            || (0..usize::div_ceil(length, 2)).map(|index| rounding() * weight(index)).sum::<f64>().powi(2);
        let deviation = ((0..4000).map(|_| trial()).sum::<f64>() / 4000.0).sqrt();
        assert_near(deviation / coefficient_noise(length, word.step(), frequency), 1.0, 0.04);
    }
    assert_near(2.0 * coefficient_noise(101, 1.0, 0.0), error_margin(101, 1.0), 1e-12);
}

#[test]
fn short_coefficients_raise_the_stopband() {
    // A 24-bit step is as fine as the differences between two exchanges, so its taps round by chance.
    for (bits, stopband_db, tolerance) in [(24, -119.3, 1.0), (20, -99.9, 0.2), (16, -73.6, 0.2)] {
        let effects = effects(&CD_TO_DAT, word(bits), word(16)).unwrap();
        let errors = effects.errors;
        assert_near(decibels(errors.designed.stop), -126.7, 0.2);
        assert_near(decibels(errors.measured.stop), stopband_db, tolerance);
        assert_near(decibels(errors.predicted.stop), decibels(errors.measured.stop), 3.5);
        assert_eq!(effects.rounded.spec.stop_error, errors.measured.stop);
        assert!((28..=31).contains(&effects.word_needed.unwrap().bits()));

        let step_db = decibels(word(16).step() / 12_f64.sqrt());
        assert_near(effects.stages[0].accumulator_noise_db, step_db, 1e-9);
        assert_near(effects.stages[0].product_noise_db, step_db + 10.0 * 144_f64.log10(), 1e-9);
        assert_near(effects.stages[0].input_noise_db, effects.input_noise_db, 0.3);
        assert!((step_db..step_db + 10.0 * 3_f64.log10()).contains(&effects.round_off_noise_db));
    }
}

#[test]
fn a_word_makes_room_for_a_coefficient_of_one() {
    assert_eq!(word(8).fix(&[0.5, -0.99]).integers, [64, -127]);
    let fixed = word(8).fix(&[0.999, -0.25]);
    assert_eq!((fixed.integers, fixed.fraction_bits), (vec![64, -16], 6));
    assert!(Word::new(1).is_err() && Word::new(54).is_err());
}

#[test]
fn a_scaled_word_is_filled_but_never_overflows() {
    for (taps, integers, fraction_bits) in
        [([0.07, -0.01], [72, -10], 10), ([0.01, -0.1249], [5, -64], 9), ([1.0, 0.25], [64, 16], 6)]
    {
        let fixed = word(8).scaled(true).fix(&taps);
        assert_eq!((fixed.integers, fixed.fraction_bits), (integers.into(), fraction_bits));
    }
    assert_eq!(word(53).scaled(true).fix(&[0.0]).integers, [0]);
}

#[test]
fn shaping_moves_the_noise_out_of_the_stopband_as_predicted() {
    let spec = LowpassSpec::new(96e3, 20e3, 24e3, 1e-4, 1e-8);
    let linear = spec.design(Options::default(), &mut |_| ()).unwrap().taps;
    for (taps, is_symmetric) in [(minimum_phase(&linear, 1e-8), false), (linear, true)] {
        let (stage, word) = (Stage::polyphase(2, 1, taps), word(20).scaled(true));
        let shaped = round_shaped(&stage, &spec, word);
        assert_eq!(word.round_stage(&shaped), shaped);
        let taps = shaped.impulse_response();
        assert_eq!(taps.iter().eq(taps.iter().rev()), is_symmetric);
        let gain_db = decibels(
            spec.measure(&taps).stop / spec.measure(&word.round_stage(&stage).impulse_response()).stop,
        );
        assert!(gain_db < -9.0, "{gain_db}");
        assert_near(gain_db, decibels(noise_left(&spec, taps.len(), is_symmetric)), 4.0);
    }
}

#[test]
fn hagertys_simulation() {
    let exact = hagertys_run(Words::default());
    let rounded =
        hagertys_run(Words { input: Some(word(16)), coefficients: Some(word(24)), outputs: Some(word(24)) });
    assert_near(exact.residue.unwrap().snr_db, 130.1, 0.2);
    assert_near(rounded.residue.unwrap().snr_db, 97.9, 0.5);
    assert_near(rounded.residue.unwrap().spectral_snr_db.unwrap(), 96.7, 0.5);
    for run in [exact, rounded] {
        let above_22_khz = &run.spectrum_db[2048 * 22 / 48 + 1..];
        assert!(run.spectrum_db.len() == 1025 && above_22_khz.iter().all(|db| *db < -130.0));
        assert_near(run.tones[0].delay_frames.unwrap(), 82.27, 0.01);
    }
}

#[test]
fn two_close_tones_are_told_apart() {
    let run = Simulation::new(Signal::Tones(vec![19_000.0, 19_007.0])).run(&CD_TO_DAT).unwrap();
    assert!(run.tones.len() == 2 && run.tones.iter().all(|tone| tone.gain_db.abs() < 0.0006));
    assert!(run.residue.unwrap().snr_db > 120.0);
}

#[test]
fn a_tone_that_is_rounded_away_has_no_snr() {
    let words = Words { outputs: Some(word(8)), ..Words::default() };
    let quiet = Simulation { level_db: -100.0, words, ..Simulation::new(Signal::Tones(vec![1e3])) };
    assert!(quiet.run(&CD_TO_DAT).unwrap().residue.unwrap().snr_db <= 0.0);
}

#[test]
fn an_impulse_gives_the_response_and_the_delay() {
    let run = Simulation { level_db: -6.0, ..Simulation::new(Signal::Impulse) }.run(&CD_TO_DAT).unwrap();
    let bin = |hertz: usize| hertz * 8192 / 48_000;
    assert!(run.spectrum_db[..bin(20_000)].iter().all(|db| db.abs() < 0.001));
    assert!(run.spectrum_db[bin(22_010)..].iter().all(|db| *db < -110.0));
    run.delay_frames.iter().for_each(|frames| assert_near(*frames, 82.27, 0.01));
}
