//! Test signals, and ways to drive and measure a converter.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use resinc_engine::{Converter, Phase, Quality, Sample, Schedule, Setup};
use resinc_signal::level::decibels;
pub use resinc_signal::level::{largest, peak_difference};
use resinc_signal::tone;

pub const SCHEDULES: [Schedule; 2] = [Schedule::Throughput, Schedule::RealTime];

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(48_000), failure_persistence: None, ..Config::default() }
}

fn rate() -> impl Strategy<Value = u32> {
    prop_oneof![
        prop::sample::select(&[8_000_u32, 32_000, 44_100, 48_000, 96_000, 192_000][..]),
        4_000_u32..200_000
    ]
}

prop_compose! {
    pub fn any_setup()(
        from_hz in rate(),
        to_hz in rate(),
        quality in prop::sample::select(&Quality::ALL[..3]),
        phase in prop::sample::select(Phase::ALL),
        schedule in prop::sample::select(&SCHEDULES[..]),
    ) -> (Setup, u64, u64) {
        (Setup::new(from_hz, to_hz).quality(quality).phase(phase).schedule(schedule), from_hz.into(), to_hz.into())
    }
}

pub fn noise(samples: usize, seed: u64) -> Vec<f64> {
    let next = |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
    let states = std::iter::successors(Some(seed), next).skip(2).take(samples);
    states.map(|state| (state >> 44) as f64 / f64::from(1 << 20) - 0.5).collect()
}

pub fn phase(hertz: u32, frame: usize, rate_hz: u32) -> f64 {
    tone::phase(hertz.into(), frame, rate_hz.into())
}

pub fn tone(hertz: u32, frames: usize, rate_hz: u32) -> Vec<f64> {
    (0..frames).map(|frame| phase(hertz, frame, rate_hz).sin()).collect()
}

/// Relative to a sine of amplitude 1.
pub fn level_db(samples: impl Iterator<Item = f64>) -> f64 {
    decibels(tone::sine_amplitude(&Vec::from_iter(samples)))
}

pub fn bits(samples: &[f64]) -> Vec<u64> {
    samples.iter().map(|sample| sample.to_bits()).collect()
}

pub struct Fit {
    pub gain_db: f64,
    pub radians: f64,
    pub residual_db: f64,
}

/// The best sine with the given phases, in decibels.
pub fn fit(samples: &[f64], phase: impl Fn(usize) -> f64) -> Fit {
    let fit = tone::fit(samples, phase);
    Fit {
        gain_db: decibels(fit.sine.amplitude),
        radians: fit.sine.radians,
        residual_db: decibels(fit.residual()),
    }
}

/// Converts all of `input`, cycling through `cuts` of input frames and output room.
pub fn stream<S: Sample>(
    converter: &mut Converter,
    channels: usize,
    mut input: &[S],
    cuts: &[(usize, usize)],
) -> Vec<S> {
    let mut output = Vec::new();
    for &(frames, room) in cuts.iter().cycle() {
        let mut block = vec![S::default(); room * channels];
        let written = if input.is_empty() {
            match converter.finish(&mut block) {
                0 => break,
                written => written,
            }
        } else {
            let progress = converter.process(&input[..input.len().min(frames * channels)], &mut block);
            input = &input[progress.frames_read * channels..];
            progress.frames_written
        };
        output.extend(&block[..written * channels]);
    }
    output
}
