//! Streams whose ratio changes.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use proptest::prelude::*;
use resinc_engine::{Phase, Quality, Setup, Varispeed};

use crate::signals::*;

/// The passband error of `high`.
const RIPPLE: f64 = 1.15e-4;

/// One of each design: rising, falling, drifting, nearly equal, and wide.
pub const CASES: [(u32, u32, RangeInclusive<f64>); 8] = [
    (44_100, 48_000, 0.5..=1.05),
    (48_000, 44_100, 0.97..=1.03),
    (48_000, 44_100, 0.99995..=1.00005),
    (48_000, 39_000, 0.999..=1.001),
    (192_000, 44_100, 0.99..=1.01),
    (48_000, 48_000, 0.9975..=1.0025),
    (48_000, 48_000, 0.25..=16.0),
    (192_000, 8_000, 0.9..=1.1),
];

fn push(stream: &mut Varispeed, mut input: &[f64], block: usize, room: usize) -> Vec<f64> {
    let (mut output, mut room) = (Vec::new(), vec![0.0; room]);
    while !input.is_empty() {
        let progress = stream.process(&input[..block.min(input.len())], &mut room);
        input = &input[progress.frames_read..];
        output.extend(&room[..progress.frames_written]);
    }
    while let written @ 1.. = stream.finish(&mut room) {
        output.extend(&room[..written]);
    }
    output
}

#[test]
fn a_ramp_in_blocks_of_1_equals_the_ramp_in_blocks_of_512() {
    let input = noise(30_000, 1);
    for (from_hz, to_hz, speeds) in CASES {
        let mut stream = Setup::new(from_hz, to_hz).varispeed(speeds.clone()).unwrap();
        let [single, large, pulled] = [(1, 64), (512, 512), (usize::MAX, 1)].map(|(block, room)| {
            stream.reset();
            stream.set_speed(*speeds.start());
            stream.ramp_speed(*speeds.end(), 1000);
            bits(&push(&mut stream, &input, block, room))
        });
        assert!(single.len() > 1000 && single == large && single == pulled, "{from_hz} -> {to_hz}");
    }
}

#[test]
fn a_steady_stream_has_the_fixed_length_and_meets_the_table() {
    for (from_hz, to_hz, speeds) in CASES {
        for &quality in Quality::ALL.iter().filter(|quality| !quality.is_for_files_only()) {
            let mut stream = Setup::new(from_hz, to_hz).quality(quality).varispeed(speeds.clone()).unwrap();
            let nyquist_hz = f64::from(from_hz.min(to_hz)) / 2.0;
            let settled = if quality == Quality::Ultra { 7000 } else { 1000 };
            let frames = (2 * settled + 1000) * from_hz as usize / to_hz as usize;
            for fraction in [0.1, quality.passband(), 0.999, 1.001, 2.7] {
                let hertz = (fraction * nyquist_hz) as u32;
                if 2 * hertz >= from_hz {
                    continue;
                }
                stream.reset();
                let output = push(&mut stream, &tone(hertz, frames, from_hz), 999, 999);
                assert_eq!(
                    output.len(),
                    (2 * frames * to_hz as usize + from_hz as usize) / (2 * from_hz as usize)
                );
                let window = &output[settled..settled + 900];
                let fit = fit(window, |frame| phase(hertz, settled + frame, to_hz));
                let case = format!("{from_hz} -> {to_hz} {speeds:?} {quality} at {hertz} Hz");
                let residual_db =
                    if fraction < 1.0 { fit.residual_db } else { level_db(window.iter().copied()) };
                assert!(residual_db <= quality.residual_db(), "{case}: residual {residual_db} dB");
                if fraction <= quality.passband() {
                    assert!(fit.gain_db.abs() <= quality.ripple_db(), "{case}: gain {} dB", fit.gain_db);
                    assert!(fit.radians.abs() < 1e-5, "{case}: phase {}", fit.radians);
                }
            }
        }
    }
}

#[test]
fn a_pull_reads_what_was_stated_and_the_position_is_what_is_heard() {
    const HERTZ: u32 = 1500;
    for (from_hz, to_hz, speeds) in CASES {
        let mut stream = Setup::new(from_hz, to_hz).varispeed(speeds.clone()).unwrap();
        let input = tone(HERTZ, 400_000, from_hz);
        let (mut read, mut output) = (0, [0.0; 128]);
        for block in 0..60 {
            stream.ramp_speed(if block % 20 < 10 { speeds.end().min(2.0) } else { *speeds.start() }, 1000);
            let (position, needed) = (stream.position(), stream.input_needed(128));
            assert!((stream.buffered_frames() - (read as f64 - position)).abs() < 1e-6);
            let progress = stream.process(&input[read..], &mut output);
            assert_eq!((progress.frames_read, progress.frames_written), (needed, 128));
            read += needed;
            let expected = (TAU * f64::from(HERTZ) * position / f64::from(from_hz)).sin();
            assert!(
                block < 3 || (output[0] - expected).abs() < RIPPLE,
                "{from_hz} -> {to_hz}, block {block}"
            );
        }
    }
}

#[test]
fn a_tone_at_the_band_edge_stays_clean_while_the_clock_drifts() {
    const RAMP_FRAMES: usize = 24_000;
    for (quality, limit_db) in [(Quality::High, -120.0), (Quality::Master, -175.0)] {
        for (from_hz, to_hz, drift) in
            [(48_000, 44_100, 0.001), (48_000, 44_100, 0.0025), (44_100, 48_000, 0.0025)]
        {
            let hertz = (0.99 * quality.passband() * 22_050.0) as u32;
            let mut stream =
                Setup::new(from_hz, to_hz).quality(quality).varispeed(1.0 - drift..=1.0 + drift).unwrap();
            stream.set_speed(1.0 - drift);
            stream.ramp_speed(1.0 + drift, RAMP_FRAMES);
            let output = push(&mut stream, &tone(hertz, 30_000, from_hz), 999, 999);
            let radians = |frame: usize| {
                let travel = frame as f64 * (1.0 - drift + drift * frame as f64 / RAMP_FRAMES as f64);
                TAU * (f64::from(hertz) * travel / f64::from(to_hz)).fract()
            };
            let residual_db = fit(&output[2000..22_000], |frame| radians(2000 + frame)).residual_db;
            assert!(residual_db < limit_db, "{from_hz} -> {to_hz} {quality} {drift}: {residual_db} dB");
        }
    }
}

#[test]
fn master_leaves_no_alias_while_it_fades_between_octaves() {
    let mut stream = Setup::new(48_000, 48_000).quality(Quality::Master).varispeed(0.5..=4.0).unwrap();
    stream.set_speed(3.5);
    stream.ramp_speed(2.5, 15_000);
    let output = push(&mut stream, &tone(10_300, 48_000, 48_000), 999, 999);
    for alias_db in output[3000..14_000].chunks(1000).map(|window| level_db(window.iter().copied())) {
        assert!(alias_db < -180.0, "{alias_db} dB");
    }
}

#[test]
fn master_stops_a_tone_that_is_about_to_glide_into_the_band() {
    // The tone falls by nearly three Nyquist frequencies a second, and is at 102 % when the window ends.
    const HERTZ: u32 = 21_000;
    let mut stream = Setup::new(44_100, 44_100).quality(Quality::Master).varispeed(0.5..=2.0).unwrap();
    let speed = 1.02 * 22_050.0 / f64::from(HERTZ);
    stream.set_speed(speed + 0.31);
    stream.ramp_speed(speed - 0.31, 8820);
    let output = push(&mut stream, &tone(HERTZ, 12_000, 44_100), 999, 999);
    let alias_db = level_db(output[4410 - 1024..4410].iter().copied());
    assert!(alias_db < -175.0, "{alias_db} dB");
}

#[test]
fn master_follows_a_drifting_clock_within_its_delay() {
    for (from_hz, to_hz) in [(44_100, 48_000), (44_100, 44_100), (48_000, 44_100), (96_000, 44_100)] {
        let setup = Setup::new(from_hz, to_hz).quality(Quality::Master);
        let mut stream = setup.varispeed(0.9995..=1.0005).unwrap();
        stream.process(&[0.0_f32; 4000], &mut [0.0_f32; 8000]);
        let delay_ms = 1000.0 * stream.buffered_frames() / f64::from(from_hz);
        assert!(delay_ms < Quality::Master.max_delay_ms(), "{from_hz} -> {to_hz}: {delay_ms} ms");
    }
}

#[test]
fn a_drifting_clock_needs_one_filter_of_delay() {
    for (from_hz, to_hz) in [(44_100, 48_000), (48_000, 48_000), (48_000, 44_100), (96_000, 48_000)] {
        let mut stream = Setup::new(from_hz, to_hz).varispeed(0.9975..=1.0025).unwrap();
        stream.process(&[0.0_f32; 4000], &mut [0.0_f32; 8000]);
        let delay_ms = 1000.0 * stream.buffered_frames() / f64::from(from_hz);
        assert!(delay_ms < 2.6, "{from_hz} -> {to_hz}: {delay_ms} ms");
    }
}

#[test]
fn a_stream_at_rest_ends() {
    let mut stream = Setup::new(48_000, 48_000).varispeed(0.0..=2.0).unwrap();
    stream.ramp_speed(0.0, 100);
    assert_eq!(stream.process(&[0.5_f32; 1000], &mut [0.0_f32; 500]).frames_written, 500);
    assert!((stream.position() - 50.0).abs() < 1e-6);
    assert_eq!(stream.finish(&mut [0.0_f32; 500]), 0);
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn no_speed_panics_or_poisons(
        (from_hz, to_hz, speeds) in prop::sample::select(&CASES[..]),
        phase in prop::sample::select(Phase::ALL),
        changes in prop::collection::vec((prop::num::f64::ANY, prop_oneof![0_usize..300, Just(usize::MAX)]), 1..8),
    ) {
        let mut stream = Setup::new(from_hz, to_hz).phase(phase).varispeed(speeds.clone()).unwrap();
        let (input, mut output) = (vec![0.5_f32; 100_000], [0.0_f32; 700]);
        for (speed, frames) in changes.into_iter().chain([(f64::NAN, 0), (1.0, 0)]) {
            stream.ramp_speed(speed, frames);
            prop_assert_eq!(stream.process(&input, &mut output).frames_written, 700);
            prop_assert!((speeds.start() - 1e-9..=speeds.end() + 1e-9).contains(&stream.speed()));
        }
        prop_assert!(output[600..].iter().all(|sample| f64::from(sample - 0.5).abs() < 0.5 * RIPPLE));
    }
}
