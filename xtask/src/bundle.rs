//! Makes the plugin's CLAP and VST3 bundles, and installs them for the user.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result};

use crate::target::{Build, System};
use crate::workspace::{self, Run, copy};
use crate::{macos, toolchain};

const NAMES: [&str; 2] = ["Resinc.clap", "Resinc.vst3"];
/// The one library that is both plugins.
pub const LIBRARY: &str = "resinc_plugin";

/// Builds and bundles the plugin, and returns the folder of the bundles.
pub fn make(build: Build) -> Result<PathBuf> {
    toolchain::require(build)?;
    build.cargo("build --package resinc-plugin --lib").run()?;
    wrap(build)
}

/// Bundles the library that is already built.
pub fn wrap(build: Build) -> Result<PathBuf> {
    let folder = build.product_folder("bundled")?;
    // Writing over a library crashes a host that has it loaded.
    workspace::remove(&folder)?;
    lay_out(build, &folder)?;
    eprintln!("Made {} in {}", NAMES.join(" and "), folder.display());
    Ok(folder)
}

/// Puts both bundles in a folder, as each standard has them on the build's system.
pub fn lay_out(build: Build, folder: &Path) -> Result<()> {
    let library = build.folder()?.join(build.library(LIBRARY));
    let [clap, vst3] = NAMES.map(|name| folder.join(name));
    let inside_vst3 = match (build.system(), build.processor()) {
        (System::MacOs, _) => {
            macos::bundle(macos::Kind::Clap, &library, &clap)?;
            return macos::bundle(macos::Kind::Vst3, &library, &vst3);
        }
        (System::Linux, "x86") => "i386-linux/Resinc.so".into(),
        (System::Linux, processor) => format!("{processor}-linux/Resinc.so"),
        (System::Windows, "aarch64") => "arm64-win/Resinc.vst3".into(),
        (System::Windows, processor) => format!("{processor}-win/Resinc.vst3"),
    };
    copy(&library, &clap)?;
    copy(&library, &vst3.join("Contents").join(inside_vst3))
}

/// Puts fresh bundles where hosts look for the user's plugins.
pub fn install(build: Build) -> Result<()> {
    let folders = plugin_folders()?;
    let bundles = make(build)?;
    for (name, folder) in NAMES.into_iter().zip(folders) {
        replace(&bundles.join(name), &folder.join(name))?;
        eprintln!("Installed {}", folder.join(name).display());
    }
    Ok(())
}

/// The user's folders for CLAP and VST3, as each standard gives them.
fn plugin_folders() -> Result<[PathBuf; 2]> {
    let (variable, folders) = if cfg!(windows) {
        ("LOCALAPPDATA", [r"Programs\Common\CLAP", r"Programs\Common\VST3"])
    } else if cfg!(target_os = "macos") {
        ("HOME", ["Library/Audio/Plug-Ins/CLAP", "Library/Audio/Plug-Ins/VST3"])
    } else {
        ("HOME", [".clap", ".vst3"])
    };
    let base = env::var_os(variable).filter(|base| !base.is_empty());
    let base = base.with_context(|| format!("{variable} is not set, so your plugin folders are unknown"))?;
    Ok(folders.map(|folder| Path::new(&base).join(folder)))
}

/// Swaps a whole copy in, because writing over a library crashes a host that has it loaded.
fn replace(bundle: &Path, installed: &Path) -> Result<()> {
    let staged = installed.with_extension("new");
    workspace::remove(&staged)?;
    copy(bundle, &staged)?;
    workspace::remove(installed).context("close any host that has the plugin loaded")?;
    Ok(fs::rename(staged, installed)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn installing_again_leaves_only_the_new_bundle() -> Result<()> {
        let folder = tempfile::tempdir()?;
        let plugins = folder.path().join("plugins");
        for version in ["old", "new"] {
            let bundle = folder.path().join(version);
            fs::create_dir_all(bundle.join("Contents"))?;
            fs::write(bundle.join("Contents").join(version), version)?;
            replace(&bundle, &plugins.join("Resinc.vst3"))?;
        }
        assert_eq!(workspace::files_under(&plugins)?, [plugins.join("Resinc.vst3/Contents/new")]);
        Ok(())
    }
}
