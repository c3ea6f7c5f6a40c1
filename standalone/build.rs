//! Gives the Windows programs their icon, name and version.

use std::path::Path;
use std::{env, fs, io};

use resinc_assets::ICON_PNG;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // The programs work without, so a missing resource compiler does not stop the build.
    if env::var_os("CARGO_CFG_WINDOWS").is_some()
        && let Err(error) = embed_resources()
    {
        println!("cargo::warning=the programs will have no icon, as the resource compiler failed: {error}");
    }
}

fn embed_resources() -> io::Result<()> {
    let icon = Path::new(&env::var_os("OUT_DIR").unwrap_or_default()).join("icon.ico");
    fs::write(&icon, ico())?;
    let mut resources = winresource::WindowsResource::new();
    resources.set("ProductName", "Resinc").set("FileDescription", "Resinc");
    resources.set_icon(&icon.to_string_lossy()).compile()
}

/// An icon file that holds the one PNG.
fn ico() -> Vec<u8> {
    // Reserved, an icon, one image; 256 by 256 (written as 0), no palette, one plane, 32 bits.
    let header = [0, 1, 1, 0, 0, 1, 32].map(u16::to_le_bytes);
    let size_and_offset = [ICON_PNG.len() as u32, 22].map(u32::to_le_bytes);
    [header.as_flattened(), size_and_offset.as_flattened(), ICON_PNG].concat()
}
