//! The committed packs: that they are what the designer makes, and what the engine relies on.

use std::mem::discriminant;

use resinc_designer::bake::{RATES_HZ, bake, verify};
use resinc_designer::response::{CascadeResponse, Spectrum, amplitude, decibels, play_tone, ripple_error};
use resinc_engine::bank::{Bank, Pack, Stage, Table};
use resinc_engine::{Phase, Quality, Schedule, Setup};
use resinc_signal::level::larger;

const STALE: &str = "the committed banks are stale: run `cargo xtask bake`";
const ROUNDING: f64 = 4e-15;

fn committed(quality: Quality) -> Pack {
    Pack::from_bytes(quality.baked_file()).unwrap()
}

fn bank(pack: &Pack, rates_hz: [u32; 2], phase: Phase) -> &Bank {
    let matches =
        |bank: &&Bank| [bank.input_rate_hz, bank.output_rate_hz] == rates_hz && bank.phase() == phase;
    pack.banks.iter().find(matches).unwrap()
}

/// Another platform's rounding may move a transition band by far more than the stopband's depth, so
/// taps must agree loosely, and gains to a hundredth of the residual once they are down near it, or to their rounding.
fn assert_same(fresh: &[f64], stored: &[f64], quality: Quality) {
    assert_eq!(fresh.len(), stored.len(), "{STALE}");
    assert!(fresh.iter().zip(stored).all(|(fresh, stored)| (fresh - stored).abs() < 1e-6), "{STALE}");
    let (fresh, stored) = (Spectrum::new(fresh), Spectrum::new(stored));
    let (residual, ripple) = (amplitude(quality.residual_db()), ripple_error(quality.ripple_db()));
    for frequency in (0..4000).map(|step| f64::from(step) / 7999.0) {
        let (gain, change) = (stored.gain(frequency), (fresh.gain(frequency) - stored.gain(frequency)).abs());
        assert!(gain > residual || change < (residual / 100.0).max(ROUNDING), "{STALE}");
        assert!((gain - 1.0).abs() > ripple || change < (ripple / 100.0).max(ROUNDING), "{STALE}");
    }
}

fn sampled(table: &Table, phases: usize) -> Vec<f64> {
    let time = |tick: usize| (tick as f64 + 0.5) / phases as f64 - (table.taps() / 2) as f64;
    (0..table.taps() * phases).map(|tick| table.at(time(tick)) / phases as f64).collect()
}

#[test]
fn the_committed_packs_are_what_the_designer_makes() {
    for &quality in Quality::ALL {
        let (fresh, stored) = (bake(quality).unwrap().0, committed(quality));
        let names = |pack: &Pack| pack.stages.keys().chain(pack.tables.keys()).cloned().collect::<Vec<_>>();
        let outline = |bank: &Bank| (bank.input_rate_hz, bank.output_rate_hz, bank.stages.len());
        assert_eq!(names(&fresh), names(&stored), "{STALE}");
        assert!(fresh.banks.iter().map(outline).eq(stored.banks.iter().map(outline)), "{STALE}");

        let stages = |pack: &Pack| -> Vec<Stage> {
            pack.banks.iter().flat_map(|bank| &bank.stages).chain(pack.stages.values()).cloned().collect()
        };
        for (fresh, stored) in stages(&fresh).iter().zip(stages(&stored)) {
            assert_eq!(
                (fresh.up, fresh.down, fresh.phase, discriminant(&fresh.structure)),
                (stored.up, stored.down, stored.phase, discriminant(&stored.structure)),
                "{STALE}"
            );
            assert_same(&fresh.impulse_response(), &stored.impulse_response(), quality);
        }
        for (fresh, stored) in fresh.tables.values().zip(stored.tables.values()) {
            assert_eq!((fresh.phases(), fresh.order()), (stored.phases(), stored.order()), "{STALE}");
            assert_same(&sampled(fresh, 7), &sampled(stored, 7), quality);
        }
    }
}

#[test]
fn the_packs_are_small_and_whole() {
    let files = Quality::ALL.iter().map(|quality| quality.baked_file()).chain([resinc_assets::LADDER_BANK]);
    assert!(files.map(<[u8]>::len).sum::<usize>() < 4_000_000);
    for &quality in Quality::ALL {
        let pack = committed(quality);
        assert_eq!(pack.banks.len(), RATES_HZ.len() * (RATES_HZ.len() - 1) * quality.phases().len());
        let stages = pack.banks.iter().flat_map(|bank| &bank.stages).chain(pack.stages.values());
        for taps in stages.filter(|stage| stage.phase == Phase::Linear).map(Stage::impulse_response) {
            assert!(taps.len() % 2 == 1 && taps.iter().eq(taps.iter().rev()));
        }
        let half_band = pack.stages["half-band"].impulse_response();
        assert_eq!(
            half_band.iter().skip(1).step_by(2).filter(|tap| **tap != 0.0).collect::<Vec<_>>(),
            [&0.5]
        );
        assert_eq!(half_band.len() % 4, 3);
        assert!(quality.is_for_files_only() || pack.stages["octave"].length() % 4 == 1);
    }
}

#[test]
fn high_is_as_short_as_its_speed_and_delay_need() {
    let pack = committed(Quality::High);
    assert!(pack.stages["sharp"].length() <= 319 && pack.stages["glide"].length() <= 415);
    assert_eq!((pack.tables["narrow"].taps(), pack.tables["narrow"].phases()), (16, 64));
    let falling = &bank(&pack, [96_000, 44_100], Phase::Linear).stages[0];
    assert!(falling.length().div_ceil(falling.up as usize) <= 16);
    let minimum = CascadeResponse::new(bank(&pack, [44_100, 48_000], Phase::Minimum)).unwrap();
    assert!(minimum.delay_seconds(1000.0) < 0.2e-3);
}

#[test]
fn a_bank_that_misses_its_spec_is_refused() {
    let mut bank = bank(&committed(Quality::High), [44_100, 48_000], Phase::Linear).clone();
    let mut taps = bank.stages[1].impulse_response().to_vec();
    taps[100] += 1e-7;
    bank.stages[1] = Stage::polyphase(bank.stages[1].up, bank.stages[1].down, taps);
    assert!(verify(&bank, Quality::High).unwrap_err().to_string().contains("residual"));
}

#[test]
fn the_analysis_agrees_with_the_engine() {
    let pack = committed(Quality::Fast);
    for rates_hz in [[32_000, 44_100], [44_100, 32_000], [96_000, 32_000], [48_000, 44_100]] {
        let bank = bank(&pack, rates_hz, Phase::Minimum);
        let response = CascadeResponse::new(bank).unwrap();
        let setup = Setup::from_bank(bank.clone()).schedule(Schedule::RealTime);
        let mut converter = setup.converter().unwrap();
        for hertz in [1234, 9871, 14_441, 21_313].into_iter().filter(|&hertz| 2 * hertz < rates_hz[0]) {
            let (played, analysed) =
                (play_tone(&mut converter, rates_hz, hertz), response.tone(hertz.into()));
            assert!((played.gain - analysed.gain).abs() < 1e-7);
            assert!(
                (played.residual - analysed.residual).abs() < 0.02 * analysed.residual + 1e-14,
                "{played:?} {analysed:?}"
            );
        }
    }
}

/// The worst passband error and residual of `count` tones, which crowd round the lower Nyquist frequency.
fn play(setup: &Setup, rates_hz: [u32; 2], passband: f64, count: u32) -> (f64, f64) {
    let mut converter = setup.clone().converter().unwrap();
    let (nyquist_hz, top_hz) = (f64::from(rates_hz[0].min(rates_hz[1])) / 2.0, f64::from(rates_hz[0]) / 2.0);
    let (mut pass_error, mut residual) = (0.0_f64, 0.0_f64);
    for index in 1..=count {
        let share = (f64::from(index) * 2_f64.sqrt()).fract();
        let hertz = match index % 3 {
            0 => share * nyquist_hz,
            1 => (1.0 - 0.2 * share * share) * nyquist_hz,
            _ => nyquist_hz + (top_hz - nyquist_hz) * share * share,
        };
        let tone = play_tone(&mut converter, rates_hz, (hertz.min(top_hz - 2.0) as u32).max(2));
        residual = larger(residual, tone.residual);
        if hertz <= passband * nyquist_hz {
            pass_error = larger(pass_error, (tone.gain - 1.0).abs());
        }
    }
    (pass_error, residual)
}

#[test]
fn the_parts_compose_within_each_quality() {
    let pairs = [
        [44_100, 48_001],
        [48_001, 44_100],
        [16_007, 44_100],
        [10_000, 8000],
        [192_000, 8000],
        [8000, 192_000],
    ];
    // `exact` has a promise of its own for such rates, to which the engine's tests hold it.
    for &quality in Quality::ALL.iter().filter(|quality| !quality.is_for_files_only()) {
        for rates_hz in pairs {
            for (phase, schedule) in
                [(Phase::Linear, Schedule::RealTime), (Phase::Minimum, Schedule::Throughput)]
            {
                let setup =
                    Setup::new(rates_hz[0], rates_hz[1]).quality(quality).phase(phase).schedule(schedule);
                let (pass_error, residual) = play(&setup, rates_hz, quality.passband(), 9);
                assert!(pass_error <= ripple_error(quality.ripple_db()), "{setup:?}: {pass_error:e}");
                assert!(decibels(residual) <= quality.residual_db(), "{setup:?}: {residual:e}");
            }
        }
    }
}
