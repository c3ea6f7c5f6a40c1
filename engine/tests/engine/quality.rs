//! The quality table, measured with tones.

use std::f64::consts::TAU;

use resinc_engine::{Phase, Quality, Schedule, Setup};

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

fn check(from_hz: u32, to_hz: u32, quality: Quality, phase_response: Phase, schedule: Schedule) {
    let setup = Setup::new(from_hz, to_hz).quality(quality).phase(phase_response).schedule(schedule);
    let mut converter = setup.converter().unwrap();
    let nyquist_hz = f64::from(from_hz.min(to_hz)) / 2.0;
    let reach = converter.reach_frames() as usize;
    let start = converter.output_frames(reach as u64) as usize;
    let frames = reach * 3 / 2 + (FITTED_FRAMES + 2) * from_hz.div_ceil(to_hz) as usize;

    let edge = quality.passband();
    for fraction in [0.03, 0.57, edge, (edge + 1.0) / 2.0, 0.9995, 1.0005, 1.06, 1.47, 2.9] {
        let hertz = (fraction * nyquist_hz) as u32;
        if 2 * hertz >= from_hz {
            continue;
        }
        let case = format!("{from_hz} -> {to_hz} {quality} {phase_response} {schedule:?} at {hertz} Hz");
        let output = &converter.convert(&tone(hertz, frames, from_hz))[start..][..FITTED_FRAMES];
        let fit = fit(output, |frame| phase(hertz, start + frame, to_hz));
        let residual_db = if fraction < 1.0 { fit.residual_db } else { level_db(output.iter().copied()) };
        assert!(residual_db <= quality.residual_db(), "{case}: residual {residual_db} dB");
        if fraction <= edge {
            assert!(fit.gain_db.abs() <= quality.ripple_db(), "{case}: gain {} dB", fit.gain_db);
            let delay_frames = fit.radians / TAU * f64::from(to_hz) / f64::from(hertz);
            assert!(
                phase_response == Phase::Minimum || delay_frames.abs() < 1e-3,
                "{case}: delay {delay_frames}"
            );
        }
    }
}

fn check_all(pairs: impl Iterator<Item = (u32, u32)>, phase: Phase) {
    for (from_hz, to_hz) in pairs {
        for &quality in Quality::ALL {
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
    let lags = (1..5000).map(|read| {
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
