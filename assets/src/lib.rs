//! Data that Resinc carries inside its programs.

/// The baked filters of `fast`, `high`, `master` and `ultra`, in that order: one `.bank` file each.
///
/// `cargo xtask bake` writes them.
pub static BANKS: [&[u8]; 4] = [
    include_bytes!("../banks/fast.bank"),
    include_bytes!("../banks/high.bank"),
    include_bytes!("../banks/master.bank"),
    include_bytes!("../banks/ultra.bank"),
];
mod product;

pub use product::{ICON_PNG, LADDER_BANK, PRESETS_JSON};
