//! Read heads over a tape.

use std::f64::consts::TAU;

use proptest::prelude::*;
use resinc_engine::{Quality, Setup, Tape};

use crate::signals::*;

const RATE_HZ: u32 = 48_000;

fn tape_of(samples: &[f64], quality: Quality) -> Tape {
    let mut tape = Setup::new(RATE_HZ, RATE_HZ).quality(quality).tape(samples.len(), 16.0).unwrap();
    tape.record(samples);
    tape.finish();
    tape
}

fn radians(hertz: u32, position: f64) -> f64 {
    TAU * (f64::from(hertz) * position / f64::from(RATE_HZ)).fract()
}

#[test]
fn finishing_again_adds_nothing_until_more_is_recorded() {
    let mut tape = tape_of(&[0.5; 100], Quality::High);
    let end = tape.end();
    tape.finish();
    assert_eq!(tape.end(), end);
    tape.record(&[0.5; 100]);
    tape.finish();
    assert_eq!(tape.end(), 2 * end);
}

#[test]
fn a_tone_turned_round_in_100_ms_matches_the_analytic_signal() {
    for (quality, limit_db) in [(Quality::High, -120.0), (Quality::Master, -150.0)] {
        let tape = tape_of(&tone(1000, 20_000, RATE_HZ), quality);
        let mut head = tape.head();
        let mut output = vec![0.0; 4800 + head.delay_frames()];
        head.seek(5000.0);
        head.play(&tape, &mut output[..1000]);
        head.ramp_speed(-1.0, 4800);
        head.play(&tape, &mut output);
        let position = |frame: f64| 6000.0 + frame - frame * frame / 4800.0;
        let expected: Vec<f64> = (0..4800).map(|frame| radians(1000, position(frame.into())).sin()).collect();
        let heard = &output[head.delay_frames()..];
        // At the ramp's corners the analytic signal is itself not band-limited.
        assert!(peak_difference(heard, &expected) < 1e-5, "{quality}");
        let error_db = level_db((400..4400).map(|frame| heard[frame] - expected[frame]));
        assert!(error_db < limit_db, "{quality}: {error_db} dB");
        assert_eq!(head.speed(), -1.0);
    }
}

#[test]
fn a_glide_to_full_speed_neither_wavers_nor_aliases() {
    const FRAMES: usize = 400_000;
    let speed = |frame: f64| 0.25 + 15.75 * (frame / FRAMES as f64).powi(2);
    let position = |frame: f64| 0.25 * frame + 5.25 * frame * (frame / FRAMES as f64).powi(2);
    for (quality, limit_db) in [(Quality::High, -120.0), (Quality::Master, -150.0)] {
        for hertz in [1_300, 6_900, 18_000] {
            let tape = tape_of(&tone(hertz, 6 * FRAMES, RATE_HZ), quality);
            let mut head = tape.head();
            let mut output = vec![0.0; FRAMES];
            head.play_with(&tape, &mut output, speed);
            for (index, window) in output[head.delay_frames()..].chunks_exact(1024).enumerate().skip(3) {
                let start = 1024.0 * index as f64;
                let heard = |frame: f64| f64::from(hertz) * speed(frame) / 24_000.0;
                if heard(start + 1024.0) < 0.98 * 0.913 {
                    let fit = fit(window, |frame| radians(hertz, position(start + frame as f64)));
                    let case = format!("{quality} {hertz} Hz at speed {}", speed(start));
                    assert!(
                        fit.residual_db < limit_db && fit.gain_db.abs() < 0.01,
                        "{case}: {}",
                        fit.residual_db
                    );
                } else if heard(start) > 1.02 {
                    let alias_db = level_db(window.iter().copied());
                    assert!(
                        alias_db < limit_db,
                        "{quality} {hertz} Hz at speed {}: {alias_db}",
                        speed(start)
                    );
                }
            }
        }
    }
}

#[test]
fn a_rolling_tape_plays_like_a_whole_one() {
    let input = noise(80_000, 1);
    let whole = tape_of(&input, Quality::High);
    for speed in [0.7, 2.9, 16.0] {
        let mut rolling = Setup::new(RATE_HZ, RATE_HZ).tape(2000, 16.0).unwrap();
        let (mut head, mut reference) = (rolling.head(), whole.head());
        head.set_speed(speed);
        reference.set_speed(speed);
        for _ in 0..45 {
            let needed = (head.position() + 100.0 * speed).ceil() as usize + rolling.lookahead_frames(speed);
            rolling.record(&input[rolling.end() as usize..needed]);
            let (mut heard, mut expected) = ([0.0; 100], [0.0; 100]);
            head.play(&rolling, &mut heard);
            reference.play(&whole, &mut expected);
            assert_eq!(bits(&heard), bits(&expected), "speed {speed}");
        }
    }
}

#[test]
fn a_restarted_tape_numbers_its_frames_as_told_and_is_silent_elsewhere() {
    const YEAR: i64 = 366 * 86_400 * 48_000;
    let mut tape = tape_of(&noise(3000, 2), Quality::High);
    tape.restart_at(YEAR + 1);
    tape.record(&tone(1000, 2000, RATE_HZ));
    let mut head = tape.head();
    let mut output = [1.0; 1000];
    head.play(&tape, &mut output);
    assert_eq!(output, [0.0; 1000]);
    head.seek(YEAR as f64 + 1.25);
    head.play(&tape, &mut output);
    let expected = radians(1000, 999.25 - head.delay_frames() as f64).sin();
    assert!((output[999] - expected).abs() < 1e-5);
}

#[test]
fn after_a_run_up_a_head_plays_as_one_that_was_always_moving() {
    let tape = tape_of(&noise(40_000, 4), Quality::High);
    for speed in [0.5, 1.0, -3.0, 16.0, 99.0_f64] {
        let (mut moving, mut started) = (tape.head(), tape.head());
        let (mut expected, mut heard) = ([0.0; 1200], [0.0; 200]);
        moving.set_speed(speed);
        moving.seek(20_000.0 - 1000.0 * speed.min(16.0));
        moving.play(&tape, &mut expected);
        started.play(&tape, &mut heard);
        started.run_up(&tape, 20_000.0, speed);
        assert!((started.position() - 20_000.0).abs() < 1e-9, "speed {speed}");
        started.play(&tape, &mut heard);
        assert!(peak_difference(&heard, &expected[1000..]) < 1e-6, "speed {speed}");
    }
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn a_short_tape_that_is_wound_along_plays_the_bits_of_a_whole_one(
        moves in prop::collection::vec((prop::option::of(30_000.0..50_000.0), -16.0..16.0, 1_usize..6), 1..5),
    ) {
        let input = noise(80_000, 5);
        let whole = tape_of(&input, Quality::High);
        let mut short = Setup::new(RATE_HZ, RATE_HZ).tape(2400, 16.0).unwrap();
        let (mut head, mut reference) = (short.head(), whole.head());
        for (seek, speed, blocks) in [(Some(40_000.0), 1.0, 1)].into_iter().chain(moves) {
            for head in [&mut head, &mut reference] {
                head.seek(seek.unwrap_or(f64::NAN));
                head.set_speed(speed);
            }
            for _ in 0..blocks {
                let (from, to) = (head.position(), head.position() + 100.0 * speed);
                let missing = short.wind(from.min(to)..=from.max(to), speed);
                short.record(&input[missing.start as usize..missing.end as usize]);
                let (mut heard, mut expected) = ([0.0; 100], [0.0; 100]);
                head.play(&short, &mut heard);
                reference.play(&whole, &mut expected);
                prop_assert!(bits(&heard) == bits(&expected), "speed {speed}");
            }
        }
    }

    #[test]
    fn any_move_is_safe_and_the_same_in_any_blocks(
        position in prop_oneof![-500.0..5000.0, prop::num::f64::ANY],
        speeds in [prop_oneof![-20.0..20.0, prop::num::f64::ANY], prop_oneof![-20.0..20.0, prop::num::f64::ANY]],
        block in 1_usize..400,
    ) {
        let tape = tape_of(&noise(4000, 3), Quality::High);
        let [whole, cut] = [900, block].map(|block| {
            let (mut head, mut output) = (tape.head(), vec![0.0; 900]);
            head.seek(position);
            head.set_speed(speeds[0]);
            head.ramp_speed(speeds[1], 600);
            output.chunks_mut(block).for_each(|block| head.play(&tape, block));
            output
        });
        prop_assert!(whole.iter().all(|sample: &f64| sample.abs() < 2.0));
        prop_assert!(bits(&whole) == bits(&cut));
    }
}
