//! Variable ratios.
//!
//! A [`Tape`] keeps its recording at twice the rate, behind a sharp filter that removes the images.
//! A [`Head`] reads it through a short table at twice the output rate, and a second sharp filter
//! removes what its speed has pushed past the output's Nyquist frequency. So the cutoff follows
//! the speed exactly, and no table is ever stretched while playing. Above three times the speed,
//! the head reads copies of the recording that have lost octaves, which keeps its cost the same.
//! A [`Varispeed`] is a short tape with one head.

mod design;
mod head;
mod looped;
mod motion;
mod pickup;
mod precision;
mod reel;
mod ring;
mod tape;
mod trail;
mod varispeed;

pub use head::Head;
pub use tape::Tape;
pub use varispeed::Varispeed;
