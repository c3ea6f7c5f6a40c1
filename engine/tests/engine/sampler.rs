//! What a sampler needs of tapes and heads: loops, samples of any rate, and a mix.

use std::f64::consts::TAU;

use resinc_engine::{Quality, Setup, Tape, planar_mut};

use crate::signals::*;

const RATE_HZ: u32 = 48_000;

fn looped_cycles(setup: &Setup, cycles: usize, length: usize) -> Tape {
    let sample =
        (0..length).map(|frame| (TAU * (cycles * frame % length) as f64 / length as f64 + 1.0).sin());
    setup.looped_tape(&Vec::from_iter(sample), 16.0).unwrap()
}

#[test]
fn a_loop_of_any_length_is_one_endless_tone_at_any_speed() {
    for quality in [Quality::High, Quality::Master] {
        for (cycles, length) in [(1, 3), (1, 47), (20, 1001), (400, 20_011)] {
            let tape = looped_cycles(&Setup::new(RATE_HZ, RATE_HZ).quality(quality), cycles, length);
            let per_frame = cycles as f64 / length as f64;
            for speed in [0.375, 1.0, -1.25, 2.875, 15.5, -7.25]
                .into_iter()
                .filter(|speed: &f64| speed.abs() * per_frame < 0.45)
            {
                let (mut head, mut output) = (tape.head(), vec![0.0; 3000]);
                head.run_up(&tape, -100.0 * speed, speed);
                head.play(&tape, &mut output);
                let position = |frame: usize| (frame as f64 - 100.0 - head.delay_frames() as f64) * speed;
                let fit = fit(&output, |frame| TAU * (per_frame * position(frame)).fract() + 1.0);
                let is_exact = fit.gain_db.abs() < 0.001 && fit.radians.abs() < 1e-6;
                assert!(
                    is_exact && fit.residual_db < quality.residual_db() + 10.0,
                    "{quality}, {length} frames at {speed}: {}",
                    fit.residual_db
                );
            }
        }
    }
}

#[test]
fn a_loop_plays_the_same_bits_in_any_blocks() {
    for length in [1, 2, 101, 9001] {
        let tape = Setup::new(44_100, RATE_HZ).looped_tape(&noise(length, 1), 16.0).unwrap();
        let [single, large] = [1, 4000].map(|block| {
            let (mut head, mut output) = (tape.head(), vec![0.0; 4000]);
            head.set_speed(16.0);
            head.ramp_speed(-16.0, 3500);
            output.chunks_mut(block).for_each(|block| head.play(&tape, block));
            output
        });
        assert!(single == large && single[3999] != 0.0, "{length}");
    }
}

#[test]
fn a_loop_counts_each_nan_once_and_ends_with_a_restart() {
    let setup = Setup::new(RATE_HZ, RATE_HZ);
    let mut tape = setup.looped_tape(&[0.5, f32::NAN, 0.5], 2.0).unwrap();
    assert_eq!(tape.non_finite_samples(), 1);
    tape.restart_at(0);
    for tape in [tape, setup.looped_tape(&[0.0; 0], 2.0).unwrap()] {
        let mut output = [1.0; 500];
        tape.head().play(&tape, &mut output);
        assert_eq!(output, [0.0; 500]);
    }
}

#[test]
fn a_head_plays_a_tape_of_another_rate_at_its_pitch() {
    let [first, second] = [44_100, 96_000].map(|from_hz| {
        let mut tape = Setup::new(from_hz, RATE_HZ).tape(20_000, 4.0).unwrap();
        tape.record(&tone(1000, 20_000, from_hz));
        tape
    });
    for way in 0..4 {
        let (mut head, mut output) = (first.head(), vec![0.0; 3000]);
        head.ramp_speed(2.0, 500);
        match way {
            0 => head.play(&second, &mut output),
            1 => head.mix(&second, &mut output, |_| 1.0),
            2 => head.play_with(&second, &mut output, |_| 2.0),
            _ => {
                head.run_up(&second, 0.0, 2.0);
                assert!(head.position().abs() < 1e-9);
                head.play(&second, &mut output);
            }
        }
        let fit = fit(&output[1000..], |frame| phase(2000, frame, RATE_HZ));
        assert!(fit.gain_db.abs() < 0.001 && fit.residual_db < -120.0, "way {way}: {} dB", fit.gain_db);
    }
}

#[test]
fn a_mix_adds_what_a_head_would_play_times_each_gain() {
    let tape = Setup::new(44_100, RATE_HZ).channels(2).looped_tape(&noise(2 * 700, 1), 2.0).unwrap();
    let gain = |frame: usize| if frame == 300 { f32::NAN } else { frame as f32 / 1024.0 };
    let (mut alone, before) = (vec![0.0; 2000], noise(2000, 2));
    tape.head().play(&tape, &mut alone);
    let added = |index: usize| if index / 2 == 300 { 0.0 } else { alone[index] * f64::from(gain(index / 2)) };
    let expected = Vec::from_iter((0..2000).map(|index| before[index] + added(index)));

    let mut mix = before.clone();
    tape.head().mix(&tape, &mut mix, gain);
    assert_eq!(mix, expected);

    let planes =
        |samples: &[f64]| [0, 1].map(|channel| Vec::from_iter(samples[channel..].iter().step_by(2).copied()));
    let mut mix = planes(&before);
    tape.head().mix(&tape, planar_mut(&mut mix), gain);
    assert_eq!(mix, planes(&expected));
}
