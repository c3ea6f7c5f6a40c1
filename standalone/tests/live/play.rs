//! `resinc play`.

use crate::server::{Process, Server, wait_for};
use crate::tone::{self, Heard, LEFT_HZ, RIGHT_HZ, await_tone};

/// With `tones.wav` in its folder.
fn server_with_file(seconds: u64) -> Server {
    let server = Server::start();
    let spec = hound::WavSpec {
        channels: 2,
        sample_rate: 44_100,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(server.path("tones.wav"), spec).unwrap();
    (0..44_100 * seconds).flat_map(tone::frame).for_each(|sample| writer.write_sample(sample).unwrap());
    writer.finalize().unwrap();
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
