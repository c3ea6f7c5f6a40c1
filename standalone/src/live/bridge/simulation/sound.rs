//! One input's callback and one output's, with the resampler between them.

use std::sync::atomic::Ordering::Relaxed;

use super::callbacks::{Run, tone};
use super::{AUTOMATIC, Aftermath, Device, Stall, usual_devices};
use crate::live::bridge::timing::Latency;

const PULSE_S: f64 = 8.0;

pub fn pulse(time_s: f64) -> f64 {
    (-((time_s - PULSE_S) / 3e-4).powi(2)).exp()
}

#[test]
fn a_tone_comes_through_clean() {
    let equal_rates =
        (Device { offset_ppm: 300.0, ..Device::new(48_000, 128..=128) }, Device::new(48_000, 100..=400));
    for devices in [usual_devices(1000.0), usual_devices(-1000.0), equal_rates] {
        let run = Run::new(&devices, AUTOMATIC, 66.0, tone);
        let residual_db = run.residual_db(60.0);
        println!("tone at {} ppm: residual {residual_db:.1} dB", devices.0.offset_ppm);
        assert!(residual_db < -110.0 && run.has_no_click());
        assert_eq!(run.gaps(), 0);
        assert!((1e6 * run.gauges.drift.load(Relaxed) - devices.0.offset_ppm).abs() < 1.0);
    }
}

#[test]
fn with_small_buffers_it_adds_under_6_ms_and_says_so() {
    for (from_hz, to_hz, offset_ppm) in
        [(44_100, 48_000, 1000.0), (48_000, 44_100, -1000.0), (48_000, 48_000, 50.0)]
    {
        let device = |rate_hz| Device { jitter_s: 0.0, ..Device::new(rate_hz, 64..=64) };
        let run = Run::new(
            &(Device { offset_ppm, ..device(from_hz) }, device(to_hz)),
            AUTOMATIC,
            PULSE_S + 0.1,
            pulse,
        );
        let peak = run.peak();
        // A block starts to play when it is asked for.
        let (asked_s, first) = run.blocks[peak / 64];
        let latency_ms = 1e3 * (asked_s + (peak - first) as f64 / run.rate_hz - PULSE_S);
        println!("{from_hz} to {to_hz} Hz: a pulse takes {latency_ms:.2} ms");
        assert!(latency_ms < 6.0 && run.gaps() == 0);
        assert!((1e3 * run.latency_s() - latency_ms).abs() < 0.03);
    }
}

#[test]
fn after_a_stall_it_is_clean_again_within_a_second() {
    for aftermath in [Aftermath::CatchesUp, Aftermath::LosesFrames] {
        for (input_stalls, output_stalls) in [(true, false), (false, true), (true, true)] {
            let mut devices = usual_devices(500.0);
            let stall = Stall { from_s: 30.0, length_s: 0.2, aftermath };
            devices.0.stalls.extend(input_stalls.then_some(stall));
            devices.1.stalls.extend(output_stalls.then_some(stall));
            let run = Run::new(&devices, Latency::Fixed(0.03), 35.0, tone);
            let residual_db = run.residual_db(31.2);
            println!(
                "{aftermath:?}, input {input_stalls}, output {output_stalls}: residual {residual_db:.1} dB"
            );
            assert!(residual_db < -110.0);
            assert!((run.latency_s() - 0.03).abs() < 0.0005);
            // When both sides lose frames, the hole is in the input itself.
            assert!(
                run.has_no_click() || (input_stalls && output_stalls && aftermath == Aftermath::LosesFrames)
            );
        }
    }
}

#[test]
fn an_output_that_stops_for_long_is_one_overrun_and_no_click() {
    let mut devices = usual_devices(500.0);
    devices.1.stalls.push(Stall { from_s: 3.0, length_s: 4.0, aftermath: Aftermath::LosesFrames });
    let run = Run::new(&devices, Latency::Fixed(0.03), 12.0, tone);
    assert_eq!(run.gauges.overflows.load(Relaxed), 1);
    assert!(run.has_no_click() && run.residual_db(8.0) < -70.0);
    assert!((run.latency_s() - 0.03).abs() < 0.0005);
}

#[test]
fn the_latency_that_is_asked_for_includes_what_the_hosts_hold() {
    let device = |rate_hz, host_s| Device { host_s: Some(host_s), ..Device::new(rate_hz, 256..=256) };
    let run =
        Run::new(&(device(44_100, 0.04), device(48_000, 0.11)), Latency::Fixed(0.3), PULSE_S + 0.5, pulse);
    let (asked_s, first) = run.blocks[run.peak() / 256];
    let heard_s = asked_s + 0.11 + (run.peak() as f64 - first as f64 - 256.0) / run.rate_hz;
    println!("300 ms asked for: a pulse takes {:.2} ms", 1e3 * (heard_s - PULSE_S));
    assert!(
        (heard_s - PULSE_S - 0.3).abs() < 0.001 && (run.latency_s() - (heard_s - PULSE_S)).abs() < 0.0002
    );
}

#[test]
fn coming_down_leaves_the_tone_whole() {
    let mut devices = usual_devices(100.0);
    devices.0.stalls =
        [2.0, 4.0].map(|from_s| Stall { from_s, length_s: 0.03, aftermath: Aftermath::CatchesUp }).into();
    let [risen, run] = [6.0, 95.0].map(|seconds| Run::new(&devices, AUTOMATIC, seconds, tone));
    assert!(run.latency_s() < risen.latency_s() - 0.01, "{} and {}", risen.latency_s(), run.latency_s());
    assert!(run.gaps() == 2 && run.has_no_click() && run.residual_db(6.0) < -20.0);
}

#[test]
fn an_input_is_found_to_run_at_its_true_rate() {
    for (true_hz, found_hz) in
        [(48_000.0, 48_000), (31_980.0, 32_000), (44_200.0, 44_100), (45_000.0, 45_000)]
    {
        let mut devices = usual_devices(1e6 * (true_hz / 44_100.0 - 1.0));
        devices.0.stalls = vec![Stall { from_s: 8.0, length_s: 0.3, aftermath: Aftermath::LosesFrames }];
        let run = Run::new(&devices, Latency::Fixed(0.05), 12.0, tone);
        assert!(
            run.true_hz.abs_diff(found_hz) <= if found_hz == 45_000 { 20 } else { 0 },
            "{true_hz}: {}",
            run.true_hz
        );
    }
}
