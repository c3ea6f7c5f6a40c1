//! Keys' page, worked as a user would.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::json;

use crate::desktop::{Session, choose_in_dialog, in_home, inside_xvfb};
use crate::host::{Frame, Host};
use crate::keys::{NOTE_ON, note};
use crate::signal::*;

/// A mono 24-bit WAV at 44.1 kHz, with a root note and a loop if it is given them.
fn write_wav(path: &Path, frames: &[Frame], sampler: Option<[u32; 3]>) {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 44_100,
        bits_per_sample: 24,
        sample_format: hound::SampleFormat::Int,
    };
    let mut wav = hound::WavWriter::create(path, spec).unwrap();
    frames.iter().for_each(|frame| wav.write_sample((frame[0] * 8_388_608.0).round() as i32).unwrap());
    wav.finalize().unwrap();
    if let Some([root, first, last]) = sampler {
        let fields = [60, 0, 0, 22_676, root, 0, 0, 0, 1, 0, 0, 0, first, last, 0, 0];
        let mut bytes =
            [fs::read(path).unwrap(), b"smpl".into(), fields.map(u32::to_le_bytes).concat()].concat();
        let size = bytes.len() as u32 - 8;
        bytes[4..8].copy_from_slice(&size.to_le_bytes());
        fs::write(path, bytes).unwrap();
    }
}

fn on_keys(music: Vec<Frame>) -> Session {
    let mut host = Host::new(RATE);
    host.set("Mode = Keys").flush();
    Session::open(host, None, music)
}

#[test]
fn a_file_is_loaded_with_its_root_and_loop_and_a_bad_one_leaves_it() {
    if !inside_xvfb("keys_editor::a_file_is_loaded_with_its_root_and_loop_and_a_bad_one_leaves_it") {
        return;
    }
    let (mut session, file) = (on_keys(silence(1)), in_home("a tone.wav"));
    write_wav(&file, &tone(441.0, 44_100, 20_000), Some([69, 5000, 14_999]));
    choose_in_dialog(&file);
    session.act_on("Load…", "click 1");
    session.expect("Root", "A4");
    session.expect("Loop", "On");
    let (sound, state) = (session.host.saved_sound(), session.host.save());
    assert_eq!(sound["markers"]["frames"], json!([0, 5000, 15_000, 20_000]));
    assert!(sound["samples"].as_str().unwrap().len() < 30_000);

    fs::remove_file(&file).unwrap();
    let mut reopened = Host::new(RATE);
    assert!(reopened.load(&state));
    assert_tone(&note(&mut reopened, 81, 2 * BAR), 882.0, RATE, -115.0);

    write_wav(&in_home("long.wav"), &silence(61 * 44_100), None);
    write_wav(&in_home("empty.wav"), &[], None);
    fs::write(in_home("notes.wav"), "This is no audio. ".repeat(99)).unwrap();
    for (path, cause) in [
        ("~/long.wav", "longer than 60 s, at 61.0 s"),
        ("~/empty.wav", "no audio"),
        ("~/notes.wav", "notes.wav: "),
        ("~/gone.wav", "No such file"),
        ("~/", "not a file"),
    ] {
        session.act_on("Path…", "click 1");
        session.answer(path);
        session.expect_shown(cause);
        assert!(session.host.saved_sound() == sound, "{path}");
    }

    let made = Command::new("ffmpeg")
        .args(["-v", "error", "-f", "lavfi", "-i", "sine=500:d=2"])
        .arg(in_home("b c.mp3"))
        .status();
    assert!(made.unwrap().success());
    session.act_on("Path…", "click 1");
    session.answer(&format!("file://{}", in_home("b%20c.mp3").display()));
    session.expect_shown("Loaded");
    session.expect("Root", "C4");
    session.expect("Loop", "Off");
    assert!(component_db(&note(&mut session.host, 60, BEAT), 500.0, RATE) > -13.0);
    session.act_on("Undo", "click 1");
    assert!(session.host.saved_sound() == sound);
    session.expect("Root", "A4");
    session.act_on("Next", "click 1");
    session.expect("Speed", "0.500x");
    assert_eq!(session.host.text("Root"), "A4");
}

#[test]
fn a_stab_is_trimmed_marked_and_its_capture_undone() {
    if !inside_xvfb("keys_editor::a_stab_is_trimmed_marked_and_its_capture_undone") {
        return;
    }
    let mut host = Host::new(RATE);
    host.playing = false;
    host.set("Mode = Keys, Loop = On").set_at(BAR, "Capture = On").run(&tone(300.0, RATE, BAR + 500));
    let first = host.saved_sound();
    host.set("Capture = Off").set_at(BAR, "Capture = On").run(&pulse(38_400, BAR + 500));
    let mut session = Session::open(host, None, silence(1));

    session.act_on("Trim", "click 1");
    let heard = session.host.midi(0, [NOTE_ON, 60, 127]).run(&silence(2000));
    assert!(loudest(&heard) < 480 + RATE / 500, "{}", loudest(&heard));
    let [left, _, right, _] = session.area("Waveform");
    for (flag, points) in [("End", -100), ("Loop start", 50), ("Loop end", -100)] {
        session.act_on(flag, "mousedown 1");
        session.act(&format!("mousemove_relative -- {points} 0"));
        session.act("mouseup 1");
    }
    let frames: [f64; 4] =
        serde_json::from_value(session.host.saved_sound()["markers"]["frames"].take()).unwrap();
    let gaps = [frames[1] - frames[0], frames[3] - frames[2], BAR as f64 - frames[3]];
    assert_eq!(gaps.map(|gap| (gap / BAR as f64 * (right - left)).round()), [50.0, 100.0, 100.0]);

    let marked = session.host.saved_sound();
    session.host.run(&silence(BAR));
    session.act_on("Capture", "click 1");
    session.expect_shown("only silence");
    assert!(session.host.saved_sound() == marked);
    (0..5).for_each(|_| session.act_on("Undo", "click 1"));
    assert!(session.host.saved_sound() == first);
    assert_tone(&note(&mut session.host, 60, BEAT), 300.0, RATE, -120.0);
}
