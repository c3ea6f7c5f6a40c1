//! Both callbacks, with the resampler between them.

use std::f64::consts::TAU;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use resinc_engine::Setup;
use resinc_signal::tone::fit;

use super::super::link::{self, Gauges};
use super::super::target::Latency;
use super::{AUTOMATIC, Aftermath, Device, Event, Stall, events, timing_of, usual_devices, worst};
use crate::live::ChannelMap;

const TONE_HZ: f64 = 1000.0;
const AMPLITUDE: f64 = 0.5;

fn tone(time_s: f64) -> f64 {
    AMPLITUDE * (TAU * TONE_HZ * time_s).sin()
}

struct Run {
    rate_hz: f64,
    output: Vec<f32>,
    /// When each block was due to be asked for, and its first frame.
    blocks: Vec<(f64, usize)>,
    gauges: Arc<Gauges>,
}

impl Run {
    /// `signal` is the sound in the room, by true time. Fails if a callback allocates.
    fn new(devices: &(Device, Device), latency: Latency, seconds: f64, signal: fn(f64) -> f64) -> Self {
        let (input, output) = devices;
        let resampler = link::resampler(Setup::new(input.rate_hz, output.rate_hz)).unwrap();
        let timing = timing_of(devices, link::lookahead_frames(&resampler), latency);
        let (mut inlet, mut outlet, gauges) =
            link::link(timing, ChannelMap::default().route(1, 1).unwrap(), resampler);
        let mut run = Self { rate_hz: output.rate_hz.into(), output: vec![], blocks: vec![], gauges };
        let input_hz = f64::from(input.rate_hz) * (1.0 + 1e-6 * input.offset_ppm);
        for event in events(input, output, 7, seconds) {
            let allocations = match event {
                Event::Input(callback) => {
                    let ages = (1..=callback.frames).rev().map(|age| age as f64 / input_hz);
                    let block: Vec<_> = ages.map(|age_s| signal(callback.due_s - age_s) as f32).collect();
                    allocation_counter::measure(|| inlet.push(callback.time_s, &block))
                }
                Event::Output(callback) => {
                    let first = run.output.len();
                    run.blocks.push((callback.due_s, first));
                    run.output.resize(first + callback.frames, f32::NAN);
                    allocation_counter::measure(|| outlet.pull(callback.time_s, &mut run.output[first..]))
                }
            };
            assert_eq!((allocations.count_total, allocations.count_current), (0, 0));
        }
        run
    }

    fn from(&self, time_s: f64) -> &[f32] {
        &self.output[self.blocks.iter().find(|block| block.0 >= time_s).unwrap().1..]
    }

    /// The worst 100 ms window's, from a time on.
    fn residual_db(&self, time_s: f64) -> f64 {
        let windows = self.from(time_s).chunks_exact((0.1 * self.rate_hz) as usize);
        20.0 * worst(windows.map(|window| residual(window, self.rate_hz))).log10()
    }

    /// Whether no sample is further from the last than the tone's own are.
    fn has_no_click(&self) -> bool {
        let steps = self.output.windows(2).map(|pair| f64::from(pair[1] - pair[0]));
        worst(steps) < 1.02 * AMPLITUDE * TAU * TONE_HZ / self.rate_hz
    }
}

/// What the best-fitting sine leaves, relative to the tone that was sent. The clocks' drift moves its
/// frequency, so Gauss-Newton steps find that first.
fn residual(window: &[f32], rate_hz: f64) -> f64 {
    let window: Vec<f64> = window.iter().map(|&sample| sample.into()).collect();
    // About the middle, a change of frequency hardly moves the best phase.
    let time = |frame: usize| frame as f64 - (window.len() - 1) as f64 / 2.0;
    let mut radians = TAU * TONE_HZ / rate_hz;
    let mut best = fit(&window, |frame| radians * time(frame));
    for _ in 0..6 {
        let (mut along_slope, mut slope_power) = (0.0, 0.0);
        for (frame, rest) in best.rest.iter().enumerate() {
            let slope = time(frame) * best.sine.amplitude * (radians * time(frame) + best.sine.radians).cos();
            (along_slope, slope_power) = (along_slope + rest * slope, slope_power + slope * slope);
        }
        radians += along_slope / slope_power;
        best = fit(&window, |frame| radians * time(frame));
    }
    assert!((best.sine.amplitude / AMPLITUDE - 1.0).abs() < 1e-3, "the tone is missing");
    best.residual() / AMPLITUDE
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
        assert_eq!((run.gauges.underruns.load(Relaxed), run.gauges.overruns.load(Relaxed)), (0, 0));
        assert!((1e6 * run.gauges.drift.load(Relaxed) - devices.0.offset_ppm).abs() < 1.0);
    }
}

#[test]
fn with_small_buffers_it_adds_under_6_ms_and_says_so() {
    const PULSE_S: f64 = 8.0;
    for (from_hz, to_hz, offset_ppm) in
        [(44_100, 48_000, 1000.0), (48_000, 44_100, -1000.0), (48_000, 48_000, 50.0)]
    {
        let device = |rate_hz| Device { jitter_s: 0.0, ..Device::new(rate_hz, 64..=64) };
        let pulse = |time_s: f64| (-((time_s - PULSE_S) / 3e-4).powi(2)).exp();
        let run = Run::new(
            &(Device { offset_ppm, ..device(from_hz) }, device(to_hz)),
            AUTOMATIC,
            PULSE_S + 0.1,
            pulse,
        );
        let peak = (0..run.output.len()).max_by(|&a, &b| run.output[a].total_cmp(&run.output[b])).unwrap();
        // A block starts to play when it is asked for.
        let (asked_s, first) = run.blocks[peak / 64];
        let latency_ms = 1e3 * (asked_s + (peak - first) as f64 / run.rate_hz - PULSE_S);
        println!("{from_hz} to {to_hz} Hz: a pulse takes {latency_ms:.2} ms");
        assert!(latency_ms < 6.0 && run.gauges.underruns.load(Relaxed) == 0);
        assert!((1e3 * run.gauges.latency_s.load(Relaxed) - latency_ms).abs() < 0.03);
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
            assert!((run.gauges.latency_s.load(Relaxed) - 0.03).abs() < 0.0005);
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
    assert_eq!(run.gauges.overruns.load(Relaxed), 1);
    assert!(run.has_no_click() && run.residual_db(8.0) < -70.0);
    assert!((run.gauges.latency_s.load(Relaxed) - 0.03).abs() < 0.0005);
}
