//! What a filter or a whole cascade does to each frequency.

mod cascade;
mod played;
mod spectrum;

pub use cascade::{CascadeErrors, CascadeResponse, Tone};
#[doc(hidden)]
pub use played::{PlayedTone, play_tone};
pub use spectrum::{BandErrors, Spectrum};

/// An amplitude ratio in decibels.
pub fn decibels(ratio: f64) -> f64 {
    20.0 * ratio.max(1e-20).log10()
}

/// The amplitude ratio of a level in decibels.
pub fn amplitude(decibels: f64) -> f64 {
    10_f64.powf(decibels / 20.0)
}

/// The largest error that keeps a gain of 1 within `ripple_db` either way.
pub fn ripple_error(ripple_db: f64) -> f64 {
    1.0 - amplitude(-ripple_db)
}
