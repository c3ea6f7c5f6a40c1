//! The plugin's ladder: low-pass tables of rising width, for a rate that sweeps inside a fixed latency.
//!
//! Every stopband starts at the Nyquist frequency. A narrow rung gives up both depth and passband.

use std::f64::consts::{PI, TAU};

use resinc_engine::bank::{Pack, Table};
use resinc_signal::level::{amplitude, largest};

use crate::DesignError;
use crate::error::within;
use crate::lowpass::kaiser_window;

/// Each rung's taps, and the depth of its stopband in decibels.
const RUNGS: [(usize, f64); 10] = [
    (8, 45.0),
    (16, 60.0),
    (24, 70.0),
    (32, 80.0),
    (40, 90.0),
    (48, 95.0),
    (64, 105.0),
    (80, 115.0),
    (96, 125.0),
    (128, 130.0),
];
/// The points to a sample at which a table is integrated. Odd, so that they fall all over its pieces.
const POINTS_PER_SAMPLE: usize = 37;

/// Designs the ladder, and measures each table's stopband.
pub fn ladder() -> Result<Pack, DesignError> {
    let mut pack = Pack::default();
    for (taps, depth_db) in RUNGS {
        let table = rung(taps, depth_db)?;
        let stopband = (0..8 * taps).map(|step| 0.5 + step as f64 / (8 * taps) as f64);
        let highest = stopband.map(|frequency| gain(taps, |time| table.at(time), frequency).abs());
        within("a rung's stopband", largest(highest), amplitude(-depth_db))?;
        pack.tables.insert(format!("taps-{taps}"), table);
    }
    Ok(pack)
}

/// A sinc under Kaiser's window, whose main lobe ends at the Nyquist frequency.
///
/// The window is lowered to end at zero. A step there would buzz at the low rate.
fn rung(taps: usize, depth_db: f64) -> Result<Table, DesignError> {
    // Kaiser's formula for β, aimed a little deeper because it is only a fit.
    let beta = 0.1102 * (depth_db + 7.0 - 8.7);
    let cutoff = 0.5 - beta.hypot(PI) / (PI * taps as f64);
    let kernel = |time: f64| {
        let sinc = if time == 0.0 { 1.0 } else { (TAU * cutoff * time).sin() / (TAU * cutoff * time) };
        sinc * (kaiser_window(beta, 2.0 * time / taps as f64) - kaiser_window(beta, 1.0))
    };
    let level = gain(taps, kernel, 0.0);
    let phases = if depth_db > 100.0 { 16 } else { 8 };
    Ok(Table::from_kernel(taps, phases, 3, |time| kernel(time) / level)?)
}

/// The Fourier transform of a symmetric `kernel`, at `frequency` cycles a sample.
fn gain(taps: usize, kernel: impl Fn(f64) -> f64, frequency: f64) -> f64 {
    let times =
        (0..taps / 2 * POINTS_PER_SAMPLE).map(|point| (point as f64 + 0.5) / POINTS_PER_SAMPLE as f64);
    2.0 * times.map(|time| kernel(time) * (TAU * frequency * time).cos()).sum::<f64>()
        / POINTS_PER_SAMPLE as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_committed_ladder_is_the_one_designed() {
        let (fresh, stored) = (ladder().unwrap(), Pack::from_bytes(resinc_assets::LADDER_BANK).unwrap());
        assert!(fresh.tables.keys().eq(stored.tables.keys()));
        for (fresh, stored) in fresh.tables.values().zip(stored.tables.values()) {
            let mut times = (0..500).map(|step| f64::from(step) * 0.13);
            assert!(
                times.all(|time| (fresh.at(time) - stored.at(time)).abs() < 1e-9),
                "run `cargo xtask bake`"
            );
        }
    }
}
