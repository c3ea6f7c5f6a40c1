//! How much goes in for how much comes out, and when.

use std::f64::consts::TAU;

use proptest::prelude::*;
use resinc_engine::{Converter, Edges, Phase, Progress, Quality, Schedule, Setup};

use crate::signals::*;
use crate::varispeed::CASES;

/// The input and output frames of blocks that last equally long, for 40 000 frames of input.
fn exact_blocks(block: usize, from_hz: u64, to_hz: u64) -> impl Iterator<Item = (usize, usize)> {
    let outputs = move |blocks: usize| ((blocks * block) as u64 * to_hz / from_hz) as usize;
    (0..40_000 / block).map(move |index| (block, outputs(index + 1) - outputs(index)))
}

/// Whether the stated input fills `room`, and would not without its last frame.
pub fn needs_what_it_states(converter: &mut Converter, room: usize) -> bool {
    let (input, mut output) = (vec![0.5_f32; converter.input_needed(room)], vec![0.0_f32; room]);
    let (most, last) = input.split_at(input.len().saturating_sub(1));
    let early = converter.process(most, &mut output);
    let late = converter.process(last, &mut output[early.frames_written..]);
    (last.is_empty() || early.frames_written < room)
        && early.frames_read + late.frames_read == input.len()
        && early.frames_written + late.frames_written == room
}

#[test]
fn a_block_longer_than_the_queues_is_read_whole() {
    let setup = Setup::new(192_000, 48_000).schedule(Schedule::RealTime).keep_delay(true);
    let progress = setup.converter().unwrap().process(&[0.0_f32; 516], &mut [0.0_f32; 129]);
    assert_eq!(progress, Progress { frames_read: 516, frames_written: 129 });
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn exactly_sized_buffers_take_all_their_input(
        (setup, from_hz, to_hz) in any_setup(),
        (edges, keep_delay) in prop::sample::select(&[(Edges::Silence, true), (Edges::Ring, false), (Edges::Predict, false)][..]),
        block in prop_oneof![1_usize..700, 700_usize..20_000],
    ) {
        let mut converter = setup.edges(edges).keep_delay(keep_delay).converter().unwrap();
        for (frames, room) in exact_blocks(block, from_hz, to_hz) {
            prop_assert_eq!(converter.process(&vec![0.5_f32; frames], &mut vec![0.0_f32; room]).frames_read, frames);
        }
    }

    #[test]
    fn a_kept_delay_fills_every_exactly_sized_buffer((setup, from_hz, to_hz) in any_setup(), block in 1_usize..2000) {
        let mut converter = setup.schedule(Schedule::RealTime).keep_delay(true).converter().unwrap();
        for (frames, room) in exact_blocks(block, from_hz, to_hz) {
            prop_assert_eq!(converter.process(&vec![0.5_f32; frames], &mut vec![0.0_f32; room]).frames_written, room);
        }
    }

    #[test]
    fn a_device_that_rounds_its_input_up_has_it_all_read_and_its_block_filled(
        (setup, from_hz, to_hz) in any_setup(),
        room in 1_u64..700,
    ) {
        let mut converter = setup.schedule(Schedule::RealTime).keep_delay(true).converter().unwrap();
        let inputs = |blocks: u64| (blocks * room * from_hz).div_ceil(to_hz) as usize;
        for block in 0..20 {
            let expected = Progress { frames_read: inputs(block + 1) - inputs(block), frames_written: room as usize };
            let (input, mut output) = (vec![0.5_f32; expected.frames_read], vec![0.0_f32; expected.frames_written]);
            prop_assert_eq!(converter.process(&input, &mut output), expected);
        }
    }

    #[test]
    fn a_converter_needs_the_stated_input_and_not_a_frame_less(
        (setup, ..) in any_setup(),
        (edges, keep_delay) in prop::sample::select(&[(Edges::Silence, true), (Edges::Silence, false), (Edges::Predict, false)][..]),
        rooms in prop::collection::vec(prop_oneof![1_usize..4, 1_usize..3000], 20),
    ) {
        let mut converter = setup.edges(edges).keep_delay(keep_delay).converter().unwrap();
        prop_assert!(rooms.into_iter().all(|room| needs_what_it_states(&mut converter, room)));
    }

    #[test]
    fn the_output_trails_by_the_stated_lag_at_most(
        (setup, from_hz, to_hz) in any_setup(),
        edges in prop::sample::select(Edges::ALL),
        spare_frames in prop::option::of(0_usize..3000),
    ) {
        let mut setup = setup.edges(edges);
        let least = setup.clone().schedule(Schedule::RealTime).converter().unwrap().max_lag_frames();
        if let Some(spare_frames) = spare_frames {
            setup = setup.max_lag(least + spare_frames);
        }
        let mut converter = setup.converter().unwrap();
        let stated = converter.max_lag_frames();
        prop_assert!(spare_frames.is_none_or(|spare_frames| stated <= least + spare_frames));

        let (mut output, mut written, mut worst) = (vec![0.0_f32; converter.max_output_frames(1)], 0, 0.0_f64);
        for read in 1..2 * (stated as u64 + 50) * from_hz / to_hz {
            written += converter.process(&[0.5_f32], &mut output).frames_written;
            worst = worst.max(read as f64 * to_hz as f64 / from_hz as f64 - written as f64);
        }
        prop_assert!(worst <= stated as f64, "{worst} of {stated}");
        // Input comes in whole frames, each of which may be many of the output.
        let slack = 8.0 * (to_hz as f64 / from_hz as f64).max(1.0);
        prop_assert!(edges == Edges::Predict || worst > 0.95 * stated as f64 - slack, "{worst} of {stated}");
    }
}

#[test]
fn short_blocks_are_as_clean_as_long_ones() {
    for (from_hz, to_hz) in
        [(44_100, 48_000), (48_000, 44_100), (96_000, 32_000), (32_000, 48_000), (44_100, 48_001)]
    {
        for (quality, frames) in [(Quality::High, 600), (Quality::Master, 1300), (Quality::Ultra, 7000)] {
            let setup = Setup::new(from_hz, to_hz).quality(quality);
            let mut converter = setup.max_lag(frames).converter().unwrap();
            assert!(
                converter.max_lag_frames() as f64 > converter.delay_frames() + 100.0,
                "it uses no blocks"
            );
            let hertz = (quality.passband() * f64::from(from_hz.min(to_hz)) / 2.0) as u32;
            let output = converter.convert(&tone(hertz, from_hz as usize / 2, from_hz));
            let middle = &output[7000..9000];
            let residual_db = fit(middle, |frame| phase(hertz, 7000 + frame, to_hz)).residual_db;
            let error_db = level_db(
                middle.iter().zip(&tone(hertz, 9000, to_hz)[7000..]).map(|(out, exact)| out - exact),
            );
            assert!(
                residual_db < quality.residual_db() && error_db < quality.error_db(),
                "{converter:?} {quality}"
            );
        }
    }
}

#[test]
fn a_stream_takes_all_of_exactly_sized_buffers_and_fills_them_if_it_keeps_its_delay() {
    for (from_hz, to_hz, speeds) in CASES {
        for (keep_delay, block) in [(false, 7), (false, 516), (true, 7), (true, 480), (true, 5000)] {
            let mut stream =
                Setup::new(from_hz, to_hz).keep_delay(keep_delay).varispeed(speeds.clone()).unwrap();
            for (frames, room) in exact_blocks(block, from_hz.into(), to_hz.into()) {
                let progress = stream.process(&vec![0.5_f32; frames], &mut vec![0.0_f32; room]);
                assert_eq!(progress.frames_read, frames, "{from_hz} -> {to_hz} {keep_delay} {block}");
                assert!(!keep_delay || progress.frames_written == room, "{from_hz} -> {to_hz} {block}");
            }
        }
    }
}

#[test]
fn a_stream_keeps_the_delay_that_it_states() {
    for (from_hz, to_hz, speeds) in CASES {
        let mut stream = Setup::new(from_hz, to_hz).keep_delay(true).varispeed(speeds.clone()).unwrap();
        for speed in [*speeds.start(), *speeds.end()] {
            stream.reset();
            stream.set_speed(speed);
            let (delay_frames, mut output) = (stream.buffered_frames(), vec![0.0; 5000]);
            assert!(delay_frames > 50.0 && stream.input_needed(1) <= 1);
            stream.process(&tone(440, stream.input_needed(5000), from_hz), &mut output);
            let heard = |frame: usize| {
                (4000 + frame) as f64 * speed / f64::from(to_hz) - delay_frames / f64::from(from_hz)
            };
            let radians = fit(&output[4000..], |frame| TAU * 440.0 * heard(frame)).radians;
            assert!(radians.abs() < 1e-6, "{from_hz} -> {to_hz} at {speed}: {radians}");
        }
    }
}

#[test]
fn a_stream_ends_although_empty_blocks_come_while_it_finishes() {
    let mut stream = Setup::new(44_100, 48_000).varispeed(0.5..=2.0).unwrap();
    let mut written = stream.process(&noise(1470, 1), &mut [0.0; 2000]).frames_written;
    for _ in 0..100 {
        written += stream.finish(&mut [0.0; 10]) + stream.process(&[0.0; 0], &mut [0.0; 10]).frames_written;
    }
    assert_eq!(written, 1600);
}

#[test]
fn input_after_a_stream_has_finished_follows_a_silence_unless_it_is_reset() {
    let mut stream = Setup::new(44_100, 48_000).varispeed(0.5..=2.0).unwrap();
    let [first, continued, afresh] = [false, false, true].map(|is_reset| {
        if is_reset {
            stream.reset();
        }
        let mut output = vec![0.0_f32; 2000];
        let mut written = stream.process(&[0.5_f32; 1470], &mut output).frames_written;
        written += stream.finish(&mut output[written..]);
        output.truncate(written);
        output
    });
    let gap_frames = continued.len() - first.len();
    assert!(first == afresh && (100..400).contains(&gap_frames), "{gap_frames}");
    assert!(continued[gap_frames / 2].abs() < 0.01 && (continued[gap_frames + 800] - 0.5).abs() < 0.001);
}

#[test]
fn an_elastic_stream_has_the_same_bits_and_the_delay_of_its_present_speed() {
    let input = noise(60_000, 1);
    for &phase in Phase::ALL {
        let setup = Setup::new(96_000, 48_000).phase(phase);
        let [(rigid, rigid_delay), (elastic, elastic_delay)] = [false, true].map(|is_elastic| {
            let mut stream = setup.varispeed(0.0..=16.0).unwrap();
            stream.set_elastic(is_elastic);
            stream.reset();
            let (mut read, mut output) = (0, vec![0.0; 8 * 600]);
            let moves =
                [(0.5, 0), (16.0, 0), (0.1, 0), (16.0, 900), (0.0, 700), (3.0, 50), (1.3, 0), (1.0, 0)];
            for ((speed, ramp_frames), part) in moves.into_iter().zip(output.chunks_mut(600)) {
                stream.ramp_speed(speed, ramp_frames);
                for block in part.chunks_mut(7) {
                    let (frames, room) = (stream.input_needed(block.len()), block.len());
                    let progress = stream.process(&input[read..read + frames], block);
                    assert_eq!(progress, Progress { frames_read: frames, frames_written: room });
                    read += frames;
                }
            }
            (output, stream.buffered_frames())
        });
        assert!(rigid == elastic, "{phase}");
        let mut narrow = setup.varispeed(0.0..=1.0).unwrap();
        narrow.process(&input, &mut [0.0; 600]);
        assert!((elastic_delay - narrow.buffered_frames()).abs() < 1.0, "{phase}: {elastic_delay}");
        assert!(rigid_delay > elastic_delay + 200.0, "{phase}: {rigid_delay}");
    }
}

#[test]
fn a_stream_foretells_its_position_through_a_ramp() {
    let mut stream = Setup::new(48_000, 48_000).varispeed(0.5..=2.0).unwrap();
    for speed in [2.0, 0.5, 1.0] {
        stream.ramp_speed(speed, 300);
        for foretold in Vec::from_iter((0..200).map(|frames| stream.position_after(frames))) {
            assert!((stream.position() - foretold).abs() < 1e-8);
            stream.process(&[0.0; 1000], &mut [0.0]);
        }
    }
}
