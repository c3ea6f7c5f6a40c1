//! Under Wine, runs the Linux program that has this one's name.
//!
//! Wine can start a Linux program, but can neither wait for it nor give it a pipe. So a shell leaves its output and
//! its status in files. It gets no standard input.

use std::fs::{self, File};
use std::path::Path;
use std::process::{self, Command};
use std::time::Duration;
use std::{env, io, thread};

/// The output goes through `cat`, as some programs write differently to a pipe.
const SCRIPT: &str = r#"to=$1; shift
{ "$@" </dev/null 2>"$to/err"; echo $? >"$to/said"; } | cat >"$to/out"
mv "$to/said" "$to/status""#;

fn main() -> io::Result<()> {
    let program = env::current_exe()?.file_stem().unwrap_or_default().to_owned();
    let folder = env::temp_dir().join(format!("relay-{}", process::id()));
    _ = fs::remove_dir_all(&folder);
    fs::create_dir(&folder)?;

    let mut shell = Command::new(r"Z:\bin\sh");
    shell.args(["-c", SCRIPT, "relay", &for_linux(&folder.to_string_lossy())]).arg(program);
    // With no handle to the new process, this may report a failure though the shell has started.
    _ = shell.args(env::args().skip(1).map(|word| for_linux(&word))).spawn();
    while !folder.join("status").exists() {
        thread::sleep(Duration::from_millis(10));
    }

    let status = fs::read_to_string(folder.join("status"))?.trim().parse().unwrap_or(1);
    // The reader may have left.
    _ = pass_on(&folder.join("err"), &mut io::stderr()).and(pass_on(&folder.join("out"), &mut io::stdout()));
    fs::remove_dir_all(folder)?;
    process::exit(status)
}

fn pass_on(file: &Path, stream: &mut impl io::Write) -> io::Result<()> {
    io::copy(&mut File::open(file)?, stream)?;
    stream.flush()
}

/// Turns a path in a word, such as `file:C:\a.wav` or `in\a.wav`, into the one by which Linux reaches it.
fn for_linux(word: &str) -> String {
    let (protocol, path) = word.strip_prefix("file:").map_or(("", word), |path| ("file:", path));
    let forward = path.replace('\\', "/");
    match forward.split_once(":/") {
        Some((drive, rest)) if drive.len() == 1 => {
            let prefix = env::var("WINEPREFIX").unwrap_or_default();
            format!("{protocol}{prefix}/dosdevices/{}:/{rest}", drive.to_lowercase())
        }
        _ if Path::new(path).exists() => format!("{protocol}{forward}"),
        _ => word.to_owned(),
    }
}
