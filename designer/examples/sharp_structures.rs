//! Races the structures against each other as the sharp 2x stage of each quality, in real time.
//!
//! `cargo run --release -p resinc-designer --example sharp_structures`
//!
//! Each is designed to the errors of the baked stage. Runs are interleaved and the best of each
//! counts, so only the ratios mean anything. A bank of one's own runs in doubles, at any quality.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use resinc_designer::lowpass::{LowpassSpec, Method};
use resinc_designer::structures::{MaskingPlan, Operations, Ripples};
use resinc_engine::bank::{Bank, Pack, Spec, Stage, Structure};
use resinc_engine::{Converter, Quality, Schedule, Setup};

const LOW_HZ: u32 = 44_100;
const BLOCK_FRAMES: [usize; 2] = [64, 512];
const RUN_FRAMES: usize = 16_384;
const ROUNDS: usize = 25;
/// How many values of K are tried.
const STRETCHES: usize = 3;

fn main() -> Result<(), Box<dyn Error>> {
    println!("Speed relative to polyphase, in blocks of {BLOCK_FRAMES:?} frames at {LOW_HZ} Hz.");
    for &quality in &Quality::ALL[1..] {
        let stages = contenders(quality)?;
        let mut speeds = Vec::new();
        for transposed in [false, true] {
            for frames in BLOCK_FRAMES {
                speeds.push(race(&stages, transposed, frames)?);
            }
        }
        println!("\n{:<16}{:>12}{:>10}{:>16}{:>16}", quality, "mult/output", "delay ms", "up", "down");
        for (index, (name, stage)) in stages.iter().enumerate() {
            let delay_ms = (stage.length() - 1) as f64 / f64::from(4 * LOW_HZ) * 1000.0;
            let ratios: String = speeds.iter().map(|speeds| format!("{:>8.2}", speeds[index])).collect();
            let late = if delay_ms > quality.max_delay_ms() { "  over the delay limit" } else { "" };
            println!(
                "{name:<16}{:>12.0}{delay_ms:>10.2}{ratios}{late}",
                Operations::of(stage).multiplications
            );
        }
    }
    Ok(())
}

/// The baked filter as polyphase and folded, then masking with the K that multiply least.
fn contenders(quality: Quality) -> Result<Vec<(String, Stage)>, Box<dyn Error>> {
    let taps = Pack::from_bytes(resinc_assets::BANKS[quality as usize])?.stages["sharp"].impulse_response();
    let edges = LowpassSpec::new(1.0, 0.25 * quality.passband(), 0.25, 1.0, 1.0);
    let errors = edges.measure(&taps);
    let spec = LowpassSpec { pass_error: errors.pass, stop_error: errors.stop, ..edges };
    let plain = Stage::polyphase(2, 1, taps.clone());
    let stage = |structure| Stage { structure, ..plain.clone() };
    let mut stages =
        vec![("polyphase".into(), plain.clone()), ("folded".into(), stage(Structure::Folded(taps)))];

    let mut plans: Vec<_> = MaskingPlan::all(&spec, Ripples::Shared).collect();
    plans.sort_by_key(|plan| {
        let lengths = plan.estimates(Method::Automatic);
        lengths.map_or(usize::MAX, |[prototype, mask, complement]| {
            prototype + complement + 2 * mask.max(complement)
        })
    });
    for plan in plans.iter().take(STRETCHES) {
        let masking = plan.design(Method::Automatic, true, &mut |_| ())?;
        stages.push((format!("masking, K = {}", plan.stretch), stage(Structure::Masking(masking))));
    }
    Ok(stages)
}

/// Each stage's speed over the first's.
fn race(stages: &[(String, Stage)], transposed: bool, low_frames: usize) -> Result<Vec<f64>, Box<dyn Error>> {
    let converter = |(_, stage): &(String, Stage)| {
        let stage = if transposed { stage.transposed() } else { stage.clone() };
        let spec = Spec { pass_hz: 1.0, stop_hz: 2.0, pass_error: 1.0, stop_error: 1.0 };
        let (input_rate_hz, output_rate_hz) = (LOW_HZ * stage.down, LOW_HZ * stage.up);
        let bank = Bank { input_rate_hz, output_rate_hz, spec, stages: vec![stage] };
        Setup::from_bank(bank).schedule(Schedule::RealTime).keep_delay(true).converter()
    };
    let mut converters = stages.iter().map(converter).collect::<Result<Vec<Converter>, _>>()?;
    let input: Vec<f32> =
        (0..low_frames << u32::from(transposed)).map(|frame| (frame as f32).sin()).collect();
    let mut output = vec![0.0_f32; 4 * low_frames];
    let mut seconds = vec![f64::INFINITY; stages.len()];
    for _ in 0..ROUNDS {
        for (converter, best) in converters.iter_mut().zip(&mut seconds) {
            let start = Instant::now();
            for _ in 0..RUN_FRAMES / low_frames {
                black_box(converter.process(black_box(&input), &mut output));
            }
            *best = best.min(start.elapsed().as_secs_f64());
        }
    }
    Ok(seconds.iter().map(|time| seconds[0] / time).collect())
}
