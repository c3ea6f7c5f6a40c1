//! The controllers alone.

use resinc_signal::level::larger;

use super::counters::Run;
use super::{AUTOMATIC, Aftermath, Device, Join, Stall, rms, usual_devices, worst};
use crate::live::bridge::timing::Latency;

#[test]
fn it_locks_to_any_offset_up_to_1000_ppm() {
    let (mut drift_ppm, mut wander_ppm, mut latency_ms) = (0.0f64, 0.0f64, 0.0f64);
    let mut seed = 0;
    for offset_ppm in [-1000.0, -300.0, -20.0, 0.0, 70.0, 500.0, 1000.0] {
        for (input, output) in [
            usual_devices(0.0),
            (Device::new(48_000, 128..=128), Device::new(48_000, 480..=480)),
            (Device::new(96_000, 1..=1024), Device::new(44_100, 256..=256)),
        ] {
            let devices = (Device { offset_ppm, ..input }, output);
            for latency in [AUTOMATIC, Latency::Fixed(0.03), Latency::Fixed(0.5)] {
                seed += 1;
                let run = Run::new(&devices, latency, seed, 120.0);
                run.assert_unbroken(1.0);
                drift_ppm = larger(drift_ppm, worst(run.from(10.0, |at| at.drift_error_ppm)));
                wander_ppm = larger(wander_ppm, rms(run.from(60.0, |at| at.speed_error_ppm)));
                latency_ms = larger(latency_ms, worst(run.from(60.0, |at| at.latency_error_ms)));
            }
        }
    }
    println!(
        "worst of {seed}: drift {drift_ppm:.2} ppm, wander {wander_ppm:.2} ppm, latency {latency_ms:.3} ms"
    );
    assert!(drift_ppm < 10.0 && wander_ppm < 1.0 && latency_ms < 0.5);
}

#[test]
fn a_fixed_latency_is_kept_unless_the_buffers_need_more() {
    let target_ms = |latency_s| {
        let devices = (Device::new(48_000, 480..=480), Device::new(48_000, 480..=480));
        Run::new(&devices, Latency::Fixed(latency_s), 1, 2.0).targets_ms().1
    };
    assert!((target_ms(0.05) - 50.0).abs() < 1e-9);
    assert!((22.0..23.0).contains(&target_ms(0.005)));
}

#[test]
fn it_follows_a_wandering_drift() {
    let (input, output) = usual_devices(200.0);
    let run = Run::new(&(Device { wander_ppm: 50.0, ..input }, output), AUTOMATIC, 1, 1200.0);
    run.assert_unbroken(1.0);
    let speed_ppm = worst(run.from(60.0, |at| at.speed_error_ppm));
    let latency_ms = worst(run.from(60.0, |at| at.latency_error_ms));
    println!("wandering: ratio within {speed_ppm:.1} ppm, latency within {latency_ms:.3} ms");
    assert!(speed_ppm < 10.0 && latency_ms < 0.5);
}

#[test]
fn a_clock_that_changes_its_pace_at_once_is_followed_and_has_lost_nothing() {
    let mut drift_ppm = 0.0f64;
    for (seed, step_ppm) in (0..).zip([-2000.0, -1000.0, -400.0, 400.0, 1000.0]) {
        let (input, output) = usual_devices(-step_ppm / 2.0);
        let run = Run::new(&(Device { step_ppm, ..input }, output), Latency::Fixed(0.3), seed, 90.0);
        drift_ppm = larger(drift_ppm, worst(run.from(70.0, |at| at.drift_error_ppm)));
        run.assert_unbroken(1.0);
    }
    println!("steps: drift within {drift_ppm:.1} ppm");
    assert!(drift_ppm < 10.0);
}

#[test]
fn bursts_do_not_upset_the_ratio() {
    let mut wander_ppm = 0.0f64;
    for seed in 0..12 {
        let mut devices = usual_devices(if seed % 4 < 2 { 400.0 } else { -60.0 });
        if seed % 2 == 0 { &mut devices.0 } else { &mut devices.1 }.burst_s = 0.04;
        let run = Run::new(&devices, AUTOMATIC, seed, 300.0);
        run.assert_unbroken(1.0);
        wander_ppm = larger(wander_ppm, rms(run.from(60.0, |at| at.speed_error_ppm)));
    }
    println!("bursts: wander {wander_ppm:.2} ppm");
    assert!(wander_ppm < 10.0);
}

#[test]
fn the_latency_rises_until_dropouts_stop() {
    let mut devices = usual_devices(100.0);
    let hiccup =
        |index| Stall { from_s: 3.0 * f64::from(index), length_s: 0.06, aftermath: Aftermath::CatchesUp };
    devices.0.stalls = (1..40).map(hiccup).collect();
    let run = Run::new(&devices, AUTOMATIC, 1, 120.0);
    assert!(run.targets_ms().0 < 30.0);
    assert!(
        run.lanes[0].starts_s.len() > 1 && run.lanes[0].starts_s.iter().all(|&start_s| start_s < 20.0),
        "{:?}",
        run.lanes[0].starts_s
    );
    assert!(run.targets_ms().1 < 130.0);

    let fixed = Run::new(&devices, Latency::Fixed(0.03), 1, 120.0);
    assert_eq!(fixed.lanes[0].controller.gaps().underruns, 39);
    assert!((fixed.targets_ms().1 - 30.0).abs() < 1e-9);
}

#[test]
fn outages_and_lone_accidents_leave_no_lag() {
    let mut devices = usual_devices(100.0);
    let stall = |from_s, length_s, aftermath| Stall { from_s, length_s, aftermath };
    devices.0.stalls = vec![
        stall(20.0, 0.1, Aftermath::CatchesUp),
        stall(40.0, 3.0, Aftermath::LosesFrames),
        stall(60.0, 3.0, Aftermath::LosesFrames),
        stall(700.0, 0.1, Aftermath::CatchesUp),
    ];
    let run = Run::new(&devices, AUTOMATIC, 1, 720.0);
    assert_eq!((run.lanes[0].controller.gaps().underruns, run.slips()), (4, (2, 0)));
    assert_eq!(run.targets_ms().1, run.targets_ms().0);
    assert!(worst(run.from(65.0, |at| at.latency_error_ms)) < 0.5);
}

#[test]
fn lost_frames_are_not_mistaken_for_drift() {
    let mut devices = usual_devices(100.0);
    let loss =
        |index| Stall { from_s: 15.0 * f64::from(index), length_s: 0.004, aftermath: Aftermath::LosesFrames };
    devices.1.stalls = (1..8).map(loss).collect();
    let run = Run::new(&devices, Latency::Fixed(0.04), 1, 120.0);
    assert_eq!(run.slips(), (0, 7));
    assert!(worst(run.from(10.0, |at| at.drift_error_ppm)) < 10.0);
}

#[test]
fn losses_in_quick_succession_are_not_mistaken_for_a_slower_clock() {
    for apart_s in [0.3, 0.6, 1.0, 1.4, 1.8] {
        let mut devices = usual_devices(100.0);
        let loss = |from_s| Stall { from_s, length_s: 0.002, aftermath: Aftermath::LosesFrames };
        devices.0.stalls = [20.0, 20.0 + apart_s].map(loss).into();
        let run = Run::new(&devices, Latency::Fixed(0.1), 1, 40.0);
        assert!(run.slips().0 > 0 && worst(run.from(10.0, |at| at.drift_error_ppm)) < 10.0, "{apart_s}");
    }
}

#[test]
fn with_latency_to_spare_an_error_is_steered_away_gently() {
    let mut devices = usual_devices(100.0);
    devices.1.stalls = vec![Stall { from_s: 30.0, length_s: 0.008, aftermath: Aftermath::LosesFrames }];
    let run = Run::new(&devices, Latency::Fixed(0.75), 1, 240.0);
    let speed_ppm = worst(run.from(10.0, |at| at.speed_error_ppm));
    let latency_ms = worst(run.from(180.0, |at| at.latency_error_ms));
    println!("8 ms lost at 750 ms: ratio within {speed_ppm:.0} ppm, then latency within {latency_ms:.3} ms");
    assert_eq!(run.lanes[0].starts_s.len(), 1, "it never jumps");
    assert!(speed_ppm < 150.0 && latency_ms < 0.5);
}

#[test]
fn a_day_ends_with_no_dropout_and_no_added_lag() {
    let input = Device { offset_ppm: -800.0, wander_ppm: 20.0, ..Device::new(44_100, 512..=2048) };
    let run = Run::new(&(input, Device::new(48_000, 1024..=2048)), AUTOMATIC, 1, 24.0 * 3600.0);
    run.assert_unbroken(1.0);
    assert_eq!(run.targets_ms().1, run.targets_ms().0);
    let latency_ms = worst(run.from(60.0, |at| at.latency_error_ms));
    println!("a day: latency within {latency_ms:.3} ms");
    assert!(latency_ms < 0.5);
}

#[test]
fn after_a_calm_spell_the_latency_glides_back_down() {
    let mut devices = usual_devices(100.0);
    let hiccup =
        |index| Stall { from_s: 5.0 * f64::from(index), length_s: 0.35, aftermath: Aftermath::CatchesUp };
    devices.0.stalls = (1..=4).map(hiccup).collect();
    let run = Run::new(&devices, AUTOMATIC, 1, 600.0);
    let ((first_ms, last_ms), highest_ms) = (run.targets_ms(), worst(run.from(0.0, |at| at.target_ms)));
    let speed_ppm = worst(run.from(25.0, |at| at.speed_error_ppm));
    println!(
        "four stalls: {first_ms:.1} to {highest_ms:.0} to {last_ms:.1} ms, at most {speed_ppm:.0} ppm fast"
    );
    assert!(highest_ms > 400.0 && last_ms < first_ms + 2.0 && speed_ppm < 1010.0);
    assert!(run.lanes[0].starts_s.iter().all(|&start_s| start_s < 21.0), "it never jumps on the way down");
    assert!(worst(run.from(25.0, |at| at.latency_error_ms)) < 0.5);
}

#[test]
fn every_gap_of_an_input_at_another_rate_is_counted() {
    for offset_ppm in [88_435.0, -81_250.0] {
        let lanes = Run::new(&usual_devices(offset_ppm), Latency::Fixed(0.1), 1, 45.0).lanes;
        let (gaps, restarts) = (lanes[0].controller.gaps(), lanes[0].starts_s.len() as u64 - 1);
        assert!(
            restarts > 0 && (restarts..=restarts + 1).contains(&(gaps.underruns + gaps.skips)),
            "{restarts}: {gaps:?}"
        );
    }
}

#[test]
fn four_inputs_stay_aligned_for_a_day() {
    let input = |(rate_hz, offset_ppm, wander_ppm)| Device {
        offset_ppm,
        wander_ppm,
        ..Device::new(rate_hz, 2048..=4096)
    };
    let inputs = [(48_000, -500.0, 5.0), (48_000, 500.0, -5.0), (44_100, 130.0, 20.0), (96_000, -280.0, 0.0)]
        .map(input);
    for (name, join, hours) in
        [("recorded", Join::Recording, 24.0), ("played", Join::Playing(AUTOMATIC), 2.0)]
    {
        let run = Run::of_many(&inputs, &Device::new(48_000, 4096..=8192), join, 1, hours * 3600.0);
        run.assert_unbroken(4.0);
        println!("four inputs {name} for {hours} hours: aligned within {:.3} ms", run.misalignment_ms);
        assert!(run.misalignment_ms > 0.0 && run.misalignment_ms < 0.5);
    }
}
