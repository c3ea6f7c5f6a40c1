//! Several inputs into one output or recording, with their resamplers.

use std::f64::consts::TAU;
use std::sync::atomic::Ordering::Relaxed;

use super::callbacks::{Run, tone};
use super::sound::pulse;
use super::{AUTOMATIC, Aftermath, Device, Join, Stall, worst};

const TROUBLE_S: f64 = 4.0;

/// Four inputs that are up to 1000 ppm apart, one of which may stall, and an output.
fn run(join: Join, troubled: usize, stalls: &[Stall], signal: fn(f64) -> f64) -> Vec<Run> {
    let input = |(rate_hz, offset_ppm)| Device { offset_ppm, ..Device::new(rate_hz, 32..=128) };
    let mut inputs = [(16_000, 500.0), (16_000, -500.0), (11_025, 40.0), (22_050, -170.0)].map(input);
    inputs[troubled].stalls = stalls.into();
    Run::of_many(&inputs, &Device::new(16_000, 160..=160), join, 12.0, signal)
}

/// Stalls that recur, a loss of a few frames, a longer loss, and a vanishing.
fn troubles() -> [Vec<Stall>; 4] {
    let stall = |from_s, length_s, aftermath| Stall { from_s, length_s, aftermath };
    let loss = |length_s| vec![stall(TROUBLE_S, length_s, Aftermath::LosesFrames)];
    [
        [TROUBLE_S, 6.0].map(|from_s| stall(from_s, 0.3, Aftermath::CatchesUp)).into(),
        loss(0.03),
        loss(1.7),
        loss(99.0),
    ]
}

#[test]
fn an_input_that_stalls_or_vanishes_leaves_the_others_untouched() {
    for join in [Join::Playing(AUTOMATIC), Join::Recording] {
        let untroubled = run(join, 2, &[], tone);
        for stalls in troubles() {
            let runs = run(join, 2, &stalls, tone);
            for other in [0, 1, 3] {
                // Played, they are the same bit for bit. A recording that waits has learnt more of their clocks by
                // the time that it writes, which moves them by microseconds.
                let pairs = runs[other].output.iter().zip(&untroubled[other].output);
                let moved_s = worst(pairs.map(|(a, b)| f64::from(a - b))) / (0.5 * TAU * 1000.0);
                assert!(moved_s <= if join == Join::Recording { 5e-5 } else { 0.0 }, "{stalls:?}: {moved_s}");
                assert!(runs[other].gaps() == 0 && runs[other].output.len() > 160_000);
                assert!(runs[other].residual_db(3.0) < -60.0);
            }
            // A recording waits for input that is only late.
            let is_whole = join == Join::Recording && stalls[0].aftermath == Aftermath::CatchesUp;
            let is_counted = runs[2].gaps() + runs[2].gauges.slips.load(Relaxed) > 0;
            assert_eq!(is_counted, !is_whole, "{stalls:?}");
        }
    }
}

#[test]
fn a_recording_goes_on_unbroken_without_its_first_input() {
    let frames = run(Join::Recording, 0, &[], tone)[0].output.len();
    for stalls in troubles() {
        let runs = run(Join::Recording, 0, &stalls, tone);
        assert!(runs[0].output.len().abs_diff(frames) <= 160);
        assert!(
            runs[1..].iter().all(|run| run.gaps() == 0 && run.has_no_click() && run.residual_db(3.0) < -50.0)
        );
    }
}

#[test]
fn lost_input_is_silence_of_the_right_length() {
    for troubled in [0, 1] {
        for stalls in &troubles()[..3] {
            let peaks: Vec<_> = run(Join::Recording, troubled, stalls, pulse).iter().map(Run::peak).collect();
            assert!(peaks.iter().all(|peak| peak.abs_diff(peaks[3]) <= 8), "{stalls:?}: {peaks:?}");
        }
        let runs = run(Join::Recording, troubled, &troubles()[2], tone);
        let zeros = runs[troubled].from(2.0).split(|&sample| sample != 0.0).map(<[f32]>::len).max().unwrap();
        assert!((zeros as f64 / 16_000.0 - 1.7).abs() < 0.03, "{zeros}");
    }
}

#[test]
fn a_recording_holds_its_first_input_sample_for_sample() {
    let first = run(Join::Recording, 0, &[], tone).remove(0);
    let recorded = first.from(1.0);
    assert!(recorded.len() > 150_000 && first.input.windows(recorded.len()).any(|input| input == recorded));
}
