//! The two interpolation tables, sized from Smith and Gossett's bound.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use resinc_engine::Quality;
use resinc_engine::bank::Table;
use resinc_engine::bank::margins::WIDE_MARGIN;
use resinc_signal::level::peak;

use super::budget::Budget;
use crate::DesignError;
use crate::error::within;
use crate::kernel::{Kernel, KernelSpec};
use crate::table_bounds::polynomial_bound;

pub(super) fn tables(quality: Quality) -> Result<BTreeMap<String, Table>, DesignError> {
    let budget = Budget::of(quality);
    let order = match quality {
        Quality::Fast => 1,
        Quality::High => 2,
        _ => 3,
    };
    let short = KernelSpec { flat_error: budget.glide_ripple, ..budget.short_kernel() };

    // Rows are whole vectors. All taps share one fraction, so a read errs as the signal's own
    // polynomial would, and Bernstein's inequality bounds the derivatives of a half-filled band.
    let narrow = KernelSpec { flat: 0.17, ..short }.narrowest(8.0)?;
    let narrow = tabulate(&narrow, order, (TAU / 4.0).powi(order as i32 + 1), budget.table_error)?;

    // Stretched, each tap has a fraction of its own, and a change of speed sweeps the whole passband.
    let pass = 0.25 * (1.0 + WIDE_MARGIN) * budget.passband;
    let wide = KernelSpec { flat: pass, pass, stop: 0.75 * (1.0 - WIDE_MARGIN), ..short }.narrowest(2.0)?;
    let wide = tabulate(&wide, order, wide.derivative_bound(order + 1), budget.table_error)?;
    Ok([("narrow".into(), narrow), ("wide".into(), wide)].into())
}

/// With the fewest phases that hold the bound for `derivative` under `limit`.
fn tabulate(kernel: &Kernel, order: usize, derivative: f64, limit: f64) -> Result<Table, DesignError> {
    let mut phases = 1;
    while polynomial_bound(order, phases, derivative) > limit {
        phases *= 2;
    }
    let table = Table::from_kernel(kernel.width() as usize, phases, order, |time| kernel.at(time))?;
    let times = (0..4096).map(|step| (f64::from(step) / 4093.0 - 0.5) * kernel.width());
    let measured = peak(times.map(|time| table.at(time) - kernel.at(time)));
    within("a table's error", measured, polynomial_bound(order, phases, kernel.derivative_bound(order + 1)))?;
    Ok(table)
}
