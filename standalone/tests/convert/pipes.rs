//! Standard input and output, and raw samples.

use std::fs::File;
use std::process::Command;

use resinc::formats::SampleFormat;

use crate::studio::{Studio, chirps};

fn piped(studio: &Studio, input: &str, arguments: &str) -> Vec<u8> {
    let output = studio.command(arguments).stdin(File::open(studio.path(input)).unwrap()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

#[test]
fn a_pipe_gives_what_a_file_gives() {
    let studio = Studio::new();
    studio.record_as("in.wav", 44_100, 2, SampleFormat::I24, &chirps(80_000));
    studio.write("curve.csv", "0,1\n0.5,2");
    for flags in ["", "--gain 9 --on-clip lower", "--loop", "--speed-curve curve.csv"] {
        studio.convert(&format!("in.wav -r 48k -o file.wav --force {flags}"));
        studio.write("pipe.wav", piped(&studio, "in.wav", &format!("- -r 48k --json {flags}")));
        assert!(studio.samples("pipe.wav") == studio.samples("file.wav"), "{flags}");
    }
}

#[test]
fn raw_samples_go_in_and_out() {
    let studio = Studio::new();
    studio.write("in.pcm", [0x12, 0x34, 0xFF, 0xFE]);
    let raw = piped(&studio, "in.pcm", "- --raw-input 8k,2,s16be --format raw -b 24");
    assert_eq!(raw, [0, 0x34, 0x12, 0, 0xFE, 0xFF]);
    studio.convert("in.pcm --raw-input 8k,1,u8");
    assert_eq!(studio.samples("in.8k.wav"), [-110.0, -76.0, 127.0, 126.0].map(|steps| steps / 128.0));
}

#[test]
fn a_pipe_is_alone_and_has_no_name() {
    let studio = Studio::new();
    studio.record("in.wav", 44_100, &[0.0]);
    studio.refuses("- in.wav -o out", 2, "only input");
    studio.refuses("- -o out/", 2, "name the file");
    studio.refuses("in.wav in.wav -o -", 2, "need a folder");
}

#[cfg(unix)]
#[test]
fn standard_output_may_be_named_as_a_device() {
    let studio = Studio::new();
    studio.record("in.wav", 44_100, &chirps(100));
    let redirected = File::create(studio.path("out.wav")).unwrap();
    assert!(studio.command("in.wav -o /dev/stdout --quiet").stdout(redirected).status().unwrap().success());
    assert_eq!(studio.samples("out.wav"), chirps(100));
}

#[cfg(target_os = "linux")]
#[test]
fn results_that_cannot_be_printed_fail_the_call() {
    let studio = Studio::new();
    studio.record("in.wav", 44_100, &[0.0]);
    let full = File::options().write(true).open("/dev/full").unwrap();
    assert_eq!(studio.command("in.wav --json").stdout(full).output().unwrap().status.code(), Some(1));
}

#[test]
fn a_redirection_may_not_lead_from_the_input_to_the_output() {
    let studio = Studio::new();
    studio.record("in.wav", 44_100, &chirps(100));
    let before = studio.bytes("in.wav");
    for (call, redirects_input) in [
        ("convert in.wav -o -", false),
        ("convert - -o in.wav --force", true),
        ("bridge --from - --to in.wav --force", true),
    ] {
        let file = File::options().read(true).append(true).open(studio.path("in.wav")).unwrap();
        let mut resinc = studio.resinc();
        let redirected = if redirects_input { resinc.stdin(file) } else { resinc.stdout(file) };
        let output = redirected.args(call.split(' ')).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{call}");
        assert!(String::from_utf8(output.stderr).unwrap().contains("never overwritten"), "{call}");
        assert_eq!(studio.bytes("in.wav"), before);
    }
}

#[test]
fn sox_reads_piped_aiff_whatever_the_length_of_its_tags() {
    let studio = Studio::new();
    studio.record_as("in.wav", 8000, 1, SampleFormat::I16, &chirps(100));
    for album in ["Album=odd", "Album=even"] {
        sox(&studio, &["in.wav", "--comment", album, "in.flac"]);
        studio.write("piped.aiff", piped(&studio, "in.flac", "- --format aiff"));
        assert_eq!(sox(&studio, &["piped.aiff", "-t", "s16", "-"]).len(), 200, "{album}");
    }
}

#[test]
fn a_header_that_sox_repeats_is_not_taken_for_audio() {
    let studio = Studio::new();
    studio.record_as("in.wav", 8000, 1, SampleFormat::I16, &chirps(100));
    for kind in ["caf", "w64"] {
        studio.write("piped", sox(&studio, &["in.wav", "-t", kind, "-"]));
        studio.refuses("piped -o out.wav", 1, "pipe WAV instead");
    }
}

fn sox(studio: &Studio, arguments: &[&str]) -> Vec<u8> {
    let output = Command::new("sox").args(arguments).current_dir(studio.path("")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}
