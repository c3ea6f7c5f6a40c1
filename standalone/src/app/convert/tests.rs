//! The folded choices and the presets, driven as a user does.

use std::fs;

use tempfile::TempDir;

use crate::app::tests::{Window, write_wav};
use crate::convert::{Options, Presets};
use crate::formats::Reader;

fn samples(folder: &TempDir, name: &str) -> Vec<f64> {
    let (mut reader, mut samples) = (Reader::open(&folder.path().join(name)).unwrap(), vec![0.0; 100_000]);
    let frames = reader.read(&mut samples).unwrap();
    samples[..frames * reader.info().channels].into()
}

#[test]
fn an_album_gets_one_gain_and_no_click_by_the_windows_own_advice() {
    let folder = TempDir::new().unwrap();
    let mut window = Window::open(&folder);
    let swell = |frame: u32| [f64::from(frame).mul_add(1e-4, 0.3) * (0.05 * f64::from(frame)).sin(); 2];
    write_wav(&folder.path().join("whole.wav"), 44_100, 8820, swell);
    for (name, first) in [("2.wav", 0), ("10.wav", 4410)] {
        write_wav(&folder.path().join(name), 44_100, 4410, |frame| swell(first + frame));
    }
    window.drop_in(&["10.wav", "2.wav"]);
    window.convert("2 converted");
    window.wait_for("with Gapless album");
    for choice in ["Gapless album", "Lower", "64 float", "Replace"] {
        window.click(choice);
    }
    window.convert("2 converted");
    window.click("Clear");
    window.drop_in(&["whole.wav"]);
    window.convert("1 converted");
    assert!(
        [samples(&folder, "2.48k.wav"), samples(&folder, "10.48k.wav")].concat()
            == samples(&folder, "whole.48k.wav")
    );
}

#[test]
fn an_album_stays_one_when_a_preset_is_picked() {
    let folder = TempDir::new().unwrap();
    let mut window = Window::open(&folder);
    window.make_tone("a.wav");
    window.make_tone("b.wav");
    window.drop_in(&["a.wav", "b.wav"]);
    window.wait_for("Gapless album");
    for choice in ["Gapless album", "Presets", "video"] {
        window.click(choice);
    }
    assert!(window.shows("--format wav --gapless"));
    window.click("Presets");
    window.click("Reset all");
    assert!(!window.shows("--gapless"));
}

#[test]
fn folded_choices_work_and_are_counted_explained_and_remembered() {
    let folder = TempDir::new().unwrap();
    let mut window = Window::open(&folder);
    window.make_tone("a.wav");
    window.drop_in(&["a.wav"]);
    assert!(!window.shows("Loudness"));
    window.click("More");
    window.type_in("LUFS, as −14", "−20");
    window.click("Split");
    window.click("Merge");
    window.wait_for("Merge cannot go with Split");
    window.click("Merge");
    window.wait_for("a_1.48k.wav and 1 more");
    window.convert("1 converted");
    window.wait_for("−20.0 LUFS");
    assert_eq!(samples(&folder, "a_2.48k.wav").len(), 24_000);
    window.type_in("dB, as −3", "loud");
    assert!(window.shows("Gain: write decibels") && !window.can_click("Convert all"));
    drop(window);

    let window = Window::open(&folder);
    assert!(window.shows("More · 2 set") && window.shows("-r 48k --loudness -20 --split"));
}

#[test]
fn presets_are_shared_with_the_command_line() {
    let folder = TempDir::new().unwrap();
    let mut window = Window::open(&folder);
    fs::create_dir(folder.path().join("presets")).unwrap();
    fs::write(folder.path().join("presets/radio.toml"), "version = 1\nrate = '32k'\nloudness = -23").unwrap();
    fs::write(folder.path().join("presets/broken.toml"), "version = 1\nrate = 'x'").unwrap();
    for (name, shown) in [
        ("broken", "line 2"),
        ("speech", "-r 16k -b 16 --map mono"),
        ("radio", "convert -r 32k --loudness -23"),
    ] {
        window.click("Presets");
        window.click(name);
        assert!(window.shows(shown), "{name}");
    }
    window.click("Ultra");
    window.click("More · 1 set");
    window.type_in("A name", "My radio");
    window.click("Save preset");
    let mut options = Options::default();
    Presets::within(Some(folder.path())).load("My radio").unwrap().fill(&mut options, |_| false);
    assert_eq!(
        crate::convert::command_line(&[], &options).replace('"', ""),
        "resinc convert -r 32k -q ultra --loudness -23"
    );
}
