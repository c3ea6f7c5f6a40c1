//! Singh's and Blok's figures, and the planner's use of their structures.

use resinc_engine::Phase;
use resinc_engine::bank::{Bank, Masking, Spec, Stage, Structure};

use crate::cascade::{CascadeSpec, Design, Factor, Factorings, Planner, StructureKind};
use crate::lowpass::{LowpassSpec, Method, kaiser_window};
use crate::response::{Spectrum, decibels};
use crate::simulate::{Signal, Simulation};
use crate::structures::{
    BandPlan, Fold, MaskingPlan, Operations, OrderRule, Ripples, masked_response, singh_orders,
    structure_name,
};

const THREE_FIFTHS: Factor = Factor { up: 3, down: 5 };
const SIXTEEN: Factor = Factor { up: 16, down: 1 };

/// Multiplications and additions in a block of three outputs.
fn per_block(work: Operations) -> (f64, f64) {
    ((3.0 * work.multiplications).round(), (3.0 * work.additions).round())
}

fn factors(text: &str) -> Vec<Factor> {
    text.split(' ').map(|factor| factor.parse().unwrap()).collect()
}

/// Blok's 48 to 768 kHz, with a ripple of 0.1 dB from peak to peak.
fn blok(pass_hz: f64) -> LowpassSpec {
    LowpassSpec::new(768e3, pass_hz, 48e3 - pass_hz, 0.005_756_4, 1e-5)
}

fn designed(spec: &LowpassSpec, stretch: u32, ripples: Ripples) -> Masking {
    MaskingPlan::new(spec, stretch, ripples).unwrap().design(Method::Equiripple, false, &mut |_| ()).unwrap()
}

fn lengths(masking: &Masking) -> [usize; 3] {
    [masking.prototype.len(), masking.mask.len(), masking.complement_mask.len()]
}

fn best(planner: &Planner) -> Design {
    planner.design(&planner.plans().unwrap()[0], &mut |_, _| ()).unwrap()
}

#[test]
fn singhs_three_fifths_matrix() {
    let fold = Fold::new(THREE_FIFTHS, 27);
    let shapes: Vec<_> = fold.parts().iter().map(|part| (part.rows.clone(), part.lags.clone())).collect();
    assert_eq!(shapes, [(0..2, -1..=8), (2..3, -3..=5)]);
    let row = |row, lags: std::ops::RangeInclusive<i64>| -> Vec<i64> {
        lags.map(|lag| fold.tap(row, lag).map_or(-1, |index| index.min(26 - index) as i64)).collect()
    };
    assert_eq!(row(0, -1..=8), [-1, 0, 3, 6, 9, 12, 11, 8, 5, 2]);
    assert_eq!(row(1, -1..=8), [2, 5, 8, 11, 12, 9, 6, 3, 0, -1]);
    assert_eq!(row(2, -3..=5), [1, 4, 7, 10, 13, 10, 7, 4, 1]);
    assert_eq!(per_block(fold.operations()), (15.0, 28.0));
    assert_eq!(per_block(fold.lth_band_operations(3)), (10.0, 20.0));
}

#[test]
fn every_part_reads_the_same_backwards_and_holds_every_tap() {
    for (up, down, length) in
        (1..=9).flat_map(|up| (1..=9).flat_map(move |down| (1..=41).map(move |n| (up, down, n))))
    {
        let fold = Fold::new(Factor { up, down }, length);
        let mut taps = 0;
        for part in fold.parts() {
            for (row, lag) in part.rows.clone().flat_map(|row| part.lags.clone().map(move |lag| (row, lag))) {
                let mirror = fold.tap(
                    part.rows.start + part.rows.end - 1 - row,
                    part.lags.start() + part.lags.end() - lag,
                );
                assert_eq!(fold.tap(row, lag), mirror.map(|index| length - 1 - index));
                taps += usize::from(mirror.is_some());
            }
        }
        assert_eq!(taps, length, "{up}/{down}");
    }
}

#[test]
fn singhs_tables_5_1_and_5_2() {
    for (order, polyphase, folded, band_below, band_above) in [
        (25, (26.0, 23.0), (18.0, 29.0), (10.0, 20.0), (10.0, 20.0)),
        (35, (36.0, 33.0), (19.0, 36.0), (15.0, 29.0), (14.0, 28.0)),
        (97, (98.0, 95.0), (54.0, 89.0), (34.0, 68.0), (34.0, 68.0)),
        (125, (126.0, 123.0), (64.0, 126.0), (45.0, 89.0), (44.0, 88.0)),
        (191, (192.0, 189.0), (97.0, 192.0), (67.0, 133.0), (66.0, 132.0)),
        (237, (238.0, 235.0), (121.0, 240.0), (80.0, 160.0), (83.0, 165.0)),
    ] {
        let fold = |order: usize| Fold::new(THREE_FIFTHS, order + 1);
        assert_eq!(per_block(Operations::polyphase(THREE_FIFTHS, order + 1)), polyphase);
        assert_eq!(per_block(fold(order).operations()), folded);
        assert_eq!(per_block(fold(order - 1).lth_band_operations(3)), band_below);
        assert_eq!(per_block(fold(order + 1).lth_band_operations(3)), band_above);
    }
}

#[test]
fn folding_loses_when_the_filter_is_short_beside_the_factors() {
    let factor = Factor { up: 147, down: 160 };
    let fold = Fold::new(factor, 3001);
    let works = [fold.operations(), fold.unpadded_operations(), Operations::polyphase(factor, 3001)];
    assert_eq!(works.map(|work| (work.multiplications * 10.0).round()), [733.0, 191.0, 204.0]);
}

#[test]
fn singhs_third_band_filter_passes_a_tone_and_an_alias() {
    let tap = |index: i32| {
        let time = f64::from((index - 13).abs());
        let sinc = (std::f64::consts::PI * time / 3.0).sin() / (std::f64::consts::PI * time);
        match index - 13 {
            0 => 1.0 / 3.0,
            offset if offset % 3 == 0 => 0.0,
            _ => sinc * kaiser_window(2.2, time / 13.0),
        }
    };
    let stage = Stage {
        up: 3,
        down: 5,
        phase: Phase::Linear,
        structure: Structure::Folded((0..27).map(tap).collect()),
    };
    assert_eq!(per_block(Operations::of(&stage)), (10.0, 20.0));
    let spec = Spec { pass_hz: 20e3, stop_hz: 28.8e3, pass_error: 0.1, stop_error: 0.1 };
    let bank = Bank { input_rate_hz: 96_000, output_rate_hz: 57_600, spec, stages: vec![stage] };
    let residue = |hertz| Simulation::new(Signal::Tones(vec![hertz])).run(&bank).unwrap().residue.unwrap();
    assert!(residue(12e3).snr_db >= 30.0);
    let alias = residue(36e3);
    assert!((alias.spur_hz - 21_600.0).abs() < 10.0 && alias.spur_db > -0.5);
}

#[test]
fn singhs_table_5_3() {
    for (stages, published, published_cost, corrected, corrected_cost) in [
        ("147:320", &[838][..], 36_956.0, &[22_029][..], 6609.0),
        ("7:8 7:5 3:8", &[40, 45, 15], 7802.0, &[52, 45, 551], 9523.0),
        ("7:8 3:4 7:10", &[40, 20, 68], 7619.0, &[52, 39, 689], 5823.0),
        ("3:1 7:1 7:320", &[18, 27, 23], 10_518.0, &[18, 27, 22_029], 148_677.0),
        ("3:2 7:1 7:160", &[18, 32, 24], 7394.0, &[18, 32, 11_015], 75_065.0),
        ("3:1 7:10 7:32", &[18, 27, 29], 8450.0, &[18, 41, 2203], 16_919.0),
        ("3:1 7:20 7:16", &[18, 27, 39], 6170.0, &[18, 110, 1102], 10_371.0),
        ("3:1 7:32 7:10", &[18, 27, 68], 6428.0, &[18, 308, 689], 8952.0),
    ] {
        for (rule, orders, thousands) in [
            (OrderRule::Published, published, published_cost),
            (OrderRule::Corrected, corrected, corrected_cost),
        ] {
            let found = singh_orders(96e3, &factors(stages), [20e3, 22_050.0], 3.2, rule).unwrap();
            assert_eq!(found.iter().map(|stage| stage.order).collect::<Vec<_>>(), orders, "{stages}");
            let cost: f64 = found.iter().map(|stage| stage.multiplications).sum();
            assert_eq!((cost / 1e3).round(), thousands, "{stages}");
        }
    }
}

#[test]
fn lth_band_filters_have_exact_zeros_and_meet_their_spec() {
    for (bands, stop_error) in [(2, 1e-3), (2, 1e-6), (2, 1e-10), (3, 1e-5), (7, 1e-8)] {
        let spec = LowpassSpec::new(48e3 * f64::from(bands), 20e3, 29e3, 1e-3, stop_error);
        let plan = BandPlan::best(&spec).unwrap();
        assert_eq!(plan.bands(), bands);
        let taps = plan.design(Method::Automatic, &mut |_| ()).unwrap();
        assert!(spec.excess(spec.measure(&taps)) <= 1.0 && taps.iter().eq(taps.iter().rev()));
        let spaced: Vec<f64> = taps[taps.len() / 2..].iter().step_by(bands as usize).copied().collect();
        assert!(spaced[0] == 1.0 / f64::from(bands) && spaced[1..].iter().all(|tap| *tap == 0.0));
        assert_eq!(plan.products(taps.len()), taps.iter().filter(|tap| **tap != 0.0).count());
    }
    let stops_at_nyquist = LowpassSpec::new(88_200.0, 20e3, 22_050.0, 1e-3, 1e-6);
    assert!(BandPlan::new(&stops_at_nyquist, 2).unwrap_err().to_string().contains("between the edges"));
}

#[test]
fn bloks_i_fir() {
    let spec = blok(20e3);
    let without_complement =
        MaskingPlan::all(&spec, Ripples::Shared).filter(|plan| plan.complement_mask.is_none());
    assert_eq!(MaskingPlan::shortest(without_complement, Method::Equiripple).unwrap().stretch, 6);
    assert_eq!(lengths(&designed(&spec, 6, Ripples::Shared)), [70, 46, 0]);
    assert_eq!(lengths(&designed(&spec, 8, Ripples::Shared)), [52, 70, 0]);
    let odd =
        MaskingPlan::new(&spec, 8, Ripples::Shared).unwrap().design(Method::Equiripple, true, &mut |_| ());
    assert_eq!(lengths(&odd.unwrap()), [53, 71, 0]);
}

#[test]
fn bloks_23_397_199() {
    let spec = blok(20e3);
    let plan = MaskingPlan::new(&spec, 24, Ripples::Full).unwrap();
    let edges =
        [plan.prototype, plan.mask, plan.complement_mask.unwrap()].map(|spec| (spec.pass_hz, spec.stop_hz));
    assert_eq!(edges, [(0.125 * 32e3, 0.375 * 32e3), (12e3, 20e3), (20e3, 36e3)]);
    let masking = designed(&spec, 24, Ripples::Full);
    assert_eq!(lengths(&masking), [23, 397, 199]);
    let errors = spec.measure(&masked_response(&masking, 1.0));
    assert!((errors.pass - 0.0056).abs() < 5e-5 && (decibels(errors.stop) + 100.07).abs() < 0.02);
    assert_eq!(lengths(&designed(&spec, 24, Ripples::Shared)), [27, 411, 207]);
}

#[test]
fn bloks_sharp_design_meets_100_db_in_under_1700_operations() {
    let spec = blok(23.9e3);
    assert_eq!(spec.herrmann_length().ceil(), 15_106.0);
    assert_eq!(
        MaskingPlan::shortest(MaskingPlan::all(&spec, Ripples::Shared), Method::Equiripple).unwrap().stretch,
        40
    );
    let per_input = |lengths| 16.0 * Operations::masking(SIXTEEN, 40, lengths).multiplications;
    assert_eq!(per_input([585, 330, 334]), 1587.0);

    let masking = designed(&spec, 40, Ripples::Shared);
    assert_eq!((lengths(&masking), per_input(lengths(&masking))), ([619, 341, 341], 1642.0));
    assert!(spec.excess(spec.measure(&masked_response(&masking, 1.0))) <= 1.0);

    let unsafe_split = designed(&spec, 40, Ripples::Full);
    assert_eq!(lengths(&unsafe_split), [579, 330, 330]);
    assert!(spec.measure(&masked_response(&unsafe_split, 1.0)).stop > 1.5e-5);
}

#[test]
fn the_planner_masks_bloks_converter_both_ways() {
    for (from_hz, to_hz, factor) in [(48_000, 768_000, "16/1"), (768_000, 48_000, "1/16")] {
        let mut planner = Planner::new(CascadeSpec::new(from_hz, to_hz, 23.9e3, 24.1e3, 0.005_756_4, 1e-5));
        planner.factorings = Factorings::Forced(factors(factor));
        let design = best(&planner);
        assert_eq!(design.plan.stages[0].structure, StructureKind::Masking);
        assert!(design.plan.cost.multiplications / 48e3 < 1700.0 && design.errors.stop <= 1e-5);

        let run = Simulation::new(Signal::Tones(vec![23.9e3])).run(&design.bank).unwrap();
        assert!(run.tones[0].gain_db.abs() <= 0.0502 && run.residue.unwrap().spur_db <= -100.0);
    }
}

#[test]
fn every_structure_can_be_forced_and_runs_as_designed() {
    let spec = CascadeSpec::new(48_000, 384_000, 20e3, 24e3, 1e-2, 1e-5);
    let free = best(&Planner::new(spec)).plan.score;
    let names = ["polyphase", "folded", "half-band", "lth-band", "folded-lth-band", "i-fir", "masking"];
    for (&structure, name) in StructureKind::ALL.iter().zip(names) {
        let mut planner = Planner::new(spec);
        planner.structure = Some(structure);
        let design = best(&planner);
        assert!(design.plan.stages.iter().any(|stage| stage.structure == structure));
        let named = |name| design.bank.stages.iter().any(|stage| structure_name(stage) == name);
        assert!(named(name) || (name == "lth-band" && named("half-band")), "{name}");
        assert!(free <= 1.1 * design.plan.score, "{structure:?}");
        let estimate = planner.plans().unwrap()[0].cost.multiplications;
        assert!((0.75..1.3).contains(&(design.plan.cost.multiplications / estimate)), "{structure:?}");

        let answer = Simulation::new(Signal::Impulse).run(&design.bank).unwrap().output;
        let errors = Spectrum::new(&answer).band_errors(20.0 / 384.0, 24.0 / 384.0, 8.0);
        assert!(errors.pass <= 8.0 * 1e-2 && errors.stop <= 8.0 * 1.001e-5, "{structure:?}: {errors:?}");
    }
}

#[test]
fn an_unusable_stretch_is_refused() {
    // With K = 16 the transition band straddles the border between two repeats.
    for stretch in [0, 1, 16, 5000] {
        assert!(
            MaskingPlan::new(&blok(20e3), stretch, Ripples::Shared)
                .unwrap_err()
                .to_string()
                .contains("spacing")
        );
    }
}
