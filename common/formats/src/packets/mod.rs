//! Audio that comes in packets: from a container's demuxer, through a codec, to the reader.
//!
//! ```text
//! demuxer --packets, gaps, trims--> timeline --pieces--> decoder --> conform --> samples
//! ```
//!
//! The length of every packet is known without decoding it. So a damaged one becomes as much silence,
//! and a file is measured, or sought in, by running its demuxer alone.

mod ahead;
mod blocks;
mod conform;
mod decoder;
mod timeline;

pub(crate) use blocks::{Blocks, Sizes};
pub(crate) use decoder::{Length, open};
pub(crate) use timeline::{Demuxer, Timeline};
