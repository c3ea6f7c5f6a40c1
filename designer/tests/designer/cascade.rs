//! Hagerty's and Singh's cascades, and plans for other pairs of rates.

use resinc_designer::cascade::{
    CascadeSpec, Design, ErrorRule, Factor, Factorings, Plan, Planner, Sharp, StopEdges, StructureKind,
    Weights,
};
use resinc_designer::lowpass::Method;
use resinc_designer::response::{CascadeResponse, decibels, play_tone};
use resinc_engine::bank::{Bank, Spec, Stage};
use resinc_engine::{Quality, Setup};
use resinc_signal::level::smaller;

fn factors(text: &str) -> Vec<Factor> {
    text.split(' ').map(|factor| factor.parse().unwrap()).collect()
}

/// As the papers work: polyphase stages of either parity.
fn planner(spec: CascadeSpec, stages: Option<&str>) -> Planner {
    let mut planner = Planner::new(spec);
    planner.factorings = stages.map_or(Factorings::Hagerty, |stages| Factorings::Forced(factors(stages)));
    planner.structure = Some(StructureKind::Polyphase);
    planner.odd_lengths = false;
    planner
}

fn winner(planner: &Planner) -> Plan {
    planner.plans().unwrap().remove(0)
}

fn design(planner: &Planner) -> Design {
    planner.design(&winner(planner), &mut |_, _| ()).unwrap()
}

fn lengths(plan: &Plan) -> Vec<usize> {
    plan.stages.iter().map(|stage| stage.cost.storage).collect()
}

fn stop_edges(plan: &Plan) -> Vec<f64> {
    plan.stages.iter().map(|stage| stage.spec.lowpass.stop_hz).collect()
}

/// Multiplications, additions and delay, had the stages these `lengths`.
fn cost_with(plan: &Plan, lengths: &[usize]) -> (f64, f64, f64) {
    let costs = plan.stages.iter().zip(lengths).map(|(stage, &length)| stage.spec.polyphase_cost(length));
    let cost: resinc_designer::cascade::Cost = costs.sum();
    (cost.multiplications.round(), cost.additions.round(), cost.delay_frames)
}

fn decimator() -> CascadeSpec {
    CascadeSpec::new(4000, 200, 40.0, 50.0, 1e-2, 1e-6)
}

fn cd_to_dat() -> CascadeSpec {
    let mut spec = CascadeSpec::new(44_100, 48_000, 20e3, 22e3, 1e-2, 1e-6);
    spec.errors = ErrorRule::Absolute;
    spec
}

#[test]
fn hagertys_single_stage_decimator() {
    let planner = planner(decimator(), Some("1/20"));
    let plan = winner(&planner);
    assert_eq!(
        (plan.cost.storage, plan.cost.multiplications, plan.cost.additions),
        (1734, 173_400.0, 346_600.0)
    );
    assert_eq!(lengths(&design(&planner).plan), [1761]);
}

#[test]
fn hagertys_tables_two_and_three() {
    let [two, three] = ["1/5 1/2 1/2", "1/5 1/2 1/2 1/1"].map(|stages| planner(decimator(), Some(stages)));
    let (plain, extra) = (winner(&two), winner(&three));
    assert_eq!((stop_edges(&plain), lengths(&plain)), (vec![750.0, 350.0, 50.0], vec![25, 8, 191]));
    assert_eq!((stop_edges(&extra), lengths(&extra)), (vec![750.0, 350.0, 150.0, 50.0], vec![26, 9, 15, 97]));
    assert!(extra.has_extra_lowpass() && !plain.has_extra_lowpass());

    let (published_two, published_three) =
        (cost_with(&plain, &[25, 12, 191]), cost_with(&extra, &[26, 13, 15, 97]));
    assert_eq!((published_two.0, published_two.1), (32_000.0, 61_600.0));
    assert_eq!((published_three.0, published_three.1), (24_600.0, 46_800.0));
    assert!((published_three.2 - published_two.2 - 4.15).abs() < 1e-9);

    let (least_plain, least_extra) = (design(&two).plan, design(&three).plan);
    assert_eq!((lengths(&least_plain), lengths(&least_extra)), (vec![30, 10, 196], vec![30, 10, 17, 99]));
    for (plain, extra) in [(plain, extra), (least_plain, least_extra)] {
        assert_eq!((100.0 - 100.0 * extra.cost.storage as f64 / plain.cost.storage as f64).round(), 34.0);
    }
}

#[test]
fn the_search_finds_the_extra_lowpass() {
    let plan = winner(&planner(decimator(), None));
    assert!(plan.has_extra_lowpass() && plan.sharp == Sharp::Last);
    assert!(plan.score <= winner(&planner(decimator(), Some("1/5 1/2 1/2 1/1"))).score);
}

#[test]
fn hagertys_cd_to_dat() {
    let mut planner = planner(cd_to_dat(), None);
    (planner.weights, planner.max_taps) = (Weights { additions: 1.0, ..Weights::NONE }, 400);
    planner.extra_lowpass = Some(false);
    let plan = winner(&planner);
    assert_eq!((plan.factors(), plan.sharp), (factors("2/1 4/1 20/147"), Sharp::First));
    assert_eq!((stop_edges(&plan), lengths(&plan)), (vec![22e3, 66.2e3, 330.8e3], vec![286, 52, 179]));
    assert_eq!(
        (plan.cost.multiplications.round(), plan.cost.additions.round()),
        (17_628_600.0, 17_139_600.0)
    );
    assert!((plan.cost.delay_frames - 81.63).abs() < 0.005);

    let design = design(&planner);
    assert_eq!(lengths(&design.plan), [287, 54, 168]);
    assert_eq!(design.plan.cost.delay_frames.round(), 82.0);
    assert!(design.errors.pass * 160.0 <= 1e-2 && decibels(design.errors.stop) < -126.0);

    planner.weights = Weights { storage: 1.0, ..Weights::NONE };
    let smallest = winner(&planner);
    assert_eq!((smallest.factors(), smallest.cost.storage), (factors("2 2 2 2 2 5/147"), 398));
}

#[test]
fn singhs_plans_with_correct_edges() {
    let mut spec = CascadeSpec::new(96_000, 44_100, 20e3, 22_050.0, 1e-2, 1e-5);
    spec.stop_edges = StopEdges::LowerRate;
    for (stages, expected, thousands) in [
        ("7:8 7:5 3:8", [66, 58, 711], 12_218.0),
        ("7:8 3:4 7:10", [66, 50, 889], 7443.0),
        ("3:1 7:10 7:32", [21, 52, 2841], 21_412.0),
        ("3:1 7:20 7:16", [21, 142, 1421], 13_013.0),
        ("3:1 7:32 7:10", [21, 398, 889], 11_199.0),
    ] {
        let mut planner = planner(spec, Some(stages));
        (planner.sharp, planner.method) = (Some(Sharp::Last), Method::Equiripple);
        let plan = winner(&planner);
        assert_eq!((lengths(&plan), (plan.cost.multiplications / 1e3).round()), (expected.into(), thousands));
        if stages == "3:1 7:20 7:16" {
            assert_eq!(lengths(&design(&planner).plan), [23, 155, 1439]);
        }
    }
}

#[test]
fn the_measurement_catches_singhs_alias() {
    use resinc_designer::lowpass::{Length, LowpassSpec, Options};
    let stage = |(up, down, input_hz, taps): (u32, u32, f64, usize)| {
        let spec = LowpassSpec::new(input_hz * f64::from(up), 20e3, input_hz - 22_050.0, 1e-3, 1e-3);
        let options = Options { length: Length::Exactly(taps), ..Options::default() };
        Stage::polyphase(up, down, spec.design(options, &mut |_| ()).unwrap().taps)
    };
    let stages = [(3, 1, 96e3, 19), (7, 20, 288e3, 28), (7, 16, 100.8e3, 40)].map(stage).into();
    let spec = Spec { pass_hz: 20e3, stop_hz: 22_050.0, pass_error: 1e-2, stop_error: 1e-4 };
    let response =
        CascadeResponse::new(&Bank { input_rate_hz: 96_000, output_rate_hz: 44_100, spec, stages }).unwrap();
    assert!(decibels(response.tone(30e3).spur) > -3.0, "{:?}", response.tone(30e3));
    assert!(response.errors().stop > 0.9);
}

#[test]
fn every_plan_offered_meets_its_spec() {
    for (from_hz, to_hz, stop_hz) in [
        (44_100, 48_000, 22_050.0),
        (96_000, 44_100, 22_050.0),
        (32_000, 44_100, 16e3),
        (48_000, 768_000, 28e3),
        (192_000, 48_000, 28e3),
        (48_000, 48_000, 18e3),
        (2_822_400, 48_000, 20e3),
    ] {
        let planner = Planner::new(CascadeSpec::new(from_hz, to_hz, 13e3, stop_hz, 1e-2, 1e-4));
        let plans = planner.plans().unwrap();
        assert!(plans.is_sorted_by_key(|plan| plan.score));
        for plan in plans.iter().step_by(5) {
            let design = planner.design(plan, &mut |_, _| ()).unwrap();
            assert!(design.errors.pass <= 1e-2 && design.errors.stop <= 1e-4);
            let tightest =
                design.plan.stages.iter().map(|stage| stage.spec.lowpass.stop_error).fold(1.0, smaller);
            assert!(tightest > 0.3e-4, "wrong edges would need far deeper stopbands: {:?}", plan.factors());
        }
    }
}

#[test]
fn a_quality_limits_the_power_sum() {
    let design = design(&Planner::new(CascadeSpec::for_quality(44_100, 48_000, Quality::Master)));
    assert!(decibels(design.errors.residual) <= -180.0);
    assert_eq!(Bank::from_bytes(&design.bank.to_bytes()), Ok(design.bank));
}

#[test]
fn a_design_for_exact_plays_within_its_whole_error() {
    let bank = design(&Planner::new(CascadeSpec::for_quality(48_000, 32_000, Quality::Exact))).bank;
    let mut converter = Setup::from_bank(bank).converter().unwrap();
    for hertz in [997, 15_968, 16_001] {
        let tone = play_tone(&mut converter, [48_000, 32_000], hertz);
        let error = (tone.gain - f64::from(hertz < 16_000)).abs() + tone.residual;
        assert!(decibels(error) < -270.0, "{hertz} Hz: {error:e}");
    }
}

#[test]
fn each_weight_lowers_its_own_cost() {
    let mut planner = Planner::new(CascadeSpec::new(96_000, 44_100, 20e3, 22_050.0, 1e-2, 1e-5));
    let mut cost = |weights| {
        planner.weights = weights;
        winner(&planner).cost
    };
    let quick = cost(Weights { multiplications: 1.0, ..Weights::NONE });
    let small = cost(Weights { storage: 1.0, ..Weights::NONE });
    let prompt = cost(Weights { delay: 1.0, ..Weights::NONE });
    assert!(quick.multiplications < small.multiplications && quick.multiplications < 7_443e3);
    assert!(small.storage < quick.storage && prompt.delay_frames < small.delay_frames);
}

#[test]
fn impossible_plans_say_why() {
    let forced = |stages| planner(cd_to_dat(), Some(stages));
    let free = |from_hz, to_hz, pass_hz, stop_hz| {
        Planner::new(CascadeSpec::new(from_hz, to_hz, pass_hz, stop_hz, 1e-2, 1e-6))
    };
    for (planner, words) in [
        (forced("2/1 4/1"), "160/147"),
        (forced("20/147 8/1"), "alias"),
        (forced("4/2 80/147"), "lowest terms"),
        (forced("0/1"), "lowest terms"),
        (free(44_100, 48_000, 20e3, 30e3), "no alias"),
        (free(44_100, 48_000, 22_049.999, 22_050.0), "widen"),
        (free(44_100, 65_537, 20e3, 22e3), "prime factor 65537"),
        (free(24_575_999, 24_576_000, 20e3, 22e3), "simpler ratio"),
        (free(0, 48_000, 20e3, 22e3), "input rate"),
    ] {
        let message = planner.plans().unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}
