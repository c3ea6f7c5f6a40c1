//! Whatever is in a folder is converted, named or counted.

use std::f64::consts::TAU;
use std::fs;
use std::process::Command;

use crate::studio::{Studio, error_db, tone};

fn ffmpeg(studio: &Studio, arguments: &str) {
    let output =
        Command::new("ffmpeg").args(arguments.split(' ')).current_dir(studio.path("")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn every_file_is_accounted_for() {
    let studio = Studio::new();
    studio.record("in/.hidden.wav", 48_000, &tone(440.0, 48_000, 4800));
    ffmpeg(&studio, "-i in/.hidden.wav -f ac3 in/no-extension -c flac in/film.mkv -f s16le in/dump.pcm");
    studio.write("in/notes.txt", "take 2");
    let output = studio.expect("in -o out", 0);
    let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    for part in [
        "ac3 read by ffmpeg",
        "2 converted, 2 passed over, 1 without sound",
        ".hidden.wav: passed over",
        "dump.pcm: passed over",
    ] {
        assert!(said.contains(part), "{part}: {said}");
    }

    let alone = studio.command("in -o alone").env("PATH", "").output().unwrap();
    let said = String::from_utf8(alone.stderr).unwrap();
    assert!(said.contains("no-extension: Resinc does not read AC-3 itself: ffmpeg would"), "{said}");
    assert_eq!((alone.status.code(), studio.info("alone/film.wav").frames), (Some(1), Some(4800)));
}

#[test]
fn a_file_that_only_has_the_name_of_an_output_is_left_alone() {
    let studio = Studio::new();
    studio.record("in/song.wav", 44_100, &tone(440.0, 44_100, 4410));
    studio.record("in/song.48k.wav", 48_000, &tone(440.0, 48_000, 3000));
    let own = studio.bytes("in/song.48k.wav");
    let reports = studio.reports("in -r 48k --force", 1);
    assert_eq!((studio.bytes("in/song.48k.wav"), &reports[0]["status"]), (own, &"converted".into()));
    assert!(reports[1]["error"].as_str().unwrap().contains("not an earlier output"));
}

#[test]
fn an_album_is_not_written_if_a_folder_has_one_of_its_names() {
    let studio = Studio::new();
    for name in ["in/1.wav", "in/2.wav"] {
        studio.record(name, 8000, &[0.0; 100]);
    }
    fs::create_dir_all(studio.path("out/2.wav")).unwrap();
    for flag in ["", "--force", "--skip-existing"] {
        studio.refuses(&format!("in --gapless -o out {flag}"), 1, "it is a folder");
    }
}

#[test]
fn a_curve_keeps_only_what_it_plays() {
    let studio = Studio::new();
    studio.record_as("wide.wav", 100, 256, resinc::formats::SampleFormat::I8, &[0.0; 25_600]);
    studio.write("late.csv", "0,1\n900000,1\n900000,-1\n");
    assert_eq!(studio.convert("wide.wav --speed-curve late.csv -o a.wav")["output_frames"], 100);
    studio.record_as("fast.wav", 24_576_000, 1, resinc::formats::SampleFormat::I8, &[0.0; 100]);
    studio.write("back.csv", "0,1\n20,1\n20,-1\n");
    assert_eq!(studio.convert("fast.wav --speed-curve back.csv -o b.wav")["output_frames"], 100);
}

#[test]
fn dsd_is_decimated_to_88_2_khz_and_24_bits() {
    // A second-order sigma-delta modulator.
    let (mut first, mut second) = (0.0, 0.0);
    let mut bit = |frame: usize| {
        let level = if second >= 0.0 { 1.0 } else { -1.0 };
        first += 0.5 * (TAU * 1000.0 * (frame + 1) as f64 / 2_822_400.0).sin() - level;
        second += first - level;
        u8::from(level > 0.0)
    };
    let bytes: Vec<u8> =
        (0..17_640).map(|index| (0..8).fold(0, |byte, place| byte << 1 | bit(8 * index + place))).collect();
    let chunk = |id: &[u8], body: &[u8]| [id, &(body.len() as u64).to_be_bytes(), body].concat();
    let properties =
        [b"SND ".into(), chunk(b"FS  ", &2_822_400u32.to_be_bytes()), chunk(b"CHNL", b"\0\x01C   ")].concat();
    let studio = Studio::new();
    studio.write(
        "a.dff",
        chunk(b"FRM8", &[b"DSD ".into(), chunk(b"PROP", &properties), chunk(b"DSD ", &bytes)].concat()),
    );
    assert_eq!(studio.convert("a.dff")["bits"], "24");
    assert!(error_db(&studio.samples("a.88.2k.wav"), &tone(1000.0, 88_200, 4410), 500) < -50.0);
    assert_eq!(studio.convert("a.dff -r 48k")["output_frames"], 2400);

    // In a gapless stream the engine takes every bit. The two agree from the first frame to the last.
    for rate in ["88.2k", "48k", "8001"] {
        studio.convert(&format!("a.dff -r {rate} -b f64 -f --gapless -o engine.wav"));
        let report = studio.convert(&format!("a.dff -r {rate} -b f64 -f -o table.wav"));
        assert_eq!(report["input_frames"], 8 * 17_640);
        let difference_db = error_db(&studio.samples("table.wav"), &studio.samples("engine.wav"), 0);
        assert!((-300.0..-175.0).contains(&difference_db), "{rate}: {difference_db}");
    }
}

#[test]
fn a_wrong_argument_cannot_steer_the_terminal() {
    let studio = Studio::new();
    for arguments in ["a.wav --\x1b[2J", "a.wav -r \x1b]0;x\x07", "a.wav --phase \u{9b}2J"] {
        let said = String::from_utf8(studio.command(arguments).output().unwrap().stderr).unwrap();
        assert!(said.contains("\\u{") && !said.contains(['\x1b', '\x07', '\u{9b}']), "{said:?}");
    }
}

#[test]
fn other_files_go_along_whole_with_a_word_on_what_they_now_get_wrong() {
    let studio = Studio::new();
    studio.record("in/disc.wav", 44_100, &[0.0; 100]);
    studio.write("in/disc.cue", "FILE \"disc.wav\" WAVE");
    for (flags, warning) in
        [("-r 48k", None), ("--format flac", Some("new names")), ("--speed 2", Some("counts time"))]
    {
        let report = studio.convert(&format!("in --copy-others -o out/ -f {flags}"));
        assert_eq!(crate::studio::warns(&report, warning.unwrap_or("")), warning.is_some(), "{report}");
        assert!(report["status"] == "copied" && studio.bytes("out/disc.cue") == studio.bytes("in/disc.cue"));
    }
    studio.write("out/disc.cue", "edited");
    assert_eq!(studio.convert("in --copy-others -o out/ --skip-existing")["status"], "skipped");
    studio.refuses("in --copy-others -o out/", 1, "disc.cue exists");
    studio.refuses("in --copy-others -o in/ --format aiff -f", 2, "disc.cue is an input");
    assert_eq!(studio.bytes("out/disc.cue"), b"edited");
}
