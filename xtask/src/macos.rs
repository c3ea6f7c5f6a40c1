//! Makes universal binaries and signed bundles for macOS.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::target::{Build, UNIVERSAL};
use crate::workspace::{self, Run, copy};

pub const TARGETS: [&str; 2] = ["aarch64-apple-darwin", "x86_64-apple-darwin"];

/// The window's oldest system: cpal links the calls that record an output.
const OLDEST_FOR_APP: &str = "14.2";
/// The Finder gives a program no `PATH` that leads to Homebrew's or MacPorts' ffmpeg.
const APP_PATH: &str = "/opt/homebrew/bin:/usr/local/bin:/opt/local/bin:/usr/bin:/bin";

/// What a bundle holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    App,
    Clap,
    Vst3,
}

/// Joins these files of both targets, and returns the build that stands for the result.
pub fn join(build: Build, files: &[String]) -> Result<Build> {
    let universal = Build { target: Some(UNIVERSAL), ..build };
    let folder = universal.folder()?;
    workspace::remove(&folder)?;
    fs::create_dir_all(&folder)?;
    for file in files {
        let mut lipo = Command::new("lipo");
        for target in TARGETS {
            lipo.arg(Build { target: Some(target), ..build }.folder()?.join(file));
        }
        lipo.args(["-create", "-output"]).arg(folder.join(file)).run()?;
        if !file.ends_with(".a") {
            sign(&folder.join(file))?;
        }
    }
    Ok(universal)
}

/// Makes a bundle around a program or a library.
pub fn bundle(kind: Kind, code: &Path, top: &Path) -> Result<()> {
    lay_out(kind, code, top)?;
    sign(top)
}

/// Apple's processors run no unsigned code. This signature names nobody, so it needs no certificate.
fn sign(path: &Path) -> Result<()> {
    Command::new("codesign").args(["--force", "--sign", "-"]).arg(path).run()
}

fn lay_out(kind: Kind, code: &Path, top: &Path) -> Result<()> {
    let contents = top.join("Contents");
    copy(code, &contents.join("MacOS/Resinc"))?;
    fs::write(contents.join("PkgInfo"), format!("{}????", kind.package_type()))?;
    fs::write(contents.join("Info.plist"), kind.info())?;
    if kind == Kind::App {
        fs::create_dir_all(contents.join("Resources"))?;
        let png = fs::read(workspace::root().join("assets/icon.png"))?;
        // One PNG of 256 by 256 pixels.
        fs::write(contents.join("Resources/Resinc.icns"), chunk(b"icns", &chunk(b"ic08", &png)))?;
    }
    Ok(())
}

fn chunk(name: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [name, &(8 + body.len() as u32).to_be_bytes(), body].concat()
}

impl Kind {
    fn package_type(self) -> &'static str {
        if self == Self::App { "APPL" } else { "BNDL" }
    }

    fn info(self) -> String {
        let identifier = match self {
            Self::App => "org.resinc.app",
            Self::Clap => "org.resinc.resinc.clap",
            Self::Vst3 => "org.resinc.resinc.vst3",
        };
        // Apple allows only numbers here.
        let version = env!("CARGO_PKG_VERSION").split(['-', '+']).next().unwrap_or_default();
        let text = |key: &str, value: &str| format!("  <key>{key}</key><string>{value}</string>\n");
        let mut entries = vec![
            text("CFBundleExecutable", "Resinc"),
            text("CFBundleIdentifier", identifier),
            text("CFBundleInfoDictionaryVersion", "6.0"),
            text("CFBundleName", "Resinc"),
            text("CFBundlePackageType", self.package_type()),
            text("CFBundleShortVersionString", version),
            text("CFBundleVersion", version),
            "  <key>NSHighResolutionCapable</key><true/>\n".into(),
        ];
        if self == Self::App {
            entries.extend([
                text("CFBundleIconFile", "Resinc.icns"),
                text("LSApplicationCategoryType", "public.app-category.music"),
                text("LSMinimumSystemVersion", OLDEST_FOR_APP),
                // Without these, macOS ends the program or gives it silence.
                text("NSMicrophoneUsageDescription", "Resinc bridges or records the input that you choose."),
                text(
                    "NSAudioCaptureUsageDescription",
                    "Resinc bridges or records the output that you choose.",
                ),
                format!("  <key>LSEnvironment</key><dict>\n  {}  </dict>\n", text("PATH", APP_PATH)),
            ]);
        }
        let head = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
        format!("{head}\n<plist version=\"1.0\"><dict>\n{}</dict></plist>\n", entries.concat())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Python's reader of property lists is the judge.
    #[test]
    fn bundles_name_themselves_and_the_app_may_listen() -> Result<()> {
        const READ: &str =
            "import json, plistlib, sys; print(json.dumps(plistlib.load(open(sys.argv[1], 'rb'))))";
        let folder = tempfile::tempdir()?;
        let code = folder.path().join("code");
        fs::write(&code, "code")?;
        for (kind, name) in [(Kind::App, "app"), (Kind::Clap, "clap"), (Kind::Vst3, "vst3")] {
            let top = folder.path().join(name);
            lay_out(kind, &code, &top)?;
            assert_eq!(fs::read(top.join("Contents/MacOS/Resinc"))?, b"code");
            let info =
                Command::new("python3").args(["-c", READ]).arg(top.join("Contents/Info.plist")).read()?;
            let value = |key: &str| info.split(&format!("\"{key}\": \"")).nth(1)?.split('"').next();
            assert_eq!(value("CFBundleExecutable"), Some("Resinc"));
            assert!(
                value("CFBundleIdentifier")
                    .is_some_and(|id| id.starts_with("org.resinc.") && id.ends_with(name))
            );
            assert!(
                value("CFBundleVersion")
                    .is_some_and(|version| env!("CARGO_PKG_VERSION").starts_with(version))
            );
            assert_eq!(value("NSMicrophoneUsageDescription").is_some(), kind == Kind::App);
            let icon = value("CFBundleIconFile").map(|icon| top.join("Contents/Resources").join(icon));
            assert_eq!(icon.is_some_and(|icon| icon.is_file()), kind == Kind::App);
        }
        Ok(())
    }
}
