//! One model for the metadata of every container. Positions are frames from the start, in 64 bits.

mod rescale;
mod text;

pub use rescale::{Change, Timing};
pub use text::Text;

/// Everything in a file besides its samples.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Metadata {
    /// The speaker of each channel, as WAV's bits. `Some(0)` says that the channels are not speakers;
    /// `None` says nothing.
    pub channel_mask: Option<u32>,
    /// Whether the channels are Ambisonic B-format, as in an `.amb` file.
    pub is_b_format: bool,
}
