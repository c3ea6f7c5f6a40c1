//! Picks the stage for a plain list of taps.

use super::Stage;
use super::octave::{Doubler, Halver};
use super::polyphase::Polyphase;
use super::sparse::Sparse;
use crate::float::Float;

/// The fastest stage that multiplies by every tap.
pub(super) fn direct<T: Float>(up: usize, down: usize, taps: &[f64], advance: u64) -> Box<dyn Stage<T>> {
    match (up, down) {
        (1, 1) => Box::new(Sparse::new(1, 1, taps, advance)),
        (2, 1) => Box::new(Doubler::new(taps)),
        (1, 2) => Box::new(Halver::new(taps, advance)),
        _ => Box::new(Polyphase::new(up, down, taps, advance)),
    }
}
