//! What keeps the memory for one file within bounds.

/// The most metadata that one file may hold, pictures included.
pub const MAX_METADATA_BYTES: u64 = 32 << 20;
/// The most chunks, tags or markers that one file may hold.
pub const MAX_METADATA_ITEMS: usize = 65_536;
