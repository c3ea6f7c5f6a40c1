//! Data that Resinc carries inside its programs. It is for Resinc's own crates, and may change in any release.

/// The baked filters of `fast`, `high`, `master` and `ultra`, in that order: one `.bank` file each.
///
/// `cargo xtask bake` writes them.
pub static BANKS: [&[u8]; 4] = [
    include_bytes!("../banks/fast.bank"),
    include_bytes!("../banks/high.bank"),
    include_bytes!("../banks/master.bank"),
    include_bytes!("../banks/ultra.bank"),
];

/// The icon, as a PNG file of 256 by 256 pixels. `icon.svg` is its source.
pub const ICON_PNG: &[u8] = include_bytes!("../icon.png");

/// The plugin's presets, as JSON. Each lists parameter ids with values as a user would type them.
pub const PRESETS_JSON: &str = include_str!("../presets.json");

/// The tables of the plugin's sweeping Rate, as a `.bank` file. `cargo xtask bake` writes it.
pub static LADDER_BANK: &[u8] = include_bytes!("../banks/ladder.bank");
