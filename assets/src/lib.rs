//! Data that Resinc carries inside its programs. It is for Resinc's own crates, and may change in any release.
//!
//! `cargo xtask bake` writes the banks.

/// The filters of `fast`, as a `.bank` file.
pub static FAST_BANK: &[u8] = include_bytes!("../banks/fast.bank");

/// The filters of `high`, as a `.bank` file.
pub static HIGH_BANK: &[u8] = include_bytes!("../banks/high.bank");

/// The filters of `master`, as a `.bank` file.
pub static MASTER_BANK: &[u8] = include_bytes!("../banks/master.bank");

/// The filters of `ultra`, as a `.bank` file.
pub static ULTRA_BANK: &[u8] = include_bytes!("../banks/ultra.bank");

/// The four above, in that order.
pub static BANKS: [&[u8]; 4] = [FAST_BANK, HIGH_BANK, MASTER_BANK, ULTRA_BANK];

/// The filters of `exact`, as a `.bank` file.
pub static EXACT_BANK: &[u8] = include_bytes!("../banks/exact.bank");

/// The icon, as a PNG file of 256 by 256 pixels. `icon.svg` is its source.
pub const ICON_PNG: &[u8] = include_bytes!("../icon.png");

/// The plugin's presets, as JSON. Each lists parameter ids with values as a user would type them.
pub const PRESETS_JSON: &str = include_str!("../presets.json");

/// The plugin's library of patterns: their files one after another, under `## ` headings.
pub const PATTERNS_TEXT: &str = include_str!("../patterns.txt");

/// The tables of the plugin's sweeping Rate, as a `.bank` file.
pub static LADDER_BANK: &[u8] = include_bytes!("../banks/ladder.bank");
