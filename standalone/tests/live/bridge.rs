//! `resinc bridge`.

use std::thread;
use std::time::Duration;

use crate::server::{Server, wait_for};
use crate::tone::{Heard, LEFT_HZ, RIGHT_HZ, await_tone, feed_input, feed_mic, output_fast_ppm};

const MIC_TO_SPEAKER: &str = "bridge --from mic --to speaker --latency 750";

/// How many lines of a log tell of something other than a dropout.
fn news(log: &str) -> usize {
    log.lines().filter(|line| !line.contains(" dropout: ")).count()
}

#[test]
fn a_fast_source_arrives_at_the_right_pitch_and_unbroken() {
    let server = Server::start();
    feed_mic(&server, 500.0);
    let recorder = server.record("speaker");
    let mut bridge = server.resinc(&format!("{MIC_TO_SPEAKER} --duration 20 --json"));
    bridge.wait_to_say("bridging");
    // The server has nothing to convert.
    assert!(server.pactl(&["list", "short", "sink-inputs"]).contains("float32le 2ch 48000Hz"));
    assert!(server.pactl(&["list", "short", "source-outputs"]).contains("float32le 2ch 44100Hz"));
    let true_drift_ppm = 500.0 - output_fast_ppm(&recorder, 18.0);
    assert_eq!(bridge.wait(), Some(0));

    let status = bridge.status();
    assert_eq!(status["version"], 1);
    println!("{status}, against a true drift of {true_drift_ppm:.0} ppm");
    assert!((status["drift_ppm"].as_f64().unwrap() - true_drift_ppm).abs() < 100.0);
    assert!((status["total_latency_ms"].as_f64().unwrap() - 750.0).abs() < 10.0);
    assert_eq!((&status["underruns"], &status["overruns"]), (&0.into(), &0.into()));
    for (channel, hz) in [LEFT_HZ, RIGHT_HZ].into_iter().enumerate() {
        let heard = Heard::to_the_end(&recorder, channel);
        let sharp_ppm = 1e6 * (heard.pitch_hz(3.0) / hz - 1.0);
        println!("{:.1} s, {sharp_ppm:.0} ppm sharp", heard.seconds());
        assert!(heard.seconds() > 15.0 && (sharp_ppm - true_drift_ppm).abs() < 150.0);
        heard.assert_unbroken(hz);
        heard.assert_fades_out();
    }
}

#[test]
fn it_waits_for_a_vanished_output_and_never_feeds_its_input() {
    let server = Server::start();
    // The server would move a stream that has lost its output to this one, which the bridge records.
    server.add_output("loop", "");
    let mut looping = server.resinc("bridge --from loop.monitor --to speaker --latency 750");
    feed_mic(&server, 0.0);
    let mut bridge = server.resinc(&format!("{MIC_TO_SPEAKER} --map 2,1"));
    bridge.wait_to_say("bridging");
    looping.wait_to_say("bridging");

    let eavesdropper = server.record("loop");
    server.remove("speaker");
    assert_eq!(server.pactl(&["list", "short", "sink-inputs"]), "");
    bridge.wait_to_say("lost pulseaudio:speaker");
    thread::sleep(Duration::from_millis(1500));
    assert_eq!(Heard::by(&eavesdropper, 0).seconds(), 0.0);
    looping.signal("INT");
    assert_eq!(looping.wait(), Some(0));

    server.add_output("speaker", "format=s16le");
    let recorder = server.record("speaker");
    await_tone(&recorder, RIGHT_HZ, 1.5);
    assert!(server.pactl(&["list", "short", "sink-inputs"]).contains("s16le"));
    bridge.signal("INT");
    assert_eq!(bridge.wait(), Some(0));
    Heard::to_the_end(&recorder, 0).assert_fades_out();
    let said = bridge.stderr();
    assert_eq!(
        (said.matches("lost").count(), said.matches("is back").count(), news(&said)),
        (1, 1, 3),
        "{said}"
    );
}

#[test]
fn it_outlives_its_input_and_its_server() {
    let mut server = Server::start();
    feed_mic(&server, 0.0);
    let mut bridge = server.resinc(MIC_TO_SPEAKER);
    bridge.wait_to_say("bridging");

    server.remove("mic");
    // Left to itself, the server would now record the speaker for us.
    assert_eq!(server.pactl(&["list", "short", "source-outputs"]), "");
    bridge.wait_to_say("lost pulseaudio:mic");
    server.add_mic();
    feed_mic(&server, 0.0);
    bridge.wait_to_say("is back");

    server.process = None;
    wait_for("a second loss", || bridge.stderr().matches("lost pulseaudio").count() >= 2);
    server.launch();
    let recorder = server.record("speaker");
    feed_mic(&server, 0.0);
    await_tone(&recorder, LEFT_HZ, 1.0);

    server.process.as_ref().unwrap().signal("STOP");
    bridge.signal("INT");
    assert_eq!(bridge.wait(), Some(0));
}

#[test]
fn being_suspended_is_a_dropout_and_not_a_lost_device() {
    let server = Server::start();
    feed_mic(&server, 0.0);
    let mut bridge = server.resinc(&format!("{MIC_TO_SPEAKER}ms --json"));
    bridge.wait_to_say("bridging");
    bridge.signal("STOP");
    thread::sleep(Duration::from_secs(1));
    let recorder = server.record("speaker");
    bridge.signal("CONT");
    await_tone(&recorder, LEFT_HZ, 1.5);
    bridge.signal("INT");
    assert_eq!(bridge.wait(), Some(0));
    assert_eq!(news(&bridge.stderr()), 1, "{}", bridge.stderr());
    assert_ne!(bridge.status()["underruns"], 0);
    assert!(bridge.stderr().contains(" dropout: pulseaudio:speaker had nothing to play"));
}

#[test]
fn a_short_suspension_is_not_heard() {
    let server = Server::start();
    feed_mic(&server, 0.0);
    let recorder = server.record("speaker");
    let mut bridge = server.resinc(&format!("{MIC_TO_SPEAKER} --json"));
    await_tone(&recorder, LEFT_HZ, 0.5);
    bridge.suspend(0.02);
    thread::sleep(Duration::from_secs(2));
    bridge.interrupt();
    Heard::to_the_end(&recorder, 0).assert_unbroken(LEFT_HZ);
    assert_eq!(bridge.stderr().lines().count(), 1, "{}", bridge.stderr());
}

#[test]
fn each_output_gets_its_own_mix_and_plays_on_when_another_end_is_lost() {
    let server = Server::start();
    server.add_input("other", 2);
    server.add_output("desk", "format=float32le");
    feed_mic(&server, 300.0);
    feed_input(&server, "other", -300.0);
    let (speaker, desk) = (server.record("speaker"), server.record("desk"));
    let route = "--from mic --gain -6.0206 --from other --gain 0 --to speaker --map 2+2,3 --to desk --map 4";
    let mut bridge = server.resinc(&format!("bridge {route} --latency 750 --json"));
    await_tone(&desk, RIGHT_HZ, 1.0);
    server.remove("desk");
    server.remove("other");
    bridge.wait_to_say("lost pulseaudio:other");
    thread::sleep(Duration::from_secs(3));
    bridge.interrupt();

    let (kept, lost) = (Heard::to_the_end(&speaker, 0), Heard::by(&speaker, 1));
    kept.assert_unbroken(RIGHT_HZ);
    lost.assert_unbroken(LEFT_HZ);
    assert!(kept.seconds() > lost.seconds() + 1.5);
    let status = bridge.status();
    let states =
        [&status, &status["inputs"][0], &status["inputs"][1], &status["outputs"][1]].map(|end| &end["state"]);
    assert_eq!(states, ["running", "running", "waiting", "waiting"]);
}

#[test]
fn an_input_that_never_speaks_is_an_error_at_the_end() {
    let server = Server::start();
    let said = server.refuses("bridge --from mic --to speaker --duration 5", 1);
    assert!(said.contains("pulseaudio:mic") && said.contains("no sound was passed"), "{said}");
    assert!(server.refuses("bridge --from mic --to speaker --duration 1", 1).contains("no sound was passed"));
}

#[test]
fn alsa_devices_are_bridged_and_waited_for() {
    let server = Server::start();
    server.configure_alsa(
        "pcm.in { type pulse device mic hint.show on }\npcm.out { type pulse device speaker hint.show on }",
    );
    feed_mic(&server, 0.0);
    let recorder = server.record("speaker");
    let mut bridge = server.resinc("bridge --from alsa:in --from-rate 44.1k --to alsa:out --latency 1000");
    bridge.wait_to_say("bridging");
    await_tone(&recorder, LEFT_HZ, 2.0);

    server.remove("speaker");
    bridge.wait_to_say("lost alsa:out");
    thread::sleep(Duration::from_millis(1200));
    server.add_output("speaker", "format=float32le");
    await_tone(&server.record("speaker"), LEFT_HZ, 1.0);
    assert_eq!(news(&bridge.stderr()), 3, "{}", bridge.stderr());
}

#[test]
fn a_device_with_no_clock_is_refused() {
    let server = Server::absent();
    server.configure_alsa("pcm.void { type null hint.show on }");
    assert!(
        server
            .refuses("bridge --from void --to void --from-rate 1k --to-rate 1k -q fast", 1)
            .contains("has no clock")
    );
}
