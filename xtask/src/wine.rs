//! A Wine of the project's own, under `target/`, with a virtual display and no sound device.

use std::ffi::OsString;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result};

use crate::target::MINGW;
use crate::workspace::{self, Run, copy};

/// The programs that make and judge the tests' files. Wine gets a relay to each of Linux's own.
const RELAYED: [&str; 5] = ["ffmpeg", "ffprobe", "flac", "metaflac", "sox"];

/// Dropping it ends every program in it.
pub struct Wine {
    display: Child,
    variables: Vec<(&'static str, OsString)>,
}

impl Wine {
    pub fn start() -> Result<Self> {
        let prefix = workspace::target()?.join("wine");
        std::fs::create_dir_all(&prefix)?;
        let mut xvfb = Command::new("Xvfb");
        xvfb.args(["-displayfd", "1", "-screen", "0", "1600x1000x24", "-nolisten", "tcp", "-noreset"]);
        let mut display =
            xvfb.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().context("cannot start Xvfb")?;
        let number = display.stdout.take().and_then(|said| BufReader::new(said).lines().next()?.ok());
        let variables = vec![
            ("DISPLAY", format!(":{}", number.context("Xvfb did not start")?).into()),
            ("WINEPREFIX", prefix.clone().into()),
            ("WINEDEBUG", "-all".into()),
            // No offers to download .NET and a browser, and no entries in the desktop's menus.
            ("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe=".into()),
            ("WINEPATH", r"C:\relays".into()),
            ("LC_ALL", "C.UTF-8".into()),
            ("PULSE_SERVER", "unix:/dev/null".into()),
            ("ALSA_CONFIG_PATH", "/dev/null".into()),
            ("CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER", "wine".into()),
        ];
        let wine = Self { display, variables };
        // Started by a test, Wine's services would hold that test's pipes open.
        wine.within(Command::new("wineserver")).arg("--persistent").stderr(Stdio::null()).run()?;
        wine.within(Command::new("wine"))
            .arg("wineboot")
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .run()?;
        furnish(&prefix.join("drive_c"))?;
        Ok(wine)
    }

    /// The command, with all that it starts using this Wine.
    pub fn within(&self, mut command: Command) -> Command {
        command.envs(self.variables.iter().cloned()).env_remove("WAYLAND_DISPLAY");
        command
    }
}

impl Drop for Wine {
    fn drop(&mut self) {
        _ = self.within(Command::new("wineserver")).arg("--kill").status();
        _ = self.display.kill().and_then(|()| self.display.wait());
    }
}

/// Builds what is in `xtask/wine`.
fn furnish(drive: &Path) -> Result<()> {
    let source = workspace::root().join("xtask/wine");
    let random = drive.join("windows/system32/bcryptprimitives.dll");
    if !random.exists() {
        Command::new("x86_64-w64-mingw32-gcc")
            .arg(source.join("random.c"))
            .args(["-shared", "-o"])
            .arg(random)
            .run()?;
    }
    let relay = drive.join("relay.exe");
    let mut rustc = Command::new("rustc");
    rustc.arg(source.join("relay.rs")).args(["--edition=2024", "--target", MINGW, "-o"]).arg(&relay).run()?;
    RELAYED
        .into_iter()
        .try_for_each(|name| copy(&relay, &drive.join("relays").join(name).with_extension("exe")))
}
