//! The quality table, measured with tones.

use std::f64::consts::TAU;

use resinc_engine::{Phase, Quality, Schedule, Setup};
use resinc_signal::level::{amplitude, decibels};

use crate::signals::*;

const BAKED_RATES: [u32; 4] = [32_000, 44_100, 48_000, 96_000];
const COMPOSED_PAIRS: [(u32, u32); 10] = [
    (44_100, 48_001),
    (48_001, 44_100),
    (16_007, 44_100),
    (96_001, 32_000),
    (192_000, 8_000),
    (8_000, 192_000),
    (22_050, 44_100),
    (88_200, 96_000),
    (192_000, 48_000),
    (352_800, 44_100),
];
const FITTED_FRAMES: usize = 700;

/// The rates between which `exact` keeps its whole promise.
const USUAL_RATES: [u32; 16] = [
    8_000, 11_025, 12_000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 64_000, 88_200, 96_000, 176_400,
    192_000, 352_800, 384_000,
];
/// Its error between any others.
const EXACT_ANY_RATIO_DB: f64 = -220.0;

fn check(from_hz: u32, to_hz: u32, quality: Quality, phase_response: Phase, schedule: Schedule) {
    let setup = Setup::new(from_hz, to_hz).quality(quality).phase(phase_response).schedule(schedule);
    let mut converter = setup.converter().unwrap();
    let nyquist_hz = f64::from(from_hz.min(to_hz)) / 2.0;
    let reach = converter.reach_frames() as usize;
    let start = converter.output_frames(reach as u64) as usize;
    let frames = reach * 3 / 2 + (FITTED_FRAMES + 2) * from_hz.div_ceil(to_hz) as usize;

    let is_usual = USUAL_RATES.contains(&from_hz) && USUAL_RATES.contains(&to_hz);
    let floor_db = if is_usual { f64::MIN } else { EXACT_ANY_RATIO_DB };
    let edge = quality.passband();
    let fractions = [edge, 0.03, 0.57, (edge + 1.0) / 2.0, 0.9995, 1.0005, 1.06, 1.47, 2.9];
    // The longest filters are slow when run directly.
    let is_slow = schedule == Schedule::RealTime && quality >= Quality::Ultra;
    for fraction in fractions.into_iter().step_by(if is_slow { 5 } else { 1 }) {
        let hertz = (fraction * nyquist_hz) as u32;
        if 2 * hertz >= from_hz {
            continue;
        }
        let case = format!("{from_hz} -> {to_hz} {quality} {phase_response} {schedule:?} at {hertz} Hz");
        let output = &converter.convert(&tone(hertz, frames, from_hz))[start..][..FITTED_FRAMES];
        let fit = fit(output, |frame| phase(hertz, start + frame, to_hz));
        let residual_db = if fraction < 1.0 { fit.residual_db } else { level_db(output.iter().copied()) };
        assert!(residual_db <= quality.residual_db().max(floor_db), "{case}: residual {residual_db} dB");
        if fraction <= edge {
            let ripple_db = quality.ripple_db().max(decibels(1.0 + amplitude(floor_db)));
            assert!(fit.gain_db.abs() <= ripple_db, "{case}: gain {} dB", fit.gain_db);
        }
        if fraction <= edge && phase_response == Phase::Linear {
            let wanted = |frame| phase(hertz, start + frame, to_hz).sin();
            let error_db = level_db(output.iter().enumerate().map(|(frame, sample)| sample - wanted(frame)));
            assert!(error_db <= quality.error_db().max(floor_db), "{case}: error {error_db} dB");
            let delay_frames = fit.radians / TAU * f64::from(to_hz) / f64::from(hertz);
            assert!(delay_frames.abs() < 1e-3, "{case}: delay {delay_frames}");
        }
    }
}

fn check_all(pairs: impl Iterator<Item = (u32, u32)>, phase: Phase) {
    for (from_hz, to_hz) in pairs {
        for &quality in Quality::ALL.iter().filter(|quality| quality.phases().contains(&phase)) {
            SCHEDULES.iter().for_each(|&schedule| check(from_hz, to_hz, quality, phase, schedule));
        }
    }
}

fn baked_pairs() -> impl Iterator<Item = (u32, u32)> {
    BAKED_RATES.into_iter().flat_map(|from| BAKED_RATES.map(|to| (from, to))).filter(|(from, to)| from != to)
}

#[test]
fn baked_pairs_meet_the_table() {
    check_all(baked_pairs(), Phase::Linear);
}

#[test]
fn composed_pairs_meet_the_table() {
    check_all(COMPOSED_PAIRS.into_iter(), Phase::Linear);
}

#[test]
fn minimum_phase_meets_the_table() {
    check_all(baked_pairs().chain(COMPOSED_PAIRS), Phase::Minimum);
}

#[test]
fn intermediate_phase_meets_the_table() {
    check_all([(44_100, 48_000), (96_000, 32_000), (48_001, 44_100)].into_iter(), Phase::Intermediate);
}

#[test]
fn exact_meets_the_table_at_the_usual_ratios_with_the_most_phases() {
    for (from_hz, to_hz) in [(11_025, 32_000), (11_025, 8_000), (64_000, 11_025), (8_000, 352_800)] {
        check(from_hz, to_hz, Quality::Exact, Phase::Linear, Schedule::Throughput);
    }
}

#[test]
fn silence_beyond_the_filters_reach_stays_exactly_silent() {
    for (from_hz, to_hz) in [(96_000, 44_100), (44_100, 48_000), (44_100, 48_001)] {
        let files = [Quality::Master, Quality::Ultra, Quality::Exact]
            .map(|quality| (quality, Schedule::Throughput, 400));
        let live = [Quality::Master, Quality::Ultra].map(|quality| (quality, Schedule::RealTime, 4));
        for (quality, schedule, spare_frames) in files.into_iter().chain(live) {
            let mut converter =
                Setup::new(from_hz, to_hz).quality(quality).schedule(schedule).converter().unwrap();
            let gap = from_hz as usize;
            let input =
                [vec![0.0; gap], noise(1000, 1), vec![0.0; gap], noise(1000, 2), vec![0.0; gap]].concat();
            let output = converter.convert(&input);
            let margin = converter.reach_frames() / 2 + spare_frames;
            for start in [0, gap + 1000, 2 * gap + 2000].map(|start| start as u64) {
                let [from, to] =
                    [start + margin, start + gap as u64 - margin].map(|frame| converter.output_frames(frame));
                let silence = &output[from as usize..to as usize];
                assert!(
                    silence.len() > 10_000 && silence.iter().all(|sample| *sample == 0.0),
                    "{quality} at {start}"
                );
            }
        }
    }
}

#[test]
fn intermediate_phase_is_half_of_minimum_phase_and_rings_between_the_two() {
    let mut click = vec![0.0; 4000];
    click[1470] = 1.0;
    let [linear, intermediate, minimum] =
        [Phase::Linear, Phase::Intermediate, Phase::Minimum].map(|response| {
            let mut converter =
                Setup::new(44_100, 48_000).quality(Quality::Master).phase(response).converter().unwrap();
            let early_db = level_db(converter.convert(&click)[1400..1590].iter().copied());
            let output = converter.convert(&tone(1000, 6000, 44_100));
            (early_db, fit(&output[3000..4000], |frame| phase(1000, 3000 + frame, 48_000)).radians)
        });
    assert!(
        minimum.0 + 10.0 < intermediate.0 && intermediate.0 + 10.0 < linear.0,
        "{linear:?} {intermediate:?}"
    );
    assert!((intermediate.1 / minimum.1 - 0.5).abs() < 0.1, "{intermediate:?} {minimum:?}");
}

#[test]
fn both_schedules_apply_one_response() {
    let input = noise(30_000, 1);
    for (from_hz, to_hz) in baked_pairs().chain(COMPOSED_PAIRS) {
        let setup = Setup::new(from_hz, to_hz).quality(Quality::Master);
        let [fast, direct] =
            SCHEDULES.map(|schedule| setup.clone().schedule(schedule).converter().unwrap().convert(&input));
        assert!(peak_difference(&fast, &direct) < 1e-8, "{from_hz} -> {to_hz}");
    }
}

/// The most that output trails input, fed one frame at a time.
fn lag_ms(from_hz: u32, to_hz: u32, quality: Quality) -> f64 {
    let mut converter =
        Setup::new(from_hz, to_hz).quality(quality).schedule(Schedule::RealTime).converter().unwrap();
    let mut written = 0;
    let lags = (1..11_000).map(|read| {
        written += converter.process(&[0.0_f32], &mut [0.0_f32; 8]).frames_written;
        f64::from(read) / f64::from(from_hz) - written as f64 / f64::from(to_hz)
    });
    1000.0 * largest(lags)
}

#[test]
fn real_time_delay_meets_the_table_at_prime_rates_too() {
    for &quality in Quality::ALL {
        let (baked, prime) = (lag_ms(44_100, 48_000, quality), lag_ms(44_100, 48_017, quality));
        assert!(largest([baked, prime]) <= quality.max_delay_ms(), "{quality}: {baked} and {prime} ms");
        assert!(prime < baked + 0.06, "{quality}: {baked} and {prime} ms");
    }
}

#[test]
fn minimum_phase_is_prompt_and_does_not_ring_early() {
    let setup = Setup::new(44_100, 48_000).phase(Phase::Minimum).schedule(Schedule::RealTime);
    let live = setup.clone().keep_delay(true).converter().unwrap().convert(&tone(1000, 4000, 44_100));
    let delay_ms = -fit(&live[1000..3000], |frame| phase(1000, 1000 + frame, 48_000)).radians / TAU;
    assert!((0.0..0.3).contains(&delay_ms), "{delay_ms} ms");

    let mut click = vec![0.0; 1000];
    click[441] = 1.0;
    let output = setup.converter().unwrap().convert(&click);
    assert!(output[..479].iter().all(|sample: &f64| sample.abs() < 1e-3));
    assert!(output[480..490].iter().any(|sample| *sample > 0.4));
}
