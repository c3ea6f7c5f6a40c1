//! Makes the C libraries, and gives them the names and folders that C programs expect.

use std::env::consts::OS;
use std::path::Path;

use anyhow::Result;

use crate::workspace::{self, Profile, Run, cargo, copy};

/// Builds both libraries and lays them out in `target/capi`.
pub fn make(profile: Profile) -> Result<()> {
    cargo("build --package resinc-capi --package resinc-soxr").arg(profile.flag()).run()?;
    wrap(profile)
}

/// Lays out the libraries that are already built. Debug ones are kept apart from those for use.
pub fn wrap(profile: Profile) -> Result<()> {
    let base = if profile == Profile::Release { workspace::target()? } else { profile.folder()? };
    let top = base.join("capi");
    // Writing over a library crashes a program that has it loaded.
    workspace::remove(&top)?;
    lay_out(profile, &top)?;
    eprintln!("Made {}", top.display());
    Ok(())
}

/// `include` and `lib` can be copied into a prefix. The stand-in has a folder of its own, so that it is never found by chance.
pub fn lay_out(profile: Profile, top: &Path) -> Result<()> {
    let (source, built) = (workspace::root().join("capi/resinc"), profile.folder()?);
    copy(&source.join("include"), &top.join("include"))?;
    copy(&source.join("examples"), &top.join("share/doc/resinc/examples"))?;
    copy(&source.join("resinc.pc"), &top.join("lib/pkgconfig/resinc.pc"))?;
    for (from, to) in libraries() {
        copy(&built.join(from), &top.join(to))?;
    }
    #[cfg(unix)]
    {
        // The name that linkers look for.
        let (name, link) = if OS == "macos" {
            ("libresinc.1.dylib", "lib/libresinc.dylib")
        } else {
            ("libresinc.so.1", "lib/libresinc.so")
        };
        std::os::unix::fs::symlink(name, top.join(link))?;
    }
    Ok(())
}

/// Each file as cargo names it, and its place.
fn libraries() -> &'static [(&'static str, &'static str)] {
    match OS {
        // An import library holds the name of its DLL, which therefore keeps cargo's.
        "windows" if cfg!(target_env = "msvc") => &[
            ("resinc_capi.dll", "bin/resinc_capi.dll"),
            ("resinc_capi.dll.lib", "lib/resinc.lib"),
            ("resinc_capi.lib", "lib/resinc_static.lib"),
        ],
        "windows" => &[
            ("resinc_capi.dll", "bin/resinc_capi.dll"),
            ("libresinc_capi.dll.a", "lib/libresinc.dll.a"),
            ("libresinc_capi.a", "lib/libresinc.a"),
        ],
        "macos" => {
            &[("libresinc_capi.dylib", "lib/libresinc.1.dylib"), ("libresinc_capi.a", "lib/libresinc.a")]
        }
        _ => &[
            ("libresinc_capi.so", "lib/libresinc.so.1"),
            ("libresinc_capi.a", "lib/libresinc.a"),
            ("libresinc_soxr.so", "soxr/libsoxr.so.0"),
        ],
    }
}
