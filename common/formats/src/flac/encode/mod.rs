//! Encodes samples as blocks, within FLAC's streamable subset.
//!
//! | module | job |
//! |---|---|
//! | `batch` | runs of blocks, on this thread or on others |
//! | `block` | one block, and the choice between left, right, mid and side |
//! | `subframe` | one channel of it, and the choice of its predictor |
//! | `predictor`, `rice`, `bit_writer` | linear prediction; the codes for what it leaves; their bits |
//!
//! Sums of floats are taken in one order at any vector width, so every processor writes the same bytes.

mod batch;
mod bit_writer;
mod block;
mod predictor;
mod rice;
mod subframe;

pub(super) use batch::{BLOCK_FRAMES, Batches};
