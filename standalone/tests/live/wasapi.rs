//! The Windows build on WASAPI, which Wine plays to the private server. `cargo xtask test --windows` runs these.

use crate::server::{Process, Server, wait_for};
use crate::tone::{Heard, LEFT_HZ, RIGHT_HZ, await_tone, feed_mic, tones_wav};

/// However long WASAPI's queue, Wine gives the server only three periods, which a busy machine cannot keep filled.
const LONG_PERIODS: &str = "PULSE_LATENCY_MSEC=400";

fn resinc_exe(server: &Server, args: &str) -> Process {
    let variable = |name| std::env::var(name).expect("`cargo xtask test --windows` sets up Wine");
    let wine = ["WINEPREFIX", "WINEDEBUG"].map(|name| format!("{name}={}", variable(name)));
    let program = variable("RESINC_EXE");
    server.spawn(
        "env",
        &[&wine[0], &wine[1], LONG_PERIODS, "wine", &program]
            .into_iter()
            .chain(args.split(' '))
            .collect::<Vec<_>>(),
    )
}

/// The bridge, and a recorder of what it plays. Wine names devices by their descriptions.
fn bridge_mic_to_speaker(server: &Server) -> (Process, Process) {
    feed_mic(server, 0.0);
    let recorder = server.record("speaker");
    (resinc_exe(server, "bridge --from fifo --to default --json --buffer 12000 --latency 1000"), recorder)
}

#[test]
#[ignore = "needs Wine"]
fn devices_and_monitors_are_listed() {
    let server = Server::start();
    let mut devices = resinc_exe(&server, "devices");
    assert_eq!(devices.wait(), Some(0), "{}", devices.stderr());
    let listing = String::from_utf8(devices.stdout()).unwrap();
    for words in ["wasapi:", "FIFO", "Null Output", ".monitor"] {
        assert!(listing.contains(words), "{listing}");
    }
}

#[test]
#[ignore = "needs Wine"]
fn a_file_plays_whole_at_the_right_pitch() {
    let server = Server::start();
    std::fs::write(server.path("tones.wav"), tones_wav(2)).unwrap();
    let recorder = server.record("speaker");
    let mut player = resinc_exe(&server, "play ton*.wav --buffer 24000");
    assert_eq!(player.wait(), Some(0), "{}", player.stderr());
    for (channel, hz) in [LEFT_HZ, RIGHT_HZ].into_iter().enumerate() {
        let heard = Heard::to_the_end(&recorder, channel);
        heard.assert_unbroken(hz);
        assert!((heard.pitch_hz(2.0) / hz - 1.0).abs() < 1e-6);
        assert!((heard.seconds() - 2.0).abs() < 0.006, "{} s", heard.seconds());
    }
}

#[test]
#[ignore = "needs Wine"]
fn the_bridge_has_the_buffers_that_it_asks_for_and_stops_at_ctrl_c() {
    let server = Server::start();
    let (mut bridge, recorder) = bridge_mic_to_speaker(&server);
    await_tone(&recorder, LEFT_HZ, 3.0);
    bridge.interrupt();
    let status = bridge.status();
    assert_eq!(status["output"]["buffer_frames"], 12_000, "{status}");
    assert!(!bridge.stderr().contains("refused"), "{}", bridge.stderr());
}

#[test]
#[ignore = "needs Wine"]
fn an_output_that_runs_dry_is_a_dropout() {
    let server = Server::start();
    let (mut bridge, recorder) = bridge_mic_to_speaker(&server);
    await_tone(&recorder, LEFT_HZ, 1.0);
    bridge.suspend(1.5);
    wait_for("a dropout", || bridge.stderr().contains("dropout"));
    await_tone(&recorder, LEFT_HZ, 2.0);
    bridge.interrupt();
}
