//! What the plugin and the window show.

/// The icon, as a PNG file of 256 by 256 pixels. `icon.svg` is its source.
pub const ICON_PNG: &[u8] = include_bytes!("../icon.png");

/// The plugin's presets, as JSON. Each lists parameter ids with values as a user would type them.
pub const PRESETS_JSON: &str = include_str!("../presets.json");
