//! One file to another rate.

use resinc::formats::SampleFormat;
use resinc_engine::{Edges, Phase, Quality, Schedule, Setup};

use crate::studio::{Studio, chirps, error_db, tone};

#[test]
fn the_default_keeps_the_format_and_writes_beside_the_input() {
    let studio = Studio::new();
    studio.record_as("my.song.wav", 44_100, 2, SampleFormat::I24, &chirps(2 * 4410));
    let report = studio.convert("my.song.wav -r 48k");
    assert_eq!(studio.files(), ["my.song.48k.wav", "my.song.wav"]);
    assert_eq!((&report["dither"], &report["output_frames"]), (&"tpdf".into(), &4800.into()));

    let reader = hound::WavReader::open(studio.path("my.song.48k.wav")).unwrap();
    let hound::WavSpec { channels, sample_rate, bits_per_sample, .. } = reader.spec();
    assert_eq!((channels, sample_rate, bits_per_sample, reader.duration()), (2, 48_000, 24, 4800));
}

#[test]
fn a_tone_comes_out_as_the_same_tone_at_the_same_time() {
    let studio = Studio::new();
    studio.record("in.wav", 44_100, &tone(997.0, 44_100, 44_100));
    for rate_hz in [48_000, 48_001, 8000] {
        studio.convert(&format!("in.wav -r {rate_hz} -o out.wav --force"));
        assert!(error_db(&studio.samples("out.wav"), &tone(997.0, rate_hz, rate_hz as usize), 1000) < -120.0);
    }
}

#[test]
fn the_filter_flags_reach_the_engine() {
    let (studio, input) = (Studio::new(), chirps(3 * 30_000));
    studio.record_as("in.wav", 44_100, 3, SampleFormat::F64, &input);
    let setup = || Setup::new(44_100, 48_000).channels(3).quality(Quality::Master);
    let cases = [
        ("", setup()),
        ("-q fast", setup().quality(Quality::Fast)),
        ("-q ultra", setup().quality(Quality::Ultra)),
        ("--realtime", setup().schedule(Schedule::RealTime)),
        ("--phase minimum", setup().phase(Phase::Minimum)),
        ("--phase intermediate", setup().phase(Phase::Intermediate)),
        ("-q exact --edges predict", setup().quality(Quality::Exact).edges(Edges::Predict)),
        (
            "--phase minimum --edges ring --speed 3/2",
            setup().phase(Phase::Minimum).edges(Edges::Ring).speed(3, 2),
        ),
    ];
    for (flags, setup) in cases {
        studio.convert(&format!("in.wav -r 48k -o out.wav --force {flags}"));
        assert!(studio.samples("out.wav") == setup.converter().unwrap().convert(&input), "{flags}");
    }
}

#[test]
fn a_kept_tail_is_in_the_length_that_is_planned() {
    let studio = Studio::new();
    studio.record("in.wav", 44_100, &[0.5; 441]);
    let call = "in.wav -r 48k -o out.wav --phase minimum --edges ring";
    let planned = studio.convert(&format!("{call} --dry-run"));
    let written = studio.convert(call);
    let frames = studio.samples("out.wav").len();
    assert!(frames > 500 && planned["output_frames"] == frames && written["output_frames"] == frames);
}

#[test]
fn a_filter_that_cannot_serve_says_why() {
    let studio = Studio::new();
    studio.record("in.wav", 44_100, &[0.5; 441]);
    studio.write("curve.csv", "0,1");
    for (flags, cause) in [
        ("-q exact --phase minimum", "only linear phase"),
        ("-q exact --speed-curve curve.csv", "only fixed ratios"),
        ("--edges predict --loop", "a loop has no ends"),
        ("--edges ring --gapless", "keeps its length"),
    ] {
        studio.refuses(&format!("in.wav -r 48k {flags}"), 2, cause);
    }
    for call in [&["play", "in.wav"][..], &["bridge"]] {
        let said = std::process::Command::new(env!("CARGO_BIN_EXE_resinc"))
            .args(call)
            .arg("-qexact")
            .output()
            .unwrap();
        assert!(
            said.status.code() == Some(2) && String::from_utf8_lossy(&said.stderr).contains("is for files")
        );
    }
}

#[test]
fn empty_and_tiny_files_have_exact_lengths() {
    let studio = Studio::new();
    studio.write("curve.csv", "0,1");
    for (frames, rate, wanted) in [(0, "96k", 0), (1, "96k", 2), (1, "8k", 0), (3, "8k", 1)] {
        studio.record("in.wav", 48_000, &vec![0.5; frames]);
        for flags in [
            "",
            "--on-clip lower -b 16 --dither shaped",
            "--speed-curve curve.csv",
            "--loop",
            "--edges predict",
        ] {
            studio.convert(&format!("in.wav -r {rate} -o out.wav --force {flags}"));
            let least = usize::from(flags == "--loop" && frames > 0);
            assert_eq!(studio.samples("out.wav").len(), wanted.max(least), "{frames} to {rate} {flags}");
        }
    }
}

#[test]
fn a_bank_sets_the_rate_and_must_match_the_input() {
    let studio = Studio::new();
    let bank = halving_bank();
    studio.write("half.bank", bank.to_bytes());
    studio.record("in.wav", 48_000, &chirps(1000));
    studio.record("other.wav", 44_100, &chirps(1000));
    studio.convert("in.wav --bank half.bank");
    assert_eq!(
        studio.samples("in.24k.wav"),
        Setup::from_bank(bank).converter().unwrap().convert(&chirps(1000))
    );

    studio.refuses("other.wav --bank half.bank", 1, "the bank converts from 48000 Hz");
    studio.refuses("in.wav --bank half.bank -r 96k", 2, "the bank converts to 24000 Hz");
    studio.refuses("in.wav --bank other.wav", 2, "not a Resinc bank");
}

fn halving_bank() -> resinc_engine::bank::Bank {
    use resinc_engine::bank::{Bank, Spec, Stage};
    Bank {
        input_rate_hz: 48_000,
        output_rate_hz: 24_000,
        spec: Spec { pass_hz: 1000.0, stop_hz: 23_000.0, pass_error: 0.01, stop_error: 0.01 },
        stages: vec![Stage::polyphase(1, 2, [0.25, 0.5, 0.25])],
    }
}

#[test]
fn nan_is_silence_and_is_reported() {
    let studio = Studio::new();
    studio.record("in.wav", 48_000, &[0.5, f64::NAN, f64::INFINITY, 0.25]);
    let report = studio.convert("in.wav -o out.wav");
    assert_eq!(studio.samples("out.wav"), [0.5, 0.0, 0.0, 0.25]);
    assert!(report["warnings"][0].as_str().unwrap().ends_with("silence: 2"));
}

#[test]
fn a_wrong_call_exits_with_2_and_says_why() {
    let studio = Studio::new();
    studio.record("in.wav", 48_000, &[0.0]);
    let calls = [
        ("-r 44.1", "44.1k"),
        ("-q best", "master"),
        ("--speed 17", "at most 16"),
        ("--gain nan", "decibels"),
        ("--ceiling 3", "--ceiling is between"),
        ("--jobs 0", "1 or more"),
        ("--relabel", "add --rate"),
        ("--relabel -r 96k --gain 1", "changes no sample"),
        ("--loop --gapless", "cannot go with"),
        ("--speed-curve missing.csv", "missing.csv"),
        ("-o out.mp3", ".flac"),
        ("-o out.wav --format flac", "named as WAV"),
        ("-o out.flac -b f32", "FLAC cannot hold"),
        ("--raw-input 48k,2", "s16le"),
    ];
    for (flags, cause) in calls {
        studio.refuses(&format!("in.wav {flags}"), 2, cause);
    }
}

#[test]
fn flac_gets_32_bits_only_when_asked() {
    let studio = Studio::new();
    for format in [SampleFormat::I32, SampleFormat::F32] {
        studio.record_as("in.wav", 48_000, 1, format, &chirps(100));
        let report = studio.convert("in.wav -o out.flac --force");
        assert_eq!(report["bits"], "24");
        assert!(report["warnings"][0].as_str().unwrap().contains("became 24-bit"));
    }
    assert_eq!(studio.convert("in.wav -o wide.flac -b 32")["bits"], "32");
    assert_eq!(studio.convert("wide.flac -r 96k")["bits"], "32");
}

#[test]
fn an_output_named_without_its_flag_brings_a_hint() {
    let studio = Studio::new();
    studio.record("in.wav", 48_000, &[0.0]);
    assert!(String::from_utf8_lossy(&studio.expect("in.wav out.wav", 1).stderr).contains("-o out.wav"));
}

#[test]
fn a_rate_that_was_likely_meant_in_kilohertz_gets_a_warning() {
    let studio = Studio::new();
    studio.record("in.wav", 8000, &[0.0; 80]);
    let said = |flags: &str| String::from_utf8(studio.expect(&format!("in.wav {flags}"), 0).stderr).unwrap();
    assert!(said("-r 192").contains("means 192 Hz: for kilohertz write 192k") && said("-r 192k").is_empty());
}
