//! Folded, sparse, masking and partitioned stages give what their impulse responses say, and keep the promises.

use proptest::prelude::*;
use resinc_engine::bank::{Masking, Stage, Structure};
use resinc_engine::{Converter, Phase, Schedule, Setup};

use crate::allocation::allocator_calls;
use crate::banks::{bank, stuff_convolve_discard};
use crate::pacing::needs_what_it_states;
use crate::restart::restarts_exactly;
use crate::signals::*;

const FACTORS: &[(u32, u32)] =
    &[(1, 1), (2, 1), (16, 1), (6, 1), (3, 5), (7, 2), (4, 3), (700, 1), (160, 147), (20, 147)];

fn stage((up, down): (u32, u32), structure: Structure) -> Stage {
    Stage { up, down, phase: Phase::Linear, structure }
}

fn folded(length: usize) -> Structure {
    let half = noise(length, 8);
    Structure::Folded((0..length).map(|index| half[index.min(length - 1 - index)]).collect())
}

fn any_structure() -> impl Strategy<Value = Structure> {
    let sparse = (1_usize..400, 2_usize..6).prop_map(|(length, bands)| {
        let taps = noise(length, 9).into_iter().enumerate();
        Structure::Sparse(taps.map(|(index, tap)| if index % bands == 0 { 0.0 } else { tap }).collect())
    });
    let masking =
        (1_u32..41, 1_usize..30, 1_usize..50, 0_usize..25).prop_map(|(stretch, prototype, mask, half)| {
            let complement = if half < 5 { 0 } else { 2 * half - 8 - mask % 2 };
            Structure::Masking(Masking {
                stretch,
                prototype: noise(prototype | usize::from(complement > 0), 10).into(),
                mask: noise(mask, 11).into(),
                complement_mask: noise(complement, 12).into(),
            })
        });
    prop_oneof![(1_usize..400).prop_map(folded), sparse, masking]
}

fn any_stage() -> impl Strategy<Value = Stage> {
    (prop::sample::select(FACTORS), any_structure(), any::<bool>()).prop_map(
        |(factors, structure, turned)| {
            let stage = stage(factors, structure);
            if turned { stage.transposed() } else { stage }
        },
    )
}

fn converter(stage: &Stage, channels: usize, keep_delay: bool) -> Converter {
    let setup = Setup::from_bank(bank(vec![stage.clone()])).channels(channels);
    setup.schedule(Schedule::RealTime).keep_delay(keep_delay).converter().unwrap()
}

/// Enough for several chunks on the faster side.
fn input_for(stage: &Stage, channels: usize) -> Vec<f64> {
    noise(channels * (1500 * stage.down / stage.up.max(stage.down)).max(3 * stage.down) as usize, 13)
}

fn assert_equals_definition(stage: &Stage) {
    let input = input_for(stage, 1);
    let output = converter(stage, 1, true).convert(&input);
    let mut expected = stuff_convolve_discard(input, stage);
    expected.resize(output.len(), 0.0);
    assert!(peak_difference(&output, &expected) < 1e-11, "{}/{} of {}", stage.up, stage.down, stage.length());
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_structure_equals_its_definition(stage in any_stage()) {
        assert_equals_definition(&stage);
    }

    #[test]
    fn trimmed_it_aligns_as_a_polyphase_stage_does(stage in any_stage()) {
        let (input, plain) = (input_for(&stage, 1), Stage::polyphase(stage.up, stage.down, stage.impulse_response()));
        let outputs = [&stage, &plain].map(|stage| converter(stage, 1, false).convert(&input));
        prop_assert!(peak_difference(&outputs[0], &outputs[1]) < 1e-11);
    }

    #[test]
    fn blocks_do_not_change_a_bit(
        stage in any_stage(),
        keep_delay in any::<bool>(),
        cuts in prop::collection::vec((prop_oneof![1_usize..4, 1_usize..900], prop_oneof![1_usize..4, 1_usize..900]), 1..4),
    ) {
        let input = input_for(&stage, 2);
        let mut converter = converter(&stage, 2, keep_delay);
        let cut = stream(&mut converter, 2, &input, &cuts);
        prop_assert_eq!(bits(&cut), bits(&converter.convert(&input)));
    }

    #[test]
    fn nothing_allocates_and_a_silent_channel_stays_silent(stage in any_stage()) {
        let input: Vec<f64> = input_for(&stage, 1).iter().flat_map(|sample| [*sample, 0.0]).collect();
        let mut converter = converter(&stage, 2, false);
        let mut output = vec![0.0_f64; 2 * converter.max_output_frames(input.len() / 2)];
        let calls = allocator_calls(|| {
            assert_eq!(converter.process(&input, &mut output).frames_read, input.len() / 2);
            converter.reset();
        });
        prop_assert_eq!(calls, 0);
        prop_assert!(output.iter().skip(1).step_by(2).all(|sample| *sample == 0.0));
    }

    #[test]
    fn it_restarts_exactly_and_states_the_input_that_it_needs(stage in any_stage(), keep_delay in any::<bool>()) {
        let mut converter = converter(&stage, 1, keep_delay);
        prop_assert!([1, 2, 100, 1, 7].into_iter().all(|room| needs_what_it_states(&mut converter, room)));
        prop_assert!(restarts_exactly(&mut converter, &input_for(&stage, 2), |length| vec![length / 3, length * 7 / 8]));
    }

    #[test]
    fn outputs_leave_as_their_inputs_arrive(stage in any_stage()) {
        let (up, down) = (stage.up as usize, stage.down as usize);
        let waits = matches!(stage.structure, Structure::Folded(_)) && up > 1;
        let mut converter = converter(&stage, 1, true);
        let (mut output, mut written) = (vec![0.0_f64; converter.max_output_frames(1)], 0);
        for frames in 1..2 * down + 3 {
            written += converter.process(&[0.5_f64], &mut output).frames_written;
            let usable = if waits { frames.saturating_sub(down - 1) } else { frames };
            prop_assert!(written >= usable * up / down);
        }
    }
}

#[test]
fn folding_holds_for_every_small_ratio_and_order() {
    let coprime = |&(up, down): &(u32, u32)| (2..=9).all(|factor| up % factor != 0 || down % factor != 0);
    for factors in (1..=9).flat_map(|up| (1..=9).map(move |down| (up, down))).filter(coprime) {
        (1..=41).for_each(|length| assert_equals_definition(&stage(factors, folded(length))));
    }
    for factors in [(147, 160), (160, 147), (20, 147)] {
        assert_equals_definition(&stage(factors, folded(3001)));
    }
}

#[test]
fn bloks_interpolator_and_decimator_hold_for_both_parities() {
    for (up, spacing, mask) in
        [2, 4, 6, 16].into_iter().flat_map(|up| [(up, 1, 30), (up, 3, 31), (up, 5, 30), (up, 5, 31)])
    {
        let filters = Masking {
            stretch: spacing * up / 2,
            prototype: noise(23, 1).into(),
            mask: noise(mask, 2).into(),
            complement_mask: noise(mask - 12, 3).into(),
        };
        let stage = stage((up, 1), Structure::Masking(filters));
        assert_equals_definition(&stage);
        assert_equals_definition(&stage.transposed());
    }
}

#[test]
fn long_filters_keep_the_promises_in_partitions() {
    // From 1537 taps in a branch on, there are long partitions too.
    for (up, down, branch) in [
        (1, 1, 321),
        (2, 1, 384),
        (1, 2, 385),
        (3, 2, 450),
        (1, 6, 330),
        (2, 1, 1700),
        (1, 2, 1601),
        (2, 3, 1600),
    ] {
        let stage = Stage::polyphase(up, down, noise((branch * up * down - 1) as usize, 14));
        let mono = noise(2 * (branch * down) as usize, 15);
        let output = converter(&stage, 1, true).convert(&mono);
        let mut expected = stuff_convolve_discard(mono.clone(), &stage);
        expected.resize(output.len(), 0.0);
        assert!(peak_difference(&output, &expected) < 1e-10, "{up}/{down} of {branch}");

        // Trimming the delay advances the stage.
        let sparse = Stage { structure: Structure::Sparse(stage.impulse_response().into()), ..stage.clone() };
        let [trimmed, direct] = [&stage, &sparse].map(|stage| converter(stage, 1, false).convert(&mono));
        assert!(peak_difference(&trimmed, &direct) < 1e-10, "{up}/{down} of {branch}, trimmed");

        let three: Vec<f64> = mono.iter().flat_map(|sample| [0.0, *sample, *sample]).collect();
        let expected: Vec<f64> = trimmed.iter().flat_map(|sample| [0.0, *sample, *sample]).collect();
        for cuts in [&[(1, 1)][..], &[(64, 900), (7, 3), (700, 65)]] {
            assert!(bits(&stream(&mut converter(&stage, 3, false), 3, &three, cuts)) == bits(&expected));
        }

        let mut converter = converter(&stage, 1, false);
        assert!([1, 2, 100, 1, 64, 7].into_iter().all(|room| needs_what_it_states(&mut converter, room)));
        assert!(restarts_exactly(&mut converter, &noise(4 * mono.len(), 16), |length| vec![
            length / 3,
            length * 7 / 8
        ]));
    }
}

#[test]
fn the_largest_factors_and_stretch_run() {
    let spaced = Masking {
        stretch: 65_536,
        prototype: [0.25, 0.5, 0.25].into(),
        mask: [1.0].into(),
        complement_mask: [0.5].into(),
    };
    for structure in [folded(3), Structure::Sparse([0.0].into()), Structure::Masking(spaced)] {
        for factors in [(65_536, 65_535), (17, 65_536)] {
            let mut converter = converter(&stage(factors, structure.clone()), 1, false);
            assert_eq!(converter.convert(&noise(70_000, 1)).len() as u64, converter.output_frames(70_000));
        }
    }
}
