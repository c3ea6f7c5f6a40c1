//! Makes the release archive.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::workspace::{self, Profile, Run, cargo, copy};
use crate::{bundle, capi, licences, packages, system};

/// The packages whose code is in the archive.
const SHIPPED: [&str; 5] = ["resinc", "resinc-capi", "resinc-designer", "resinc-plugin", "resinc-soxr"];
const COMMAND_LINES: [&str; 2] = ["resinc", "resinc-design"];

/// Builds everything and packs it into `target/dist`.
pub fn make(profile: Profile) -> Result<()> {
    system::require_on_linux(&[packages::BUILD])?;
    let mut build = cargo("build --features resinc/app");
    build.arg(profile.flag()).args(SHIPPED.map(|package| format!("--package={package}"))).run()?;

    let suffix = if profile == Profile::Dev { "-dev" } else { "" };
    let name = format!("resinc-{}-{ARCH}-{OS}{suffix}", env!("CARGO_PKG_VERSION"));
    let dist = workspace::target()?.join("dist");
    workspace::remove(&dist.join(&name))?;
    gather(profile, &dist.join(&name))?;

    let archive = format!("{name}.tar.gz");
    Command::new("tar").args(["-czf", &archive, &name]).current_dir(&dist).run()?;
    workspace::remove(&dist.join(&name))?;
    eprintln!("Made {}", dist.join(archive).display());
    Ok(())
}

/// Lays the files out so that `bin`, `include`, `lib` and `share` can be copied into a prefix such as `~/.local`.
fn gather(profile: Profile, top: &Path) -> Result<()> {
    let (root, built) = (workspace::root(), profile.folder()?);
    for program in COMMAND_LINES.into_iter().chain(["resinc-app"]) {
        let file = format!("{program}{EXE_SUFFIX}");
        copy(&built.join(&file), &top.join("bin").join(&file))?;
    }
    for program in COMMAND_LINES {
        write_manuals(&built.join(program), program, &top.join("share"))?;
    }

    capi::lay_out(profile, top)?;
    let bundles = bundle::wrap(profile)?;
    for name in bundle::NAMES {
        copy(&bundles.join(name), &top.join("plugins").join(name))?;
    }
    for name in
        ["README.md", "docs", "assets/clip.wav", "LICENSE-APACHE", "LICENSE-MIT", "common/look/fonts/OFL.txt"]
    {
        copy(&root.join(name), &top.join(name))?;
    }
    Ok(fs::write(top.join("LICENSE-THIRD-PARTY"), licences::of_dependencies(&SHIPPED)?)?)
}

/// Asks a program for its man pages and its completions.
fn write_manuals(program: &Path, name: &str, share: &Path) -> Result<()> {
    Command::new(program).arg("man").arg(share.join("man/man1")).run()?;
    let files = [
        ("bash", "bash-completion/completions", name.to_owned()),
        ("fish", "fish/vendor_completions.d", format!("{name}.fish")),
        ("powershell", "powershell", format!("{name}.ps1")),
        ("zsh", "zsh/site-functions", format!("_{name}")),
    ];
    for (shell, folder, file) in files {
        fs::create_dir_all(share.join(folder))?;
        fs::write(share.join(folder).join(file), Command::new(program).args(["completions", shell]).read()?)?;
    }
    Ok(())
}
