//! Cascades with minimum phase, as the engine plays them.

use resinc_designer::DesignError;
use resinc_designer::cascade::{CascadeSpec, ErrorRule, Planner};
use resinc_designer::response::play_tone;
use resinc_engine::{Phase, Schedule, Setup};
use tempfile::tempdir;

use crate::run::{design, own_bank};

#[test]
fn minimum_phase_meets_the_spec_with_a_fraction_of_the_delay() {
    for (from_hz, to_hz, pass_error, stop_error) in
        [(44_100, 48_000, 1e-3, 1e-6), (192_000, 48_000, 1e-7, 1e-8), (48_000, 96_000, 1e-6, 1e-2)]
    {
        let mut planner = Planner::new(CascadeSpec::new(from_hz, to_hz, 20e3, 22e3, pass_error, stop_error));
        planner.spec.errors = ErrorRule::PowerSum;
        let linear_frames = planner.plans().unwrap()[0].cost.delay_frames;
        planner.phase = Phase::Minimum;
        let plans = planner.plans().unwrap();
        let (index, design) = planner.design_first(&plans, &mut |_, _, _| ()).unwrap();
        assert!(design.bank.stages.iter().all(|stage| stage.phase == Phase::Minimum));

        let mut converter = Setup::from_bank(design.bank).schedule(Schedule::RealTime).converter().unwrap();
        for hertz in [101, 9_973, 19_997, 22_003, 30_011].into_iter().filter(|hertz| 2 * hertz < from_hz) {
            let tone = play_tone(&mut converter, [from_hz, to_hz], hertz);
            let is_right =
                if hertz < 20_000 { (tone.gain - 1.0).abs() <= pass_error } else { tone.gain <= stop_error };
            assert!(is_right && tone.residual <= stop_error, "{from_hz}, {hertz}: {tone:?}");
        }

        // Nothing comes before a click, and its centre is as late as the plan says.
        let mut click = vec![0.0; 4000];
        click[from_hz as usize / 100] = 1.0;
        let output = converter.convert(&click);
        let (before, after) = output.split_at(to_hz as usize / 100);
        assert!(before.iter().all(|sample| *sample == 0.0));
        let moment: f64 = after.iter().enumerate().map(|(frame, sample)| frame as f64 * sample).sum();
        let frames = moment / after.iter().sum::<f64>();
        assert!((frames - design.plan.cost.delay_frames).abs() < 0.02, "{frames}");
        assert!(frames < linear_frames / 5.0 && (plans[index].cost.delay_frames / frames - 1.0).abs() < 0.3);
    }
}

#[test]
fn the_command_saves_minimum_phase_and_the_library_refuses_intermediate() {
    let folder = tempdir().unwrap();
    let text = design(&folder, "cascade --from 48k --to 96k -q fast --phase minimum -o own.bank");
    assert!(text.contains("at the pass edge") && own_bank(&folder).phase() == Phase::Minimum);

    let mut planner = Planner::new(CascadeSpec::new(48_000, 96_000, 20e3, 24e3, 1e-2, 1e-4));
    planner.phase = Phase::Intermediate;
    assert!(matches!(planner.plans(), Err(DesignError::NoPlan(_))));
}
