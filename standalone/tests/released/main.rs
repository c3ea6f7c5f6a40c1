//! Holds this build to what each release wrote and offered. It may add, but not take away.
//!
//! The window's tests, in `src/app/tests.rs`, open each release's `settings.json`.

#[path = "../../../designer/tests/released/facts.rs"]
mod facts;
#[cfg(target_os = "linux")]
#[allow(dead_code, reason = "the live tests use the rest")]
#[path = "../live/server.rs"]
mod server;

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

use crate::facts::Facts;

/// A scratch folder with copies of the files in `inputs/`.
fn folder_with_inputs() -> TempDir {
    let folder = TempDir::new().unwrap();
    for input in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/inputs")).unwrap() {
        let input = input.unwrap();
        fs::copy(input.path(), folder.path().join(input.file_name())).unwrap();
    }
    folder
}

fn printed(folder: &TempDir, call: &str) -> Vec<u8> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_resinc"));
    command.args(call.split(' ')).current_dir(folder).output().unwrap().stdout
}

fn add_lines(facts: &mut Facts, call: &str, printed: &[u8]) {
    for line in str::from_utf8(printed).unwrap().lines() {
        facts::add_fields(facts, call.split(' ').next().unwrap(), &line.parse().unwrap());
    }
}

#[test]
fn every_flag_is_still_there() {
    facts::assert_kept("flags.txt", &facts::of_command(resinc::cli::command()));
}

#[test]
fn every_json_field_about_files_keeps_its_type() {
    let (folder, mut facts) = (folder_with_inputs(), Facts::new());
    for call in [
        "info --json noise.wav tagged.wav disc.flac cut.wav missing.wav",
        "info --json --no-peaks noise.wav",
        "convert --json noise.wav -r 48k --dry-run",
        "convert --json noise.wav missing.wav -r 48k --gain 20",
    ] {
        add_lines(&mut facts, call, &printed(&folder, call));
    }
    facts::assert_kept("json.txt", &facts);
}

#[cfg(target_os = "linux")]
#[test]
fn every_json_field_about_devices_keeps_its_type() {
    let (server, mut facts) = (server::Server::start(), Facts::new());
    server.add_output("source", "");
    let mut devices = server.resinc("devices --json");
    assert_eq!(devices.wait(), Some(0), "{}", devices.stderr());
    add_lines(&mut facts, "devices", &devices.stdout());

    let mut bridge = server.resinc("bridge --json --from source.monitor --to speaker --latency 300");
    bridge.wait_to_say("bridging");
    bridge.signal("INT");
    assert_eq!(bridge.wait(), Some(0), "{}", bridge.stderr());
    // In earlier lines, what has been measured so far depends on the machine's speed.
    let lines = String::from_utf8(bridge.stdout()).unwrap();
    add_lines(&mut facts, "bridge", lines.lines().last().unwrap().as_bytes());
    facts::assert_kept("live-json.txt", &facts);
}

/// Only at equal rates: a filter's rounding follows the processor's vector width.
#[test]
fn convert_writes_the_same_bytes() {
    let (folder, mut facts) = (folder_with_inputs(), Facts::new());
    let depths =
        ["8", "16 --dither none", "16 --dither tpdf", "16 --dither shaped", "24", "32", "f32", "f64"];
    for container in ["wav", "aiff", "flac", "raw"] {
        let depths = depths.iter().filter(|depth| container != "flac" || !depth.starts_with('f'));
        let calls = depths.map(|depth| format!("noise.wav -b {depth}"));
        for call in calls.chain(["tagged.wav", "tagged.wav --relabel -r 96k", "disc.flac"].map(String::from))
        {
            let call = format!("convert {call} --force -o out.{container}");
            assert!(!printed(&folder, &call).is_empty(), "{call}");
            let bytes = fs::read(folder.path().join(format!("out.{container}"))).unwrap();
            facts.insert(format!("{call}: {} bytes, CRC-32 {:08x}", bytes.len(), crc32fast::hash(&bytes)));
        }
    }
    facts::assert_kept("checksums.txt", &facts);
}
