//! Warnings, which go to standard error so that what is printed stays fit for a pipe.

use std::fmt::Display;
use std::io::{self, Write};

use resinc_engine::bank::Bank;

use crate::quantize::{TOLERANCE, Word};
use crate::response::{CascadeResponse, decibels};

/// A smaller gain than this is the luck of the rounding.
const WORTH_SCALING_DB: f64 = 1.0;

pub(super) fn warn(warning: Option<impl Display>) {
    if let Some(warning) = warning {
        let _ = writeln!(io::stderr(), "warning: {warning}");
    }
}

/// The warning, if rounding to `word` misses the bank's spec where `--scale` would do better.
pub(super) fn unscaled_warning(bank: &Bank, word: Word) -> Option<String> {
    let (plain, scaled) = (word.round_bank(bank), word.scaled(true).round_bank(bank));
    if plain == scaled {
        return None;
    }
    let (plain, scaled) =
        (CascadeResponse::new(&plain).ok()?.errors(), CascadeResponse::new(&scaled).ok()?.errors());
    let bands = [
        ("stopband", [plain.stop, scaled.stop, bank.spec.stop_error]),
        ("passband error", [plain.pass, scaled.pass, bank.spec.pass_error]),
    ];
    bands.into_iter().find_map(|(band, errors)| {
        let [plain_db, scaled_db, limit_db] = errors.map(decibels);
        let is_better = scaled_db <= limit_db || scaled_db <= plain_db - WORTH_SCALING_DB;
        (plain_db > limit_db && is_better).then(|| {
            format!(
                "small coefficients leave part of the {} bits unused: the {band} is {plain_db:.1} dB where the spec \
                 is {limit_db:.1} dB, and --scale gives {scaled_db:.1} dB",
                word.bits()
            )
        })
    })
}

/// The warning, if rounding has taken `bank` out of its spec.
pub(super) fn missed_spec_warning(bank: &Bank, rounded: &Bank) -> Option<String> {
    if rounded == bank {
        return None;
    }
    let errors = CascadeResponse::new(rounded).ok()?.errors();
    let bands = [
        ("stopband", errors.stop, bank.spec.stop_error),
        ("passband error", errors.pass, bank.spec.pass_error),
    ];
    let (band, error, limit) =
        bands.into_iter().find(|(_, error, limit)| *error > limit * (1.0 + TOLERANCE))?;
    Some(format!(
        "with these rounded coefficients the {band} is {:.1} dB where the spec is {:.1} dB",
        decibels(error),
        decibels(limit)
    ))
}
