//! Rate, Grit (which hosts call Filter), Bits and Delta.

use crate::host::{Frame, Host};
use crate::signal::*;

/// A tone through `settings`, once it has settled.
pub fn through(host: &mut Host, settings: &str, hz: f64) -> Vec<Frame> {
    let rate_hz = host.rate_hz;
    host.restart(rate_hz);
    host.set(settings).run(&tone(hz, rate_hz, rate_hz / 4)).split_off(rate_hz / 8)
}

#[test]
fn a_clean_32_khz_leaves_nothing_of_18_khz() {
    for rate_hz in [44_100, 48_000, 96_000] {
        let mut host = Host::new(rate_hz);
        for settings in ["Rate = 32 kHz", "Rate = Sweep, Sweep = 32 kHz"] {
            let left_db = peak_db(&through(&mut host, settings, 18_000.0));
            assert!(left_db < -120.0, "{settings} at {rate_hz} Hz leaves {left_db:.1} dB");
        }
    }
}

#[test]
fn every_delivery_format_nulls_in_its_passband_at_any_host_rate() {
    for rate_hz in [8_000, 22_050, 32_000, 44_100, 45_678, 48_000, 88_200, 96_000, 192_000, 384_000] {
        let mut host = Host::new(rate_hz);
        host.blocks = vec![1, 7, 300];
        for format in ["32", "44.1", "48", "96"] {
            // Only `high` is flat this far up.
            let hz = 0.45 * rate_hz.min(32_000) as f64;
            let lost_db = peak_db(&through(&mut host, &format!("Rate = {format} kHz, Delta = On"), hz));
            assert!(lost_db < -70.0, "{format} kHz at {rate_hz} Hz loses {lost_db:.1} dB");
        }
    }
}

#[test]
fn the_sweep_passes_low_tones_in_time_and_stops_those_past_nyquist() {
    for rate_hz in [44_100, 96_000] {
        let mut host = Host::new(rate_hz);
        for (sweep_hz, depth_db) in
            [(2_000.0, -45.0), (4_000.0, -60.0), (8_000.0, -80.0), (12_345.0, -95.0), (22_050.0, -120.0)]
        {
            let settings = |delta| format!("Rate = Sweep, Sweep = {sweep_hz}, Delta = {delta}");
            let lost_db = peak_db(&through(&mut host, &settings("On"), 0.04 * sweep_hz));
            let left_db = peak_db(&through(&mut host, &settings("Off"), 0.53 * sweep_hz));
            assert!(
                lost_db < -38.0 && left_db < depth_db,
                "{sweep_hz} at {rate_hz} Hz: {lost_db:.1}, {left_db:.1} dB"
            );
        }
    }
}

#[test]
fn a_moving_sweep_leaves_a_low_tone_in_place() {
    let mut host = Host::new(RATE);
    host.set("Rate = Sweep, Sweep = 40k, Delta = On");
    for step in 0..1000 {
        host.set_at(48 * step, &format!("Sweep = {}", 40_000.0 * 0.05_f64.powf(step as f64 / 1000.0)));
    }
    let lost_db = peak_db(&host.run(&tone(80.0, RATE, RATE))[2000..]);
    assert!(lost_db < -38.0, "{lost_db}");
}

#[test]
fn the_raw_filter_aliases_and_holds() {
    let mut host = Host::new(RATE);
    let held_db = |hz: f64, rate_hz: f64| {
        let angle = std::f64::consts::PI * hz / rate_hz;
        decibels((angle.sin() / angle).abs())
    };
    for (settings, input_hz, output_hz, expected_db) in [
        ("Rate = Sweep, Sweep = 8k, Filter = 100", 7_000.0, 1_000.0, held_db(1_000.0, 8_000.0)),
        ("Filter = 100", 1_000.0, 7_000.0, held_db(7_000.0, 8_000.0)),
        ("Filter = 50", 7_000.0, 1_000.0, held_db(1_000.0, 8_000.0) - 12.0),
        (
            "Rate = 32 kHz, Filter = 100",
            18_000.0,
            14_000.0,
            held_db(14_000.0, 32_000.0) + 2.0 * held_db(14_000.0, 48_000.0),
        ),
    ] {
        let level_db = component_db(&through(&mut host, settings, input_hz), output_hz, RATE);
        assert!((level_db - expected_db).abs() < 1.0, "{settings}: {level_db:.1} dB, not {expected_db:.1}");
    }
    let lost_db = component_db(&through(&mut host, "Delta = On", 500.0), 500.0, RATE);
    assert!(lost_db < -55.0, "the held steps are out of time by {lost_db:.1} dB");
}

#[test]
fn bits_set_the_noise_on_every_route() {
    let mut host = Host::new(RATE);
    for route in ["Host", "44.1 kHz", "Sweep"] {
        for bits in [4, 12, 16] {
            let lost = through(
                &mut host,
                &format!("Rate = {route}, Sweep = 40k, Bits = {bits}, Dither = On, Delta = On"),
                0.0,
            );
            let samples = channels(&lost).concat();
            // Rounding with triangular dither has an error of half a step.
            let excess_db = decibels(resinc_signal::level::rms(&samples) * 2_f64.powi(bits));
            assert!(excess_db.abs() < 1.0, "{route}, {bits} bits: {excess_db:.1} dB");
        }
    }
    let steps = through(&mut host, "Rate = Host, Bits = 4, Dither = Off, Delta = Off", 440.0);
    assert!(
        steps.as_flattened().iter().all(|sample| (sample * 8.0).fract() == 0.0) && peak_db(&steps) == 0.0
    );
}

#[test]
fn delta_plays_what_is_lost() {
    let lost = through(&mut Host::new(RATE), "Rate = 32 kHz, Delta = On", 18_000.0);
    assert_tone(&lost, 18_000.0, RATE, -120.0);
}
