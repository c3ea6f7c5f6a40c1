//! Makes the plugin's CLAP and VST3 bundles, and installs them for the user.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result};

use crate::workspace::{self, Profile, Run, cargo};

/// The bundles, as `bundler.toml` names them.
pub const NAMES: [&str; 2] = ["Resinc.clap", "Resinc.vst3"];

/// Builds and bundles the plugin, and returns the folder of the bundles.
pub fn build(profile: Profile) -> Result<PathBuf> {
    cargo("build --package resinc-plugin --lib").arg(profile.flag()).run()?;
    wrap(profile)
}

/// Bundles the library that is already built. Debug bundles are kept apart from those for use.
pub fn wrap(profile: Profile) -> Result<PathBuf> {
    // The bundler reads `<base>/<profile>`, writes `<base>/bundled`, and wants `bundler.toml` at hand.
    let (base, flag) = match profile {
        Profile::Release => (workspace::target()?, "--release"),
        Profile::Dev => (profile.folder()?, "--profile=."),
    };
    env::set_current_dir(workspace::root())?;
    nice_plug_xtask::bundle(&base, "resinc-plugin", &[flag.into()], false)?;
    Ok(base.join("bundled"))
}

/// Puts fresh bundles where hosts look for the user's plugins.
pub fn install(profile: Profile) -> Result<()> {
    let folders = plugin_folders()?;
    let bundles = build(profile)?;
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
    workspace::copy(bundle, &staged)?;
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
