//! Each recipe beside the system's libsoxr.

use std::process::Command;

use crate::rig::{Rig, run};

const PAIRS: [(u32, u32); 5] =
    [(44_100, 48_000), (48_000, 32_000), (96_000, 48_000), (8_000, 48_001), (192_000, 44_100)];
const NO_ROLLOFF: u32 = 2;
const VARIABLE_RATE: u32 = 32;

/// What `measure.c` prints.
#[derive(Debug)]
struct Measured {
    engine: String,
    /// Of the lower rate.
    lag_frames: f64,
    residual_db: f64,
    droop_db: f64,
}

/// Ours and libsoxr's, for each pair.
fn race(rig: &Rig, recipe: u32, flags: u32) -> [(Measured, Measured); PAIRS.len()] {
    PAIRS.map(|(from_hz, to_hz)| {
        let measure = |mut command: Command| {
            let line = run(command.args([recipe, flags, from_hz, to_hz].map(|number| number.to_string())));
            let [engine, lag, residual, droop] = Vec::from_iter(line.split_whitespace())[..] else {
                panic!("{line}")
            };
            let [lag, residual_db, droop_db] =
                [lag, residual, droop].map(|word| word.parse::<f64>().unwrap());
            let lag_frames = lag * f64::from(from_hz.min(to_hz)) / f64::from(to_hz);
            Measured { engine: engine.into(), lag_frames, residual_db, droop_db }
        };
        (measure(rig.command(rig.path("measure"))), measure(Command::new(rig.path("measure"))))
    })
}

#[test]
fn each_recipe_is_as_clean_as_libsoxr_and_lags_no_more() {
    let rig = Rig::new();
    rig.compile("measure");
    for (recipe, flags, quality, droop_db) in [
        (2, 0, "high", 0.35),
        (3, 0, "master", 0.01),
        (4, 0, "high", 0.01),
        (5, 0, "master", 0.01),
        (6, 0, "master", 0.01),
        (0x14, 0, "high", 0.01),
        (0x34, 0, "high", 0.01),
        (0x36, 0, "master", 0.01),
        (0x44, 0, "ultra", 0.01),
        (0x46, 0, "ultra", 0.01),
        (4, NO_ROLLOFF, "master", 1e-8),
    ] {
        for (ours, theirs) in race(&rig, recipe, flags) {
            let is_clean = ours.residual_db <= theirs.residual_db && ours.droop_db <= droop_db;
            assert!(is_clean && ours.lag_frames <= theirs.lag_frames, "{recipe:#x}: {ours:?} {theirs:?}");
            assert_eq!(ours.engine, format!("resinc-{quality}"));
        }
    }
}

#[test]
fn the_32_bit_recipe_has_its_bits_and_lags_no_more() {
    let rig = Rig::new();
    rig.compile("measure");
    for (ours, theirs) in race(&rig, 7, 0) {
        let is_clean = ours.residual_db < -195.0 && ours.droop_db < 1e-8;
        assert!(is_clean && ours.lag_frames <= theirs.lag_frames, "{ours:?} {theirs:?}");
    }
}

/// No filter of ours is as short as these can be.
#[test]
fn the_shortest_recipes_are_cleaner_and_lag_as_the_manual_says() {
    let rig = Rig::new();
    rig.compile("measure");
    for (recipe, flags, lag_frames) in
        [(0, 0, 32.0), (1, 0, 85.0), (4, VARIABLE_RATE, 170.0), (0x42, 0, 3220.0)]
    {
        for (ours, theirs) in race(&rig, recipe, flags) {
            let is_clean = ours.residual_db <= theirs.residual_db && ours.droop_db <= 0.01;
            assert!(
                is_clean && ours.lag_frames <= theirs.lag_frames.max(lag_frames),
                "{recipe:#x}: {ours:?} {theirs:?}"
            );
        }
    }
}
