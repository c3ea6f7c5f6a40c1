//! `resinc bridge --to FILE`.

use std::fs;
use std::thread::sleep;
use std::time::Duration;

use resinc::formats::Reader;

use crate::server::{Server, wait_for};
use crate::tone::{Heard, LEFT_HZ, RIGHT_HZ, channels_of, feed_input, feed_mic};

const RATE_HZ: f64 = 44_100.0;

#[test]
fn two_drifting_sources_go_into_one_file_unbroken_and_at_the_right_pitches() {
    let server = Server::start();
    server.add_input("other", 2);
    let mut bridge = server.resinc("bridge --from mic --from other --to take.wav --duration 14 --json");
    feed_mic(&server, 500.0);
    feed_input(&server, "other", -400.0);
    assert_eq!(bridge.wait(), Some(0), "{}", bridge.stderr());

    let (channels, status) = (channels_of(&server.path("take.wav")), bridge.status());
    assert_eq!((channels.len(), &status["underruns"], &status["overruns"]), (4, &0.into(), &0.into()));
    assert!((status["inputs"][1]["drift_ppm"].as_f64().unwrap() + 900.0).abs() < 50.0, "{status}");
    // By the first one's clock, its own tones are exact and the other's are 900 ppm flat.
    let wanted =
        [(LEFT_HZ, 0.0, 0.1), (RIGHT_HZ, 0.0, 0.1), (LEFT_HZ, -900.0, 100.0), (RIGHT_HZ, -900.0, 100.0)];
    for (samples, (hz, sharp_ppm, tolerance_ppm)) in channels.into_iter().zip(wanted) {
        let heard = Heard::of(samples, RATE_HZ);
        let found_ppm = 1e6 * (heard.pitch_hz(3.0) / hz - 1.0);
        println!("{hz} Hz for {:.1} s, {found_ppm:.1} ppm sharp", heard.seconds());
        assert!(heard.seconds() > 12.0 && (found_ppm - sharp_ppm).abs() < tolerance_ppm);
        heard.assert_unbroken(hz);
    }
    assert!(server.refuses("bridge --from mic --to take.wav", 1).contains("it exists: --force replaces it"));
}

#[test]
fn a_lost_input_is_silence_and_one_with_too_few_channels_is_waited_for() {
    let server = Server::start();
    server.add_input("other", 2);
    let mut bridge = server.resinc("bridge --from other --from mic --to take.wav");
    feed_mic(&server, 0.0);
    feed_input(&server, "other", 200.0);
    bridge.wait_to_say("bridging");
    sleep(Duration::from_secs(1));
    let lost = std::time::Instant::now();
    server.remove("other");
    bridge.wait_to_say("lost pulseaudio:other");
    server.add_input("other", 1);
    bridge.wait_to_say("still waiting for pulseaudio:other: it has too few channels, 1 of 2");
    server.remove("other");
    server.add_input("other", 2);
    wait_for("a second stream", || server.pactl(&["list", "short", "source-outputs"]).lines().count() == 2);
    feed_input(&server, "other", 200.0);
    let away_s = lost.elapsed().as_secs_f64();
    bridge.wait_to_say("is back");
    sleep(Duration::from_secs(2));
    bridge.interrupt();

    let mut channels = channels_of(&server.path("take.wav"));
    Heard::of(channels.remove(2), RATE_HZ).assert_unbroken(LEFT_HZ);
    let silent_s =
        channels[0].split(|&sample| sample != 0.0).map(<[f64]>::len).max().unwrap() as f64 / RATE_HZ;
    assert!((silent_s - away_s).abs() < 0.5, "{silent_s} s of silence for {away_s} s away");
    Heard::of(channels[0][channels[0].len() - 44_100..].to_vec(), RATE_HZ).assert_unbroken(LEFT_HZ);
}

#[test]
fn a_killed_recorder_leaves_files_that_open() {
    let server = Server::start();
    let mut bridge = server.resinc("bridge --from mic --to a.wav --to a.aiff --to {time}.flac --json");
    feed_mic(&server, 0.0);
    // The FLAC file is the furthest behind: 64 kB hold more than a second of these tones.
    wait_for("four seconds", || bridge.status()["outputs"][2]["recorded_seconds"].as_f64() > Some(4.0));
    bridge.signal("KILL");
    assert_eq!(bridge.wait(), None);

    Heard::of(channels_of(&server.path("a.wav")).remove(0), RATE_HZ).assert_unbroken(LEFT_HZ);
    let flac = bridge.status()["outputs"][2]["id"].as_str().unwrap().to_owned();
    assert!(flac.starts_with("20") && flac.ends_with("Z.flac"), "{flac}");
    for name in ["a.wav", "a.aiff", &flac] {
        let frames = Reader::open(&server.path(name)).unwrap().read(&mut vec![0.0; 1 << 20]).unwrap();
        assert!(frames > 2 * 44_100, "{name}: {frames}");
    }
}

#[test]
fn what_an_output_plays_is_recorded_and_a_file_that_fails_stops_no_other() {
    let server = Server::start();
    fs::write(server.path("tones.wav"), crate::tone::tones_wav(2)).unwrap();
    let mut bridge =
        server.resinc("bridge --from default.monitor --to takes/heard.wav --to tones.wav/heard.wav");
    bridge.wait_to_say("the other destinations go on");
    assert_eq!(server.resinc("play tones.wav --buffer 16000").wait(), Some(0));
    sleep(Duration::from_millis(300));
    bridge.signal("INT");
    assert_eq!(bridge.wait(), Some(1));
    assert!(bridge.stderr().contains("error: tones.wav/heard.wav: "), "{}", bridge.stderr());
    let heard = Heard::of(channels_of(&server.path("takes/heard.wav")).remove(1), 48_000.0);
    heard.assert_unbroken(RIGHT_HZ);
    assert!((heard.seconds() - 2.0).abs() < 0.006, "{}", heard.seconds());
}

#[test]
fn a_route_that_cannot_start_makes_no_file_and_replaces_none() {
    let server = Server::start();
    feed_mic(&server, 0.0);
    fs::write(server.path("old.wav"), "an earlier take").unwrap();
    for (flags, code, words) in [
        ("--to spaeker", 1, "no output device matches"),
        ("--to ./old.wav", 2, "two destinations are the same file"),
        ("--format raw", 2, "new.wav: its name stands for another format"),
    ] {
        let said = server.refuses(&format!("bridge --from mic --to new.wav --to old.wav -f {flags}"), code);
        assert!(said.contains(words), "{said}");
        assert_eq!(fs::read(server.path("old.wav")).unwrap(), b"an earlier take");
        assert!(!server.path("new.wav").exists());
    }
}

#[test]
fn a_file_beside_a_raw_pipe_keeps_its_format_and_whatever_clips_says_so_once() {
    let server = Server::start();
    let mut bridge = server.resinc("bridge --from mic --gain 12 --to - --format raw --to a.wav --to speaker");
    feed_mic(&server, 0.0);
    let words = ["standard output", "a.wav", "pulseaudio:speaker"].map(|name| format!("{name} is clipping"));
    words.iter().for_each(|words| bridge.wait_to_say(words));
    bridge.interrupt();
    assert_eq!(bridge.stderr().matches("is clipping").count(), 3);
    assert!(channels_of(&server.path("a.wav"))[0].contains(&-1.0) && !bridge.stdout().starts_with(b"RIFF"));
}
