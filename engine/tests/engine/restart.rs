//! A converter that takes up a stream in the middle.

use proptest::prelude::*;
use resinc_engine::{Converter, Edges, Quality, Setup};

use crate::signals::*;

/// Whether a restart at each of `frames` gives the rest of the whole conversion.
pub fn restarts_exactly(
    converter: &mut Converter,
    input: &[f64],
    frames: impl Fn(usize) -> Vec<usize>,
) -> bool {
    let whole = converter.convert(input);
    frames(whole.len()).into_iter().all(|frame| {
        let first = converter.restart_at(frame as u64) as usize;
        stream(converter, 1, &input[first.min(input.len())..], &[(1000, 700)]) == whole[frame..]
    })
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn a_restart_gives_the_same_bits_and_the_same_end(
        (setup, ..) in any_setup(),
        edges in prop::sample::select(Edges::ALL),
        keep_delay in any::<bool>(),
        share in 0.0..1.0,
    ) {
        let mut converter = setup.edges(edges).keep_delay(keep_delay && edges != Edges::Predict).converter().unwrap();
        let frames = |length: usize| vec![(share * length as f64) as usize, 1, length - 1, length];
        prop_assert!(restarts_exactly(&mut converter, &noise(50_000, 1), frames));
    }
}

#[test]
fn the_sharpest_qualities_restart_exactly() {
    for (from_hz, to_hz) in [(44_100, 48_000), (48_001, 44_100)] {
        for schedule in SCHEDULES {
            let mut converter =
                Setup::new(from_hz, to_hz).quality(Quality::Ultra).schedule(schedule).converter().unwrap();
            assert!(
                restarts_exactly(&mut converter, &noise(200_000, 2), |_| vec![170_001]),
                "{converter:?} {schedule:?}"
            );
        }
    }
}

#[test]
fn a_restart_a_year_on_reads_little_and_lands_on_the_phase_of_the_start() {
    const YEAR: u64 = 366 * 86_400;
    for (from_hz, to_hz) in [(44_100, 48_000), (44_100, 48_001), (192_000, 11_025)] {
        for schedule in SCHEDULES {
            let mut converter = Setup::new(from_hz, to_hz).schedule(schedule).converter().unwrap();
            let lead_frames = YEAR * u64::from(from_hz) - converter.restart_at(YEAR * u64::from(to_hz));
            assert!(lead_frames < u64::from(from_hz) / 2, "{converter:?} {schedule:?}");
            let input = tone(1000, 2 * from_hz as usize, from_hz);
            let mut output = [0.0; 2000];
            converter.process(&input[(u64::from(from_hz) - lead_frames) as usize..], &mut output);
            assert!(
                peak_difference(&output, &tone(1000, 2000, to_hz)) < 1.2e-4,
                "{converter:?} {schedule:?}"
            );
        }
    }
}

#[test]
fn no_frame_is_too_far_to_ask_about() {
    for (from_hz, to_hz) in [(409_600, 100), (100, 409_600), (48_000, 48_000)] {
        let mut converter = Setup::new(from_hz, to_hz).converter().unwrap();
        assert!(converter.restart_at(u64::MAX) > 1 << 37 && converter.input_needed(usize::MAX) > 1 << 19);
        assert_eq!(converter.process(&[0.0; 100], &mut [0.0; 100]).frames_read, 100);
    }
}
