//! Races the structures against each other as the sharp 2x stage of each quality, in real time.
//!
//! `cargo run --release -p resinc-designer --example sharp_structures`
//!
//! Each is designed to the errors of the baked stage. Runs are interleaved and the best of each
//! counts, so only the ratios mean anything. A bank of one's own runs in doubles, at any quality.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use resinc_designer::cascade::{CascadeSpec, Design, Factor, Factorings, Planner, Sharp, StructureKind};
use resinc_designer::lowpass::LowpassSpec;
use resinc_engine::bank::{Bank, Pack, Spec};
use resinc_engine::{Converter, Quality, Schedule, Setup};

const LOW_HZ: u32 = 44_100;
const BLOCK_FRAMES: [usize; 2] = [64, 512];
const RUN_FRAMES: usize = 16_384;
const ROUNDS: usize = 25;
const MAX_STRETCH: u32 = 64;
/// How many values of K are raced.
const STRETCHES: usize = 3;

fn main() -> Result<(), Box<dyn Error>> {
    println!("Speed relative to polyphase, in blocks of {BLOCK_FRAMES:?} frames at {LOW_HZ} Hz.");
    for &quality in &[Quality::High, Quality::Master, Quality::Ultra] {
        let designs = contenders(quality)?;
        let mut speeds = Vec::new();
        for transposed in [false, true] {
            for frames in BLOCK_FRAMES {
                speeds.push(race(&designs, transposed, frames)?);
            }
        }
        println!("\n{:<16}{:>12}{:>10}{:>16}{:>16}", quality, "mult/output", "delay ms", "up", "down");
        for (index, (name, Design { plan, .. })) in designs.iter().enumerate() {
            let delay_ms = plan.cost.delay_frames / f64::from(2 * LOW_HZ) * 1000.0;
            let ratios: String = speeds.iter().map(|speeds| format!("{:>8.2}", speeds[index])).collect();
            let late = if delay_ms > quality.max_delay_ms() { "  over the delay limit" } else { "" };
            println!(
                "{name:<16}{:>12.0}{delay_ms:>10.2}{ratios}{late}",
                plan.cost.multiplications / f64::from(2 * LOW_HZ)
            );
        }
    }
    Ok(())
}

/// Polyphase and folded, then masking with the K that cost least.
fn contenders(quality: Quality) -> Result<Vec<(String, Design)>, Box<dyn Error>> {
    let taps = Pack::from_bytes(quality.baked_file())?.stages["sharp"].impulse_response();
    let stop_hz = f64::from(LOW_HZ) / 2.0;
    let pass_hz = quality.passband() * stop_hz;
    let errors = LowpassSpec::new(4.0 * stop_hz, pass_hz, stop_hz, 1.0, 1.0).measure(&taps);
    let spec = CascadeSpec::new(LOW_HZ, 2 * LOW_HZ, pass_hz, stop_hz, errors.pass, errors.stop);
    let planned = |name: String, structure, spacing| {
        let mut planner = Planner::new(spec);
        planner.factorings = Factorings::Forced(vec![Factor { up: 2, down: 1 }]);
        (planner.sharp, planner.structure, planner.spacing) = (Some(Sharp::First), Some(structure), spacing);
        planner.plans().map(|mut plans| (name, planner, plans.remove(0)))
    };

    let masked = |stretch| planned(format!("masking, K = {stretch}"), StructureKind::Masking, Some(stretch));
    let mut masking: Vec<_> = (2..=MAX_STRETCH).flat_map(masked).collect();
    masking.sort_by(|left, right| left.2.score.total_cmp(&right.2.score));
    let plain = [
        planned("polyphase".into(), StructureKind::Polyphase, None)?,
        planned("folded".into(), StructureKind::Folded, None)?,
    ];
    let chosen = plain.into_iter().chain(masking.into_iter().take(STRETCHES));
    chosen.map(|(name, planner, plan)| Ok((name, planner.design(&plan, &mut |_, _| ())?))).collect()
}

/// Each design's speed over the first's.
fn race(
    designs: &[(String, Design)],
    transposed: bool,
    low_frames: usize,
) -> Result<Vec<f64>, Box<dyn Error>> {
    let converter = |(_, design): &(String, Design)| {
        let stage = &design.bank.stages[0];
        let stage = if transposed { stage.transposed() } else { stage.clone() };
        let spec = Spec { pass_hz: 1.0, stop_hz: 2.0, pass_error: 1.0, stop_error: 1.0 };
        let (input_rate_hz, output_rate_hz) = (LOW_HZ * stage.down, LOW_HZ * stage.up);
        let bank = Bank { input_rate_hz, output_rate_hz, spec, stages: vec![stage] };
        Setup::from_bank(bank).schedule(Schedule::RealTime).keep_delay(true).converter()
    };
    let mut converters = designs.iter().map(converter).collect::<Result<Vec<Converter>, _>>()?;
    let input: Vec<f32> =
        (0..low_frames << u32::from(transposed)).map(|frame| (frame as f32).sin()).collect();
    let mut output = vec![0.0_f32; 4 * low_frames];
    let mut seconds = vec![f64::INFINITY; designs.len()];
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
