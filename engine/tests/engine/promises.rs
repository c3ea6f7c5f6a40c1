//! What a fixed-ratio converter promises, whatever its ratio.

use std::f64::consts::TAU;

use proptest::prelude::*;
use resinc_engine::{Edges, Quality, Schedule, Setup, planar, planar_mut};

use crate::signals::*;

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn any_cutting_gives_the_same_bits_and_the_exact_length(
        (setup, from_hz, to_hz) in any_setup(),
        edges in prop::sample::select(Edges::ALL),
        channels in 1_usize..4,
        frames in prop_oneof![0_u64..4, 0_u64..14_000, 16_000_u64..40_000],
        cuts in prop::collection::vec(prop_oneof![Just((1, 1)), (1_usize..700, 1_usize..700)], 1..4),
    ) {
        let input = noise(frames as usize * channels, frames);
        let setup = setup.channels(channels).edges(edges);
        let mut converter = setup.converter().unwrap();
        let cut = stream(&mut converter, channels, &input, &cuts);
        let length = (2 * frames * to_hz + from_hz) / (2 * from_hz) + setup.tail_frames().unwrap();
        prop_assert_eq!(converter.output_frames(frames), length);
        prop_assert_eq!(cut.len(), length as usize * channels);
        prop_assert!(bits(&cut) == bits(&converter.convert(&input)));
    }

    #[test]
    fn the_stated_room_takes_a_whole_block((setup, ..) in any_setup(), edges in prop::sample::select(Edges::ALL), block in 1_usize..3000) {
        let mut converter = setup.edges(edges).converter().unwrap();
        let mut output = vec![0.0_f32; converter.max_output_frames(block)];
        for input in vec![0.5_f32; 20_000].chunks(block) {
            prop_assert_eq!(converter.process(input, &mut output).frames_read, input.len());
        }
    }

    #[test]
    fn channels_never_leak((setup, ..) in any_setup(), edges in prop::sample::select(Edges::ALL)) {
        let setup = setup.edges(edges);
        let (loud, other) = (noise(3000, 1), noise(3000, 2));
        let input: Vec<f64> = loud.iter().zip(&other).flat_map(|(loud, other)| [*loud, 0.0, *other, *loud]).collect();
        let output = setup.clone().channels(4).converter().unwrap().convert(&input);
        let alone = setup.converter().unwrap().convert(&loud);
        prop_assert!(output.chunks(4).zip(alone).all(|(frame, alone)| [frame[0], frame[1], frame[3]] == [alone, 0.0, alone]));
    }
}

#[test]
fn every_layout_and_sample_type_agrees() {
    for channels in [1, 2, 3, 8, 16, 19, 64] {
        let setup = Setup::new(44_100, 48_000).channels(channels).schedule(Schedule::RealTime);
        let interleaved = noise(1000 * channels, 3);
        let expected = setup.converter().unwrap().convert(&interleaved);
        let channel =
            |index| interleaved.iter().skip(index).step_by(channels).map(|sample| *sample as f32).collect();
        let input: Vec<Vec<f32>> = (0..channels).map(channel).collect();

        let mut output = vec![vec![0.0_f32; 2000]; channels];
        let written =
            setup.converter().unwrap().process(planar(&input), planar_mut(&mut output)).frames_written;
        assert!(written > 900);
        let sample = |index: usize| f64::from(output[index % channels][index / channels]);
        assert!((0..written * channels).all(|index| sample(index) == expected[index]), "{channels} channels");
    }
}

#[test]
fn missing_planar_channels_are_silent_or_dropped() {
    let mut converter = Setup::new(48_000, 48_000).channels(3).converter().unwrap();
    let mut output = [[9.0_f32; 2]; 2];
    converter.process(planar(&[[1.0_f32, 2.0]]), planar_mut(&mut output));
    assert_eq!(output, [[1.0, 2.0], [0.0, 0.0]]);
}

#[test]
fn extreme_ratios_have_exact_lengths_and_unity_gain() {
    for (from_hz, to_hz, frames) in [
        (384_000, 1_000, 384_191),
        (1_000, 384_000, 1_001),
        (100, 409_600, 400),
        (24_576_000, 6_000, 2_000_000),
    ] {
        for schedule in SCHEDULES {
            let output = Setup::new(from_hz, to_hz)
                .schedule(schedule)
                .converter()
                .unwrap()
                .convert(&vec![1.0_f32; frames]);
            assert_eq!(
                output.len(),
                (2 * frames * to_hz as usize + from_hz as usize) / (2 * from_hz as usize)
            );
            assert!((output[output.len() / 2] - 1.0).abs() < 1.16e-4, "{from_hz} -> {to_hz}");
        }
    }
}

#[test]
fn input_after_the_end_starts_a_new_stream() {
    for schedule in SCHEDULES {
        let mut converter = Setup::new(44_100, 48_000).schedule(schedule).converter().unwrap();
        let input = noise(9000, 8);
        let [first, second] = [(); 2].map(|()| stream(&mut converter, 1, &input, &[(9000, 20_000)]));
        assert_eq!(first, second);
    }
}

#[test]
fn an_empty_block_while_finishing_loses_nothing() {
    let mut converter = Setup::new(44_100, 48_000).converter().unwrap();
    let mut written = converter.process(&noise(1470, 1), &mut [0.0; 2000]).frames_written;
    while let more @ 1.. = converter.finish(&mut [0.0; 100]) {
        written += more + converter.process(&[0.0; 0], &mut [0.0; 100]).frames_written;
    }
    assert_eq!(written, 1600);
}

#[test]
fn a_fixed_speed_is_exact() {
    let mut converter =
        Setup::new(48_000, 48_000).speed(1001, 1000).quality(Quality::Master).converter().unwrap();
    let output = converter.convert(&tone(1000, 48_048, 48_000));
    assert_eq!(output.len(), 48_000);
    assert!(peak_difference(&output[1000..47_000], &tone(1001, 47_000, 48_000)[1000..]) < 1e-6);
}

#[test]
fn a_kept_delay_is_the_stated_one() {
    for (from_hz, to_hz) in
        [(44_100, 48_000), (96_000, 44_100), (44_100, 48_001), (8_000, 44_100), (192_000, 11_025)]
    {
        for schedule in SCHEDULES {
            let mut converter =
                Setup::new(from_hz, to_hz).schedule(schedule).keep_delay(true).converter().unwrap();
            let output = converter.convert(&tone(440, from_hz as usize, from_hz));
            let late = TAU * 440.0 * converter.delay_frames() / f64::from(to_hz);
            let error = fit(&output[2000..4000], |frame| phase(440, 2000 + frame, to_hz) - late).radians;
            assert!(error.abs() < 1e-6, "{from_hz} -> {to_hz} {schedule:?}: {error}");
        }
    }
}

#[test]
fn ratios_never_drift() {
    const SECONDS: usize = 300;
    for (to_hz, schedule) in [(48_000, Schedule::Throughput), (48_001, Schedule::RealTime)] {
        let mut converter =
            Setup::new(44_100, to_hz).quality(Quality::Fast).schedule(schedule).converter().unwrap();
        let second = tone(10_000, 44_100, 44_100);
        let mut output = vec![0.0; converter.max_output_frames(second.len())];
        let before: usize =
            (1..SECONDS).map(|_| converter.process(&second, &mut output).frames_written).sum();
        converter.process(&second, &mut output);
        let radians = fit(&output[..5000], |frame| phase(10_000, before + frame, to_hz)).radians;
        assert!(radians.abs() < 1e-6, "{to_hz}: {radians}");
    }
}

#[test]
fn the_length_of_a_year_at_the_highest_rate_is_exact() {
    const YEAR: u64 = 366 * 86_400;
    let converter = Setup::new(24_575_999, 24_576_000).converter().unwrap();
    assert_eq!(converter.output_frames(24_575_999 * YEAR), 24_576_000 * YEAR);
}

#[test]
fn equal_rates_copy() {
    let doubles = [0.1, -0.0, 5e-324, f64::MAX, -1.0 / 3.0];
    let singles = [0.1, 1e-45, f32::MAX];
    let mut converter = Setup::new(44_100, 44_100).converter().unwrap();
    assert_eq!(bits(&converter.convert(&doubles)), bits(&doubles));
    assert_eq!(converter.convert(&singles), singles);
    assert_eq!(converter.convert(&[f32::NAN, 1.0, f32::INFINITY]), [0.0, 1.0, 0.0]);
    assert_eq!((converter.non_finite_samples(), converter.delay_frames()), (2, 0.0));
}

#[test]
fn non_finite_samples_are_silence_and_counted() {
    for quality in [Quality::High, Quality::Master] {
        for schedule in SCHEDULES {
            let mut converter =
                Setup::new(44_100, 48_000).quality(quality).schedule(schedule).converter().unwrap();
            let mut input = noise(5000, 4);
            input[100..103].fill(0.0);
            let expected = converter.convert(&input);
            input[100..103].copy_from_slice(&[f64::NAN, f64::INFINITY, f64::NEG_INFINITY]);
            assert_eq!(converter.convert(&input), expected);
            assert_eq!(converter.non_finite_samples(), 3);
            assert!(converter.convert(&[f32::MAX; 9000]).iter().all(|sample| sample.is_finite()));
        }
    }
}

#[test]
fn denormals_never_reach_a_filter() {
    for schedule in SCHEDULES {
        let setup = Setup::new(44_100, 48_000).schedule(schedule);
        assert!(setup.converter().unwrap().convert(&[1e-39_f32; 2000]).iter().all(|sample| *sample == 0.0));
        let mut precise = setup.quality(Quality::Master).converter().unwrap();
        assert!(precise.convert(&[1e-310; 2000]).iter().all(|sample| *sample == 0.0));
    }
}

#[test]
fn the_loudest_samples_are_held_at_the_ceiling_unless_the_arithmetic_cannot_take_them() {
    for (quality, sample, expected) in
        [(Quality::High, 1e35_f64, 1e30_f64), (Quality::Master, 1e300, 1e30), (Quality::High, 1e300, 0.0)]
    {
        let mut converter = Setup::new(44_100, 48_000).quality(quality).converter().unwrap();
        assert!((converter.convert(&[sample; 2000])[1000] - expected).abs() <= 2e-4 * expected);
        assert_eq!(converter.non_finite_samples(), if expected == 0.0 { 2000 } else { 0 });
    }
}

#[test]
fn the_source_names_nothing_that_locks_or_calls_the_system() {
    let mut paths = vec![std::path::PathBuf::from(concat!(env!("CARGO_MANIFEST_DIR"), "/src"))];
    while let Some(path) = paths.pop() {
        if let Ok(folder) = path.read_dir() {
            paths.extend(folder.map(|entry| entry.unwrap().path()));
            continue;
        }
        let source = std::fs::read_to_string(&path).unwrap();
        for word in [
            "Mutex",
            "RwLock",
            "OnceLock",
            "LazyLock",
            "mpsc",
            "std::thread",
            "std::fs",
            "std::io",
            "std::time",
            "std::env",
            "println!",
        ] {
            assert!(!source.contains(word), "{} has {word}", path.display());
        }
    }
}
