//! Test signals, and ways to drive and measure a converter.

use std::f64::consts::TAU;

use proptest::test_runner::{Config, RngSeed};
use resinc_engine::{Converter, Sample, Schedule};

pub const SCHEDULES: [Schedule; 2] = [Schedule::Throughput, Schedule::RealTime];

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(48_000), failure_persistence: None, ..Config::default() }
}

pub fn noise(samples: usize, seed: u64) -> Vec<f64> {
    let next = |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
    let states = std::iter::successors(Some(seed), next).skip(2).take(samples);
    states.map(|state| (state >> 44) as f64 / f64::from(1 << 20) - 0.5).collect()
}

/// Reduced in integers, so that the phase is exact however late the frame.
pub fn phase(hertz: u32, frame: usize, rate_hz: u32) -> f64 {
    TAU * (u64::from(hertz) * frame as u64 % u64::from(rate_hz)) as f64 / f64::from(rate_hz)
}

pub fn tone(hertz: u32, frames: usize, rate_hz: u32) -> Vec<f64> {
    (0..frames).map(|frame| phase(hertz, frame, rate_hz).sin()).collect()
}

pub fn decibels(ratio: f64) -> f64 {
    20.0 * ratio.max(1e-20).log10()
}

/// Relative to a sine of amplitude 1.
pub fn level_db(samples: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = samples.len() as f64;
    decibels((2.0 * samples.map(|sample| sample * sample).sum::<f64>() / count).sqrt())
}

pub fn peak_difference(left: &[f64], right: &[f64]) -> f64 {
    assert_eq!(left.len(), right.len());
    left.iter().zip(right).map(|(left, right)| (left - right).abs()).max_by(f64::total_cmp).unwrap_or(0.0)
}

pub fn bits(samples: &[f64]) -> Vec<u64> {
    samples.iter().map(|sample| sample.to_bits()).collect()
}

pub struct Fit {
    pub gain_db: f64,
    pub radians: f64,
    pub residual_db: f64,
}

/// The least-squares sine with the given phases.
pub fn fit(samples: &[f64], phase: impl Fn(usize) -> f64) -> Fit {
    let points: Vec<_> = samples.iter().enumerate().map(|(index, y)| (phase(index).sin_cos(), *y)).collect();
    let sum = |term: fn(f64, f64, f64) -> f64| points.iter().map(|&((s, c), y)| term(s, c, y)).sum::<f64>();
    let (ss, sc, cc) = (sum(|s, _, _| s * s), sum(|s, c, _| s * c), sum(|_, c, _| c * c));
    let (sy, cy) = (sum(|s, _, y| s * y), sum(|_, c, y| c * y));
    let (sine, cosine) =
        ((sy * cc - cy * sc) / (ss * cc - sc * sc), (cy * ss - sy * sc) / (ss * cc - sc * sc));
    Fit {
        gain_db: decibels(sine.hypot(cosine)),
        radians: cosine.atan2(sine),
        residual_db: level_db(points.iter().map(|&((s, c), y)| y - sine * s - cosine * c)),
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
