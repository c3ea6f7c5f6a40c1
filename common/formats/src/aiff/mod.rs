//! AIFF and AIFC.

mod markers;
mod read;
mod write;

pub(super) use read::{AiffMetadata, open};
pub(super) use write::{AiffEnvelope, check};

/// What to add to a power of two to get an 80-bit float's exponent.
const EXPONENT_BIAS: i32 = 16_383;
