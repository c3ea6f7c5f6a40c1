//! `resinc info`, as a user runs it.

use std::fs::File;
use std::process::{Command, Output};

use resinc::formats::SampleFormat;
use serde_json::{Value, json};

use crate::studio::Studio;

/// Four channels, with all the metadata that a recorder, an editor and a sampler might add.
const TAGGED_WAV: &[u8] = include_bytes!("../released/inputs/tagged.wav");
const TIME_REFERENCE: u64 = 2_191_661_476;

fn info(studio: &Studio, arguments: &[&str]) -> Output {
    studio.write("take.wav", TAGGED_WAV);
    let mut command = Command::new(env!("CARGO_BIN_EXE_resinc"));
    command
        .current_dir(studio.path(""))
        .arg("info")
        .args(arguments)
        .stdin(File::open(studio.path("take.wav")).unwrap())
        .output()
        .unwrap()
}

fn lines_of_json(output: &Output) -> Vec<Value> {
    str::from_utf8(&output.stdout).unwrap().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn the_report_shows_everything_and_no_control_character() {
    let report = String::from_utf8(info(&Studio::new(), &["take.wav"]).stdout).unwrap();
    for part in [
        "WAV, 16-bit, 48000 Hz, 4 channels",
        "FL FR FC BC (mask 0x107)",
        "8 frames",
        "-42.11 dBFS",
        "12:40:14:00 at 23.976 fps",
        "0:01.554  frame 74592, 4800 long  Лорем",
        "frames 0..99509, forward",
        r"TITLE: Take\u{1b}[2J",
    ] {
        assert!(report.contains(part), "{part} is not in {report}");
    }
    assert!(!report.contains(|character: char| character.is_control() && character != '\n'));
}

#[test]
fn json_has_a_line_for_each_file_and_a_bad_one_does_not_stop_the_rest() {
    let output = info(&Studio::new(), &["--json", "--no-peaks", "missing.wav", "take.wav", "-"]);
    let [missing, file, pipe] = &lines_of_json(&output)[..] else { panic!("{output:?}") };
    assert_eq!((output.status.code(), missing["error"].is_string()), (Some(1), true));
    assert_eq!(
        (&file["markers"][0]["label"], &file["tags"][0]["value"]),
        (&json!("Café"), &json!("Take\x1B[2J"))
    );
    for report in [file, pipe] {
        assert_eq!(report["timecode"]["time_reference"], TIME_REFERENCE);
        assert_eq!((&report["frames"], &report["peak_db"]), (&json!(8), &Value::Null));
    }
}

#[test]
fn the_true_peak_lies_between_the_samples() {
    let studio = Studio::new();
    // A quarter of the rate, sampled 45 degrees from its crests, and faded in and out.
    let fade = |frame: usize| (std::f64::consts::PI * frame as f64 / 4000.0).sin();
    let mut samples: Vec<_> =
        (0..4000).flat_map(|frame| [[0.5, 0.5, -0.5, -0.5][frame % 4] * fade(frame), 0.0]).collect();
    samples[1] = f64::NAN;
    studio.record_as("tone.wav", 48_000, 2, SampleFormat::F32, &samples);
    let report = &lines_of_json(&info(&studio, &["--json", "tone.wav"]))[0];
    assert_eq!(
        (&report["channel_peaks_db"], &report["non_finite_samples"]),
        (&json!([-6.021, null]), &json!(1))
    );
    assert!((report["true_peak_db"].as_f64().unwrap() + 3.01).abs() < 0.05, "{report}");
}
