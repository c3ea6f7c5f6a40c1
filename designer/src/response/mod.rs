//! What a filter or a whole cascade does to each frequency.

mod cascade;
mod played;
mod spectrum;

pub use cascade::{CascadeErrors, CascadeResponse, Tone};
#[doc(hidden)]
pub use played::{PlayedTone, play_tone};
use resinc_signal::level;
pub use spectrum::{BandErrors, Spectrum};

// These two are no re-exports, because cargo-semver-checks cannot follow one into another crate.

/// An amplitude ratio in decibels.
pub fn decibels(ratio: f64) -> f64 {
    level::decibels(ratio)
}

/// The amplitude ratio of a level in decibels.
pub fn amplitude(decibels: f64) -> f64 {
    level::amplitude(decibels)
}

/// The largest error that keeps a gain of 1 within `ripple_db` either way.
pub fn ripple_error(ripple_db: f64) -> f64 {
    1.0 - amplitude(-ripple_db)
}
