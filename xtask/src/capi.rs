//! Makes the C libraries, and gives them the names and folders that C programs expect.

use std::fs;
use std::path::Path;

use anyhow::Result;

use crate::target::{Build, System};
use crate::toolchain;
use crate::workspace::{self, Run, copy};

/// Builds both libraries and lays them out in `target/capi`.
pub fn make(build: Build) -> Result<()> {
    toolchain::require(build)?;
    build.cargo("build --package resinc-capi --package resinc-soxr").run()?;
    wrap(build)
}

/// Lays out the libraries that are already built.
pub fn wrap(build: Build) -> Result<()> {
    let top = build.product_folder("capi")?;
    // Writing over a library crashes a program that has it loaded.
    workspace::remove(&top)?;
    lay_out(build, &top)?;
    eprintln!("Made {}", top.display());
    Ok(())
}

/// `include` and `lib` can be copied into a prefix. The stand-in has a folder of its own, so that it is never found by chance.
pub fn lay_out(build: Build, top: &Path) -> Result<()> {
    let (source, built) = (workspace::root().join("capi/resinc"), build.folder()?);
    copy(&source.join("include"), &top.join("include"))?;
    copy(&source.join("examples"), &top.join("share/doc/resinc/examples"))?;
    fs::create_dir_all(top.join("lib/pkgconfig"))?;
    let description = for_system(&fs::read_to_string(source.join("resinc.pc"))?, build.system());
    fs::write(top.join("lib/pkgconfig/resinc.pc"), description)?;
    for (from, to) in libraries(build) {
        copy(&built.join(from), &top.join(to))?;
    }
    #[cfg(unix)]
    if build.system() != System::Windows {
        // The name that linkers look for.
        let (name, link) = if build.system() == System::MacOs {
            ("libresinc.1.dylib", "lib/libresinc.dylib")
        } else {
            ("libresinc.so.1", "lib/libresinc.so")
        };
        std::os::unix::fs::symlink(name, top.join(link))?;
    }
    Ok(())
}

/// The pkg-config file for a system. As it is stored, it lists Unix's libraries for a static link.
fn for_system(description: &str, system: System) -> String {
    match system {
        System::Windows => description.replace("-lpthread -lm -ldl", "-lws2_32 -luserenv -lntdll"),
        _ => description.into(),
    }
}

/// Each file as cargo names it, and its place.
pub fn libraries(build: Build) -> &'static [(&'static str, &'static str)] {
    match build.system() {
        // An import library holds the name of its DLL, which therefore keeps cargo's.
        System::Windows if cfg!(target_env = "msvc") => &[
            ("resinc_capi.dll", "bin/resinc_capi.dll"),
            ("resinc_capi.dll.lib", "lib/resinc.lib"),
            ("resinc_capi.lib", "lib/resinc_static.lib"),
        ],
        System::Windows => &[
            ("resinc_capi.dll", "bin/resinc_capi.dll"),
            ("libresinc_capi.dll.a", "lib/libresinc.dll.a"),
            ("libresinc_capi.a", "lib/libresinc.a"),
        ],
        System::MacOs => {
            &[("libresinc_capi.dylib", "lib/libresinc.1.dylib"), ("libresinc_capi.a", "lib/libresinc.a")]
        }
        System::Linux => &[
            ("libresinc_capi.so", "lib/libresinc.so.1"),
            ("libresinc_capi.a", "lib/libresinc.a"),
            ("libresinc_soxr.so", "soxr/libsoxr.so.0"),
        ],
    }
}

#[test]
fn a_static_link_on_windows_gets_that_systems_libraries() {
    let description = for_system(include_str!("../../capi/resinc/resinc.pc"), System::Windows);
    assert!(description.contains("Libs.private: -lws2_32 -luserenv -lntdll\n"), "{description}");
}
