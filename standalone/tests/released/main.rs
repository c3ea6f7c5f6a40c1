//! Holds this build to what each release wrote and offered. It may add, but not take away.
//!
//! The window's tests, in `src/app/tests.rs`, open each release's `settings.json`.

#[cfg(target_os = "linux")]
mod devices;
#[path = "../../../designer/tests/released/facts.rs"]
mod facts;
#[cfg(target_os = "linux")]
#[allow(dead_code, reason = "the live tests use the rest")]
#[path = "../live/server.rs"]
mod server;

use std::fs;
use std::path::Path;
use std::process::Command;

use resinc::formats::Reader;
use resinc_signal::level::peak_difference;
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
        "convert --json disc.flac --split --loudness -23 -o split/",
        "convert --json noise.wav -r 48k --impulse-response -o response.wav",
        "convert --json noise.wav cut.wav --merge -o merged.wav",
    ] {
        add_lines(&mut facts, call, &printed(&folder, call));
    }
    facts::assert_kept("json.txt", &facts);
}

/// What is promised of a FLAC file: its metadata, whose MD5 stands for the samples. How those are packed may
/// change, and with it the seek table and the least and most bytes in a block.
fn promised_part_of_flac(path: &Path) -> Vec<u8> {
    let mut reader = Reader::open(path).unwrap();
    while reader.read(&mut [0.0; 4096]).unwrap() > 0 {}
    assert_eq!(reader.warnings(), [], "the samples match the MD5");
    let (bytes, mut start) = (fs::read(path).unwrap(), 4);
    let mut promised = bytes[..start].to_vec();
    while let Some(&[kind @ ..=0xFE, high, middle, low, ..]) = bytes.get(start..) {
        let end = start + 4 + u32::from_be_bytes([0, high, middle, low]) as usize;
        promised.extend(if kind == 3 { &[] } else { &bytes[start..end] });
        start = end;
    }
    promised[12..18].fill(0);
    promised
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
            let path = folder.path().join("out").with_extension(container);
            let (bytes, unit) = match container {
                "flac" => (promised_part_of_flac(&path), "bytes of metadata"),
                _ => (fs::read(path).unwrap(), "bytes"),
            };
            facts.insert(format!("{call}: {} {unit}, CRC-32 {:08x}", bytes.len(), crc32fast::hash(&bytes)));
        }
    }
    facts::assert_kept("checksums.txt", &facts);
}

#[test]
fn convert_resamples_as_it_did() {
    let folder = folder_with_inputs();
    fs::write(folder.path().join("curve.csv"), "0,1\n0.01,2.5\n0.02,-0.5\n0.03,1\n").unwrap();
    let contents = |path: &Path| {
        let (mut reader, mut samples) = (Reader::open(path).unwrap(), vec![0.0; 1 << 16]);
        let frames = reader.read(&mut samples).unwrap();
        samples.truncate(frames * reader.info().channels);
        (format!("{:?} {:?}", reader.info(), reader.metadata()), samples)
    };
    for (name, options) in [
        ("markers", "tagged.wav -r 11025"),
        ("speed", "noise.wav -r 8k --speed=-3st"),
        ("curve", "noise.wav -r 8k --speed-curve curve.csv"),
        ("loop", "noise.wav -r 8k --loop"),
    ] {
        printed(&folder, &format!("convert {options} -q high -b f32 -o {name}.wav"));
        let (description, samples) = contents(&folder.path().join(name).with_extension("wav"));
        let pinned = facts::releases().into_iter().map(|release| release.join(name).with_extension("wav"));
        let pinned: Vec<_> = pinned.filter(|path| path.exists()).map(|path| contents(&path)).collect();
        assert!(!pinned.is_empty() && !samples.is_empty(), "{name}");
        for (pinned_description, pinned_samples) in pinned {
            assert_eq!(description, pinned_description);
            assert!(peak_difference(&samples, &pinned_samples) < 1e-5, "{name}");
        }
    }
}
