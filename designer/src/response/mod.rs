//! What a filter or a whole cascade does to each frequency.

mod cascade;
mod played;
mod spectrum;

pub use cascade::{CascadeErrors, CascadeResponse, Tone};
#[doc(hidden)]
pub use played::{PlayedTone, play_tone};
pub use resinc_signal::level::{amplitude, decibels};
pub use spectrum::{BandErrors, Spectrum};

/// The largest error that keeps a gain of 1 within `ripple_db` either way.
pub fn ripple_error(ripple_db: f64) -> f64 {
    1.0 - amplitude(-ripple_db)
}
