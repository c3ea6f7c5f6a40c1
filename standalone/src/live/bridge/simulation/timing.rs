//! The controller alone, with a counter in place of the resampler.

use resinc_signal::level::larger;

use super::super::clock::Stamp;
use super::super::controller::{Controller, Decision};
use super::super::target::Latency;
use super::{AUTOMATIC, Aftermath, Device, Event, Stall, events, rms, timing_of, usual_devices, worst};

const LOOKAHEAD_FRAMES: usize = 110;

/// The state at one output callback, against the truth.
struct Reading {
    time_s: f64,
    drift_error_ppm: f64,
    speed_error_ppm: f64,
    latency_error_ms: f64,
    target_ms: f64,
}

struct Run {
    /// Up to ten a second, while playing.
    readings: Vec<Reading>,
    /// When the sound started, and each time that it resumed.
    starts_s: Vec<f64>,
    controller: Controller,
}

impl Run {
    fn new(devices: &(Device, Device), latency: Latency, seed: u64, seconds: f64) -> Self {
        let (input, output) = devices;
        let (input_hz, output_hz) = (f64::from(input.rate_hz), f64::from(output.rate_hz));
        let timing = timing_of(devices, LOOKAHEAD_FRAMES, latency);
        let mut controller = Controller::new(timing);
        let (mut readings, mut starts_s) = (Vec::<Reading>::new(), vec![]);
        let (mut written, mut written_due_s, mut read, mut position) = (0, 0.0, 0, 0.0);
        for event in events(input, output, seed, seconds) {
            let callback = match event {
                Event::Output(callback) => callback,
                Event::Input(callback) => {
                    (written, written_due_s) = (written + callback.frames as u64, callback.due_s);
                    controller.input_arrived(Stamp { time_s: callback.time_s, frames: written as f64 });
                    continue;
                }
            };
            let time_s = callback.time_s;
            let speed = match controller.decide(time_s, callback.frames, read, position) {
                Decision::Rest { keep_from } => {
                    read = keep_from.clamp(read, written);
                    continue;
                }
                Decision::Start { frame, speed } => {
                    assert!((read..=written).contains(&frame));
                    starts_s.push(time_s);
                    position = frame as f64;
                    speed
                }
                Decision::Continue { speed } => speed,
            };
            position += callback.frames as f64 * speed * input_hz / output_hz;
            read = position as u64 + LOOKAHEAD_FRAMES as u64;
            if read > written {
                read = written;
                controller.ran_dry();
            } else if readings.last().is_none_or(|last| time_s - last.time_s >= 0.1) {
                let pace = |device: &Device| 1.0 + 1e-6 * device.offset_ppm_at(time_s);
                let true_speed = pace(input) / pace(output);
                let captured_s = written_due_s - (written as f64 - position) / (input_hz * pace(input));
                let played_s = callback.due_s + f64::from(timing.output_buffer_frames) / output_hz;
                readings.push(Reading {
                    time_s,
                    drift_error_ppm: 1e6 * (1.0 + controller.drift() - true_speed),
                    speed_error_ppm: 1e6 * (speed - true_speed),
                    latency_error_ms: 1e3 * (played_s - captured_s - controller.target_s()),
                    target_ms: 1e3 * controller.target_s(),
                });
            }
        }
        Self { readings, starts_s, controller }
    }

    fn from(&self, time_s: f64, field: fn(&Reading) -> f64) -> impl Iterator<Item = f64> {
        self.readings.iter().filter(move |reading| reading.time_s >= time_s).map(field)
    }

    #[track_caller]
    fn assert_unbroken(&self) {
        assert!(matches!(self.starts_s[..], [start_s] if start_s < 1.0), "started at {:?}", self.starts_s);
        let controller = &self.controller;
        assert_eq!((controller.underruns(), controller.slips()), (0, (0, 0)));
    }
}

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
                run.assert_unbroken();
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
        1e3 * Run::new(&devices, Latency::Fixed(latency_s), 1, 2.0).controller.target_s()
    };
    assert!((target_ms(0.05) - 50.0).abs() < 1e-9);
    assert!((22.0..23.0).contains(&target_ms(0.005)));
}

#[test]
fn it_follows_a_wandering_drift() {
    let (input, output) = usual_devices(200.0);
    let run = Run::new(&(Device { wander_ppm: 50.0, ..input }, output), AUTOMATIC, 1, 1200.0);
    run.assert_unbroken();
    let speed_ppm = worst(run.from(60.0, |at| at.speed_error_ppm));
    let latency_ms = worst(run.from(60.0, |at| at.latency_error_ms));
    println!("wandering: ratio within {speed_ppm:.1} ppm, latency within {latency_ms:.3} ms");
    assert!(speed_ppm < 10.0 && latency_ms < 0.5);
}

#[test]
fn bursts_do_not_upset_the_ratio() {
    let mut wander_ppm = 0.0f64;
    for seed in 0..12 {
        let mut devices = usual_devices(if seed % 4 < 2 { 400.0 } else { -60.0 });
        if seed % 2 == 0 { &mut devices.0 } else { &mut devices.1 }.burst_s = 0.04;
        let run = Run::new(&devices, AUTOMATIC, seed, 300.0);
        run.assert_unbroken();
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
    assert!(run.readings[0].target_ms < 30.0);
    assert!(
        run.starts_s.len() > 1 && run.starts_s.iter().all(|&start_s| start_s < 20.0),
        "{:?}",
        run.starts_s
    );
    assert!(run.controller.target_s() < 0.13);

    let fixed = Run::new(&devices, Latency::Fixed(0.03), 1, 120.0);
    assert_eq!(fixed.controller.underruns(), 39);
    assert!((fixed.controller.target_s() - 0.03).abs() < 1e-9);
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
    assert_eq!((run.controller.underruns(), run.controller.slips()), (4, (2, 0)));
    assert_eq!(1e3 * run.controller.target_s(), run.readings[0].target_ms);
    assert!(worst(run.from(65.0, |at| at.latency_error_ms)) < 0.5);
}

#[test]
fn lost_frames_are_not_mistaken_for_drift() {
    let mut devices = usual_devices(100.0);
    let loss =
        |index| Stall { from_s: 15.0 * f64::from(index), length_s: 0.004, aftermath: Aftermath::LosesFrames };
    devices.1.stalls = (1..8).map(loss).collect();
    let run = Run::new(&devices, Latency::Fixed(0.04), 1, 120.0);
    assert_eq!(run.controller.slips(), (0, 7));
    assert!(worst(run.from(10.0, |at| at.drift_error_ppm)) < 10.0);
}

#[test]
fn with_latency_to_spare_an_error_is_steered_away_gently() {
    let mut devices = usual_devices(100.0);
    devices.1.stalls = vec![Stall { from_s: 30.0, length_s: 0.008, aftermath: Aftermath::LosesFrames }];
    let run = Run::new(&devices, Latency::Fixed(0.75), 1, 240.0);
    let speed_ppm = worst(run.from(10.0, |at| at.speed_error_ppm));
    let latency_ms = worst(run.from(180.0, |at| at.latency_error_ms));
    println!("8 ms lost at 750 ms: ratio within {speed_ppm:.0} ppm, then latency within {latency_ms:.3} ms");
    assert_eq!(run.starts_s.len(), 1, "it never jumps");
    assert!(speed_ppm < 150.0 && latency_ms < 0.5);
}

#[test]
fn a_day_ends_with_no_dropout_and_no_added_lag() {
    let input = Device { offset_ppm: -800.0, wander_ppm: 20.0, ..Device::new(44_100, 512..=2048) };
    let run = Run::new(&(input, Device::new(48_000, 1024..=2048)), AUTOMATIC, 1, 24.0 * 3600.0);
    run.assert_unbroken();
    assert_eq!(1e3 * run.controller.target_s(), run.readings[0].target_ms);
    let latency_ms = worst(run.from(60.0, |at| at.latency_error_ms));
    println!("a day: latency within {latency_ms:.3} ms");
    assert!(latency_ms < 0.5);
}
