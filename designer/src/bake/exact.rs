//! The pack of `exact`, which has only linear phase and fixed ratios.
//!
//! No fit converges this close to the rounding of 64 bits, and no search can measure past it. So the sharp filter
//! and the kernel are sincs under one Kaiser window, whose sidelobes lie below that rounding.

use std::f64::consts::PI;

use resinc_engine::Quality;
use resinc_engine::bank::{Pack, Stage, Table};
use resinc_signal::level::peak;

use super::banks::{both_ways, pairs};
use super::budget::Budget;
use super::parts::{self, DOUBLING};
use crate::DesignError;
use crate::cascade::{CascadeSpec, Factor};
use crate::error::within;
use crate::lowpass::{LowpassSpec, kaiser_window, sinc};

/// Puts the sidelobes near -320 dB.
const BETA: f64 = 34.4;
/// The short kernel's width in samples. The window's main lobe then lies between 0.25 and 0.75 cycles a sample.
const TAPS: usize = 44;
/// A table of this order holds the kernel to its rounding with few phases, and so in little room.
const ORDER: usize = 7;
const PHASES: usize = 32;

pub(super) fn pack() -> Result<Pack, DesignError> {
    let budget = Budget::of(Quality::Exact);
    let sharp = Stage::polyphase(DOUBLING.up, DOUBLING.down, sharp(&budget.sharp(DOUBLING.up))?);

    let table = Table::from_kernel(TAPS, PHASES, ORDER, kernel)?;
    let times = (0..4096).map(|step| f64::from(step - 2048) * (TAPS - 1) as f64 / 4096.0);
    within("a table's error", peak(times.map(|time| table.at(time) - kernel(time))), budget.table_error)?;

    let banks = pairs().flat_map(|[low_hz, high_hz]| {
        let Factor { up, down } = Factor { up: high_hz, down: DOUBLING.up * low_hz }.reduced();
        let short = (up != down).then(|| Stage::polyphase(up, down, sampled(up)));
        let spec = CascadeSpec::for_quality(low_hz, high_hz, Quality::Exact).at_unity_gain(&[]);
        both_ways([low_hz, high_hz], spec, [sharp.clone()].into_iter().chain(short).collect())
    });
    Ok(Pack {
        banks: banks.collect(),
        stages: [("sharp".into(), sharp), ("half-band".into(), parts::half_band(&budget)?)].into(),
        tables: [("narrow".into(), table)].into(),
    })
}

/// The shortest filter in which the window's main lobe fits the transition band.
fn sharp(spec: &LowpassSpec) -> Result<Vec<f64>, DesignError> {
    let reach = (BETA.hypot(PI) / (PI * spec.transition())).ceil();
    let tap = |time: f64| sinc(spec.pass_hz + spec.stop_hz, time) * kaiser_window(BETA, time / reach);
    let taps: Vec<f64> = (-reach as i32..=reach as i32).map(|time| tap(time.abs().into())).collect();
    within("the sharp filter's error over its spec", spec.excess(spec.measure(&taps)), 1.0)?;
    Ok(taps)
}

/// Interpolates a signal that fills half its band.
fn kernel(time: f64) -> f64 {
    sinc(1.0, time.abs()) * kaiser_window(BETA, 2.0 * time / TAPS as f64)
}

fn sampled(phases: u32) -> Vec<f64> {
    let (reach, phases) = (TAPS as i32 / 2 * phases as i32 - 1, f64::from(phases));
    (-reach..=reach).map(|tap| kernel(f64::from(tap) / phases) / phases).collect()
}
