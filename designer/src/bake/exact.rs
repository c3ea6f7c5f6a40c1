//! The pack of `exact`, which has only linear phase and fixed ratios.
//!
//! No fit converges this close to the rounding of 64 bits, so every filter is a sinc under Kaiser's window.

use resinc_engine::Quality;
use resinc_engine::bank::{Pack, Stage, Table};
use resinc_signal::level::peak;

use super::banks::{both_ways, pairs};
use super::budget::Budget;
use super::parts::{self, DOUBLING};
use crate::DesignError;
use crate::cascade::{CascadeSpec, Factor};
use crate::error::within;
use crate::lowpass::{kaiser_window, sinc};

/// The short kernel's width in samples, and the shape whose main lobe then spans 0.25 to 0.75 cycles a sample.
const TAPS: usize = 40;
const BETA: f64 = 31.2;
/// A table of this order holds the kernel to its rounding with few phases, and so in little room.
const ORDER: usize = 7;
const PHASES: usize = 32;

pub(super) fn pack() -> Result<Pack, DesignError> {
    let budget = Budget::of(Quality::Exact);
    let sharp = Stage::polyphase(DOUBLING.up, DOUBLING.down, parts::odd(&budget.sharp(DOUBLING.up))?);

    let table = Table::from_kernel(TAPS, PHASES, ORDER, kernel)?;
    let times = (0..4096).map(|step| f64::from(step - 2048) * 39.0 / 4096.0);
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

/// Interpolates a signal that fills half its band.
fn kernel(time: f64) -> f64 {
    sinc(1.0, time.abs()) * kaiser_window(BETA, 2.0 * time / TAPS as f64)
}

fn sampled(phases: u32) -> Vec<f64> {
    let (reach, phases) = (TAPS as i32 / 2 * phases as i32 - 1, f64::from(phases));
    (-reach..=reach).map(|tap| kernel(f64::from(tap) / phases) / phases).collect()
}
