//! Smith and Gossett's bounds, and the errors that real tables have.

use std::f64::consts::{PI, TAU};

use resinc_engine::bank::Table;
use resinc_signal::level::peak;

use crate::response::decibels;
use crate::table_bounds::{WingTable, WordLengths, linear_bound, nearest_bound, polynomial_bound};

fn error(index_bits: u32, fraction_bits: u32) -> f64 {
    WingTable::new(WordLengths { entry_bits: 53, index_bits, fraction_bits }, 13, 0.0)
        .unwrap()
        .measured_error()
}

#[test]
fn linear_interpolation_errs_by_a_third_of_the_bound() {
    assert!((linear_bound(1.0) - 1.234).abs() < 5e-4);
    for (index_bits, expected) in [(4, 0.4098), (8, 0.4112), (9, 0.4112)] {
        let scaled = error(index_bits, 24) * 4_f64.powi(index_bits as i32);
        assert!((scaled - expected).abs() < 3e-4, "{scaled}");
    }
}

#[test]
fn the_nearest_entry_is_within_its_bound() {
    // The places measured miss the worst one by up to 1/300 of an entry.
    let error = error(8, 0);
    assert!((error * 256.0 / 0.6852 - 1.0).abs() < 3e-3 && error < nearest_bound(256.0));
}

#[test]
fn the_sizing_rule_loses_one_bit() {
    let sixteen = WordLengths::for_entry_bits(16).unwrap();
    assert_eq!((sixteen.entries_per_crossing(), sixteen.fraction_bits), (512, 8));
    for bits in [8, 12, 16] {
        let (words, scale) = (WordLengths::for_entry_bits(bits).unwrap(), 2_f64.powi(bits as i32));
        assert!((words.error_bound() * scale - 1.651).abs() < 1e-3);
        assert!((1.0 + linear_bound(words.entries_per_crossing() as f64) * scale - 1.308).abs() < 1e-3);
        let measured = WingTable::new(words, 13, 9.0).unwrap().measured_error() * scale;
        assert!((0.9..1.35).contains(&measured), "{measured}");
    }
}

#[test]
fn the_papers_procedure_reaches_100_db() {
    let words = WordLengths { entry_bits: 53, ..WordLengths::for_entry_bits(16).unwrap() };
    let table = WingTable::new(words, 13, 9.0).unwrap();
    for (ratio, expected) in [(160.0 / 147.0, 100.0), (147.0 / 160.0, 103.0), (0.37, 104.0)] {
        let tone = |time: f64| (TAU * 0.1 * f64::min(ratio, 1.0) * time).sin();
        let input: Vec<f64> = (0..4000).map(f64::from).map(tone).collect();
        let output = table.resample(&input, ratio).unwrap();
        let settled = &output[100..output.len() - 100];
        let noise = settled.iter().map(|(time, value)| (value - tone(*time)).powi(2)).sum::<f64>();
        let snr_db = -decibels((2.0 * noise / settled.len() as f64).sqrt());
        assert!((snr_db - expected).abs() < 0.6, "{ratio}: {snr_db}");
    }
}

#[test]
fn the_general_bound_is_tight_for_every_order() {
    for order in 1..=Table::MAX_ORDER {
        // With more phases, the highest orders would err by their rounding alone.
        let (phases, least_share) = if order <= 3 { (32, 0.98) } else { (8, 0.95) };
        let table = Table::from_kernel(4, phases, order, |time| (PI * time).cos()).unwrap();
        let times = (0..40_000).map(|step| f64::from(step) / 10_001.0 - 2.0);
        let error = peak(times.map(|time| table.at(time) - (PI * time).cos()));
        let share = error / polynomial_bound(order, phases, PI.powi(order as i32 + 1));
        assert!((least_share..=1.0).contains(&share), "{share}");
    }
}
