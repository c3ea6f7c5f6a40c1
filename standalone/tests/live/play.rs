//! `resinc play`.

use resinc_signal::level::peak;

use crate::server::{Process, Server, wait_for};
use crate::tone::{self, Heard, LEFT_HZ, RIGHT_HZ, await_tone, tones_wav};

/// With `tones.wav` in its folder.
fn server_with_file(seconds: u64) -> Server {
    let server = Server::start();
    std::fs::write(server.path("tones.wav"), tones_wav(seconds)).unwrap();
    server
}

#[test]
fn a_file_plays_whole_at_the_right_pitch() {
    let server = server_with_file(2);
    for (options, speed) in [("", 1.0f64), (" --speed -1.5", -1.5), (" --speed +12st --to speaker", 2.0)] {
        let recorder = server.record("speaker");
        let mut player = server.resinc(&format!("play tones.wav --buffer 16000{options}"));
        assert_eq!(player.wait(), Some(0), "{}", player.stderr());
        for (channel, hz) in [LEFT_HZ, RIGHT_HZ].map(|hz| hz * speed.abs()).into_iter().enumerate() {
            let heard = Heard::to_the_end(&recorder, channel);
            heard.assert_unbroken(hz);
            assert!((heard.pitch_hz(2.0) / hz - 1.0).abs() < 1e-6, "speed {speed}");
            assert!(
                (heard.seconds() - 2.0 / speed.abs()).abs() < 0.006,
                "speed {speed}: {} s",
                heard.seconds()
            );
        }
    }
}

#[test]
fn a_loop_is_seamless_and_survives_its_device() {
    let server = server_with_file(1);
    let recorder = server.record("speaker");
    let mut player = server.resinc("play tones.wav --loop --buffer 16000");
    await_tone(&recorder, LEFT_HZ, 2.5);

    server.remove("speaker");
    player.wait_to_say("lost pulseaudio:speaker");
    server.add_output("speaker", "format=s24le");
    let recorder = server.record("speaker");
    await_tone(&recorder, LEFT_HZ, 0.5);
    player.signal("INT");
    assert_eq!(player.wait(), Some(0));
    Heard::to_the_end(&recorder, 0).assert_fades_out();
}

#[test]
fn keys_change_the_speed_pause_seek_and_quit() {
    let server = server_with_file(20);
    let recorder = server.record("speaker");
    let mut player = server.resinc_on_terminal("play tones.wav --loop --buffer 12000");
    let shows = |player: &Process, words: &str| {
        wait_for(words, || String::from_utf8_lossy(&player.stdout()).contains(words));
    };
    shows(&player, "q quit");
    player.press(&"\x1b[A".repeat(12));
    await_tone(&recorder, 2.0 * LEFT_HZ, 0.3);
    player.press("1r");
    shows(&player, "speed -1.000");
    await_tone(&recorder, LEFT_HZ, 0.3);
    player.press(" ");
    Heard::to_the_end(&recorder, 0).assert_fades_out();
    player.press("\x1b[H\x1b[C\x1b[C\x1b[C\x1b[D");
    shows(&player, "0:10.0 / 0:20.0  speed -1.000");
    player.press("q");
    assert_eq!(player.wait(), Some(0));
}

#[test]
fn a_file_that_cannot_be_played_is_named() {
    let server = server_with_file(0);
    assert!(server.refuses("play missing.wav", 1).starts_with("error: missing.wav: "));
    std::fs::write(server.path("notes.txt"), "This is not audio.").unwrap();
    assert!(server.refuses("play notes.txt", 1).starts_with("error: notes.txt: not a WAV"));
    assert!(server.refuses("play tones.wav --speed 17", 2).contains("16"));
    assert!(server.refuses("play tones.wav --start 1:30", 1).contains("before the start at 90 s"));
    // An empty file ends at once, even in a loop.
    assert_eq!(server.resinc("play tones.wav --loop").wait(), Some(0));
}

#[test]
fn surround_goes_by_speaker_and_is_downmixed_for_stereo() {
    let server = Server::start();
    let order = "front-left,front-right,rear-left,rear-right,front-center,lfe";
    server.add_output("cinema", &format!("format=float32le channels=6 channel_map={order}"));
    // In WAV's order: left, right, centre, subwoofer, rear left, rear right.
    let levels = [0.01, 0.02, 0.4, 0.08, 0.16, 0.32];
    let swell = |number: u64| (std::f32::consts::PI * number as f32 / 22_050.0).sin();
    let frames = (0..22_050).map(|number| levels.map(|level| level * swell(number)));
    std::fs::write(server.path("film.wav"), tone::wav(frames)).unwrap();
    let half_power = 0.5f64.sqrt();
    let downmix = [0.01 + half_power * (0.4 + 0.16), 0.02 + half_power * (0.4 + 0.32)];
    for (output, map, wanted) in [
        ("cinema", order, &[0.01, 0.02, 0.16, 0.32, 0.4, 0.08][..]),
        ("speaker", "front-left,front-right", &downmix),
    ] {
        let channels = wanted.len();
        let flags = format!(
            "-d {output}.monitor --format=float32le --rate=48000 --channels={channels} --channel-map={map} --latency-msec=50"
        );
        let recorder = server.spawn("parec", &flags.split(' ').collect::<Vec<_>>());
        wait_for("the recorder", || recorder.stdout_bytes() > 0);
        let mut player = server.resinc(&format!("play film.wav --buffer 16000 --to {output}"));
        assert_eq!((player.wait(), player.stderr().lines().count()), (Some(0), 1), "{}", player.stderr());
        wait_for("silence", || recorder.stdout().ends_with(&[0; 48_000]));
        let samples: Vec<_> =
            recorder.stdout().as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
        for (channel, wanted) in wanted.iter().enumerate() {
            let found = peak(samples[channel..].iter().copied().step_by(channels));
            assert!((found - wanted).abs() < 1e-3, "{output}, channel {channel}: {found}");
        }
    }
}
