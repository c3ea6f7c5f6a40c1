//! Makes the release archive.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::Result;

use crate::target::{Build, MINGW, System};
use crate::workspace::{self, Run, copy};
use crate::{bundle, capi, licences, macos, packages, system, toolchain, windows};

/// The packages whose code is in the archive. The last is only for Linux.
const SHIPPED: [&str; 5] = ["resinc", "resinc-capi", "resinc-designer", "resinc-plugin", "resinc-soxr"];
const COMMAND_LINES: [&str; 2] = ["resinc", "resinc-design"];
const WINDOW: &str = "resinc-app";

/// Builds everything and packs it into `target/dist`.
pub fn make(asked: Build) -> Result<()> {
    let (label, extension) = match asked.system() {
        System::Linux => ("linux", "tar.gz"),
        System::MacOs => ("macos", "zip"),
        System::Windows => ("windows", "zip"),
    };
    let build = if asked.system() == System::MacOs { compile_universal(asked)? } else { compile(asked)? };

    let suffix = if build.is_dev { "-dev" } else { "" };
    let name = format!("resinc-{}-{}-{label}{suffix}", env!("CARGO_PKG_VERSION"), build.processor());
    let dist = workspace::target()?.join("dist");
    let (top, archive) = (dist.join(&name), format!("{name}.{extension}"));
    workspace::remove(&top)?;
    workspace::remove(&dist.join(&archive))?;
    gather(build, &top)?;
    if build.target == Some(MINGW) {
        windows::check_self_contained(&top)?;
    }

    packer(build, &name, &archive).current_dir(&dist).run()?;
    workspace::remove(&top)?;
    eprintln!("Made {}", dist.join(archive).display());
    Ok(())
}

fn shipped(build: Build) -> &'static [&'static str] {
    if build.system() == System::Linux { &SHIPPED } else { &SHIPPED[..SHIPPED.len() - 1] }
}

fn compile(build: Build) -> Result<Build> {
    toolchain::require(build)?;
    if build.system() == System::Linux {
        system::require(&[packages::BUILD])?;
    }
    let packages = || shipped(build).iter().map(|package| format!("--package={package}"));
    build.cargo("build --features resinc/app").args(packages()).run()?;
    if build.target == Some(MINGW) {
        // MinGW's linker keeps unused code, so the command line would carry the window and need OpenGL.
        build.cargo("build --bin resinc").args(packages()).run()?;
    }
    Ok(build)
}

fn compile_universal(build: Build) -> Result<Build> {
    for target in macos::TARGETS {
        compile(Build { target: Some(target), ..build })?;
    }
    let programs = COMMAND_LINES.into_iter().chain([WINDOW]);
    let files = programs.chain(capi::libraries(build).iter().map(|(file, _)| *file)).map(String::from);
    macos::join(build, &Vec::from_iter(files.chain([build.library(bundle::LIBRARY)])))
}

/// Lays the files out so that `bin`, `include`, `lib` and `share` can be copied into a prefix such as `~/.local`.
fn gather(build: Build, top: &Path) -> Result<()> {
    let (root, built) = (workspace::root(), build.folder()?);
    let add_program =
        |name| copy(&built.join(build.program(name)), &top.join("bin").join(build.program(name)));
    COMMAND_LINES.into_iter().try_for_each(add_program)?;
    if build.system() == System::MacOs {
        macos::bundle(macos::Kind::App, &built.join(WINDOW), &top.join("Resinc.app"))?;
    } else {
        add_program(WINDOW)?;
    }
    if build.system() != System::Windows {
        for program in COMMAND_LINES {
            write_manuals(&built.join(program), program, &top.join("share"))?;
        }
    }

    capi::lay_out(build, top)?;
    bundle::lay_out(build, &top.join("plugins"))?;
    for name in ["README.md", "docs", "assets/clip.wav", "LICENSE-APACHE", "LICENSE-MIT"] {
        copy(&root.join(name), &top.join(name))?;
    }
    let targets = if build.system() == System::MacOs { &macos::TARGETS } else { build.target.as_slice() };
    Ok(fs::write(top.join("LICENSE-THIRD-PARTY"), licences::of_dependencies(shipped(build), targets)?)?)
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

/// The command that packs a folder as the system's own file manager will unpack it.
fn packer(build: Build, folder: &str, archive: &str) -> Command {
    let (program, args): (PathBuf, &[&str]) = match build.system() {
        System::Linux => ("tar".into(), &["-czf", archive, folder]),
        // It keeps links and signatures whole.
        System::MacOs => ("ditto".into(), &["-c", "-k", "--norsrc", "--keepParent", folder, archive]),
        // Git's `tar` may come first on the PATH, and writes no zip.
        System::Windows if cfg!(windows) => {
            let windows = env::var_os("SystemRoot").unwrap_or(r"C:\Windows".into());
            (Path::new(&windows).join(r"System32\tar.exe"), &["-a", "-cf", archive, folder])
        }
        System::Windows => ("zip".into(), &["-qrX", archive, folder]),
    };
    let mut command = Command::new(program);
    command.args(args);
    command
}
