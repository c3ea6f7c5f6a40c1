//! The signal path: a chain of streams, each of which pulls blocks from the one before.
//!
//! ```text
//! Decoded -> Resampled                           a fixed ratio
//! Decoded -> Resampled -> Sectors                the same, cut for a CD
//! Decoded -> Led -> Resampled                    an impulse response
//! Decoded -> Repeated -> Resampled -> Spliced    a loop
//! Decoded -> Played                              a speed curve
//! ```
//!
//! `Decoded` reads each track's `source`, which merges and maps the channels.
//! `ahead` moves a link onto its own thread. Blocks are cut alike either way, so the bytes are the same.

mod ahead;
mod album;
mod block;
mod decoded;
mod led;
mod looped;
mod played;
mod resampled;
mod sectors;
mod source;
mod track;

pub use album::Album;
use block::{BLOCK_SAMPLES, Block, Link, block_frames};
pub use block::{Stream, TrackEnd};
pub use resampled::Converters;
pub use track::Track;
