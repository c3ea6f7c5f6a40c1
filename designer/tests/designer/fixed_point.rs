//! Coefficients scaled to their word, and cascades that meet their spec when rounded.

use std::f64::consts::TAU;

use resinc_designer::DesignError;
use resinc_designer::cascade::{CascadeSpec, Planner};
use resinc_designer::response::{CascadeResponse, decibels};
use resinc_signal::level::peak;
use serde_json::Value;
use tempfile::tempdir;

use crate::run::{design, json, numbers, own_bank, refusal, warnings};

/// One stage, whose largest coefficient is about 0.07.
const DECIMATOR: &str =
    "cascade --from 96k --to 8k --pass 3k --pass-error 0.1dB --stages 1/12 --structure polyphase";

fn coefficients(filter: &Value) -> Vec<f64> {
    let scale = filter["fraction_bits"].as_f64().map_or(1.0, f64::exp2);
    numbers(&filter["coefficients"]).iter().map(|integer| integer / scale).collect()
}

/// The decimator's stopband, summed directly from what was exported.
fn stopband_db(filter: &Value) -> f64 {
    let taps = coefficients(filter);
    let gain = |hertz: u32| {
        let angle =
            |index: usize| TAU * f64::from(hertz) / 96e3 * (index as f64 - (taps.len() - 1) as f64 / 2.0);
        taps.iter().enumerate().map(|(index, tap)| tap * angle(index).cos()).sum::<f64>()
    };
    decibels(peak((4000..=48_000).step_by(5).map(gain)))
}

#[test]
fn scaling_fills_the_word_and_is_only_done_when_asked_for() {
    let folder = tempdir().unwrap();
    design(&folder, &format!("{DECIMATOR} --stop-error 100dB -o own.bank"));
    let mut stopbands_db = Vec::new();
    for (flag, fraction_bits) in [("", 15), ("--scale", 18)] {
        let export = format!("export own.bank --format json --bits 16 {flag}");
        let filter = &json(&folder, &export)["stages"][0]["filters"][0];
        assert_eq!(filter["fraction_bits"], fraction_bits);
        let taps = own_bank(&folder).stages[0].impulse_response();
        let integers: Vec<f64> =
            taps.iter().map(|tap| (tap * f64::from(1 << fraction_bits)).round()).collect();
        assert_eq!(numbers(&filter["coefficients"]), integers);
        assert_eq!((16_384.0..32_768.0).contains(&peak(integers)), !flag.is_empty());
        assert_eq!(warnings(&folder, &export).contains("--scale gives"), flag.is_empty());

        // The other commands round as the export does.
        let db = stopband_db(filter);
        let rounded = json(&folder, &format!("quantize own.bank --bits 16 {flag} -o short.bank --json"));
        assert!((decibels(rounded["errors"]["measured"]["stop"].as_f64().unwrap()) - db).abs() < 0.1);
        assert_eq!(
            design(&folder, &format!("simulate own.bank --coefficient-bits 16 {flag}")),
            design(&folder, "simulate short.bank")
        );
        stopbands_db.push(db);
    }
    assert!(stopbands_db[1] < stopbands_db[0] - 14.0, "{stopbands_db:?}");
    assert_eq!(warnings(&folder, "export own.bank --bits 40"), "");
}

#[test]
fn a_design_for_a_word_meets_the_spec_that_rounding_alone_misses() {
    let folder = tempdir().unwrap();
    for (flag, meets) in [("", false), ("--bits 16", true)] {
        design(&folder, &format!("{DECIMATOR} --stop-error 83dB {flag} -o own.bank"));
        let export = json(&folder, "export own.bank --format json --bits 16 --scale");
        assert_eq!(stopband_db(&export["stages"][0]["filters"][0]) <= -83.0, meets);
    }
}

#[test]
fn a_design_for_a_word_is_exported_exactly_in_every_structure_and_phase() {
    let folder = tempdir().unwrap();
    for options in [
        "--from 44.1k --to 48k --pass 18k",
        "--from 48k --to 32k --pass 14k --errors power-sum",
        "--from 48k --to 144k --pass 20k --errors absolute",
        "--from 96k --to 48k --pass 20k --phase minimum",
        "--from 48k --to 192k --pass 20k --stop 28k --structure half-band",
        "--from 48k --to 8k --pass 3.4k --structure i-fir",
        "--from 48k --to 96k --pass 23k --stop 25k --structure masking",
    ] {
        design(
            &folder,
            &format!("cascade {options} --pass-error 0.1dB --stop-error 70dB --bits 17 -o own.bank"),
        );
        let bank = own_bank(&folder);
        let errors = CascadeResponse::new(&bank).unwrap().errors();
        let stop = if options.contains("power-sum") { errors.residual } else { errors.stop };
        assert!(decibels(stop) <= -70.0 && errors.pass <= bank.spec.pass_error, "{options}");

        let [exact, fixed] = ["", "--bits 17 --scale"].map(|flags| {
            let export = json(&folder, &format!("export own.bank --format json {flags}"));
            let stages = export["stages"].as_array().unwrap().iter();
            stages
                .flat_map(|stage| stage["filters"].as_array().unwrap())
                .flat_map(coefficients)
                .collect::<Vec<_>>()
        });
        assert_eq!(exact.len(), fixed.len());
        assert!(exact.iter().zip(fixed).all(|(exact, fixed)| (exact - fixed).abs() < 1e-15), "{options}");
    }
}

#[test]
fn the_spec_holds_from_the_very_stop_edge() {
    let folder = tempdir().unwrap();
    let spec = "--pass 33600 --pass-error 0.1dB --stop-error 134dB --phase minimum";
    design(&folder, &format!("cascade --from 192k --to 96k {spec} --bits 24 -o own.bank"));
    let response = CascadeResponse::new(&own_bank(&folder)).unwrap();
    assert!(decibels(response.tone(48_000.001).spur) <= -134.0);
}

#[test]
fn a_dearer_plan_is_taken_if_the_cheapest_is_too_noisy() {
    let mut planner = Planner::new(CascadeSpec::new(96_000, 8_000, 3e3, 4e3, 1e-4, 1e-4));
    let cheapest = planner.plans().unwrap().remove(0);
    planner.coefficient_bits = Some(16);
    assert!(matches!(planner.design(&cheapest, &mut |_, _| ()), Err(DesignError::MissedSpec { .. })));
    let (_, design) = planner.design_first(&planner.plans().unwrap(), &mut |_, _, _| ()).unwrap();
    assert!(design.errors.stop <= 1e-4 && design.errors.pass <= 1e-4);

    planner.coefficient_bits = Some(54);
    assert!(matches!(planner.plans(), Err(DesignError::OutOfRange { .. })));
}

#[test]
fn a_word_that_is_too_short_is_refused_for_one_that_will_do() {
    let folder = tempdir().unwrap();
    for short in [8, 17] {
        let line = format!("{DECIMATOR} --stop-error 100dB -o own.bank --bits");
        let message = refusal(&folder, &format!("{line} {short}"));
        assert!(!folder.path().join("own.bank").exists());
        let enough = message.split("try ").nth(1).unwrap().split(' ').next().unwrap();
        assert!(enough.parse::<u32>().unwrap() <= 20, "{message}");
        design(&folder, &format!("{} {enough}", line.replace("-o own.bank", "")));
    }
}
