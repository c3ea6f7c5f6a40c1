//! Standard input and standard output.

use std::io::Write;

use crate::server::Server;
use crate::tone::{self, Heard, LEFT_HZ, RIGHT_HZ, feed, feed_mic, output_fast_ppm, tones_wav};

#[test]
fn a_pipe_that_keeps_its_own_time_is_followed_into_a_sink() {
    let server = Server::start();
    let recorder = server.record("speaker");
    let mut bridge = server.resinc("bridge --from - --to speaker --latency 750 --duration 14 --json");
    let (mut pipe, mut header) = (bridge.take_stdin(), tones_wav(0));
    // A writer that does not know its length states the largest.
    let size = header.len() - 4;
    header[size..].fill(0xff);
    pipe.write_all(&header).unwrap();
    feed(pipe, 1200.0, |number, _| tone::frame(number));
    bridge.wait_to_say("bridging");
    let true_drift_ppm = 1200.0 - output_fast_ppm(&recorder, 12.0);
    assert_eq!(bridge.wait(), Some(0), "{}", bridge.stderr());

    let (status, heard) = (bridge.status(), Heard::to_the_end(&recorder, 0));
    let sharp_ppm = 1e6 * (heard.pitch_hz(3.0) / LEFT_HZ - 1.0);
    println!("{sharp_ppm:.0} ppm sharp, against a true drift of {true_drift_ppm:.0}: {status}");
    assert!((status["drift_ppm"].as_f64().unwrap() - true_drift_ppm).abs() < 150.0);
    assert!(heard.seconds() > 11.0 && (sharp_ppm - true_drift_ppm).abs() < 200.0);
    heard.assert_unbroken(LEFT_HZ);
}

#[test]
fn a_pipe_that_is_written_at_once_plays_whole() {
    let server = Server::start();
    let (wav, raw) =
        (tones_wav(3), (0..3 * 44_100).flat_map(tone::frame).flat_map(f32::to_le_bytes).collect());
    for (call, bytes) in [
        ("bridge --from - --raw-input 44.1k,2,f32le --to speaker --latency 750", raw),
        ("play - --buffer 16000", wav),
    ] {
        let (recorder, mut process) = (server.record("speaker"), server.resinc(call));
        process.take_stdin().write_all(&bytes).unwrap();
        assert_eq!(process.wait(), Some(0), "{}", process.stderr());
        let heard = Heard::to_the_end(&recorder, 1);
        heard.assert_unbroken(RIGHT_HZ);
        assert!((heard.seconds() - 3.0).abs() < 0.008, "{call}: {} s", heard.seconds());
    }
}

#[test]
fn standard_output_is_wav_or_raw_and_ends_with_its_reader() {
    let server = Server::start();
    let resinc = format!("'{}' bridge --from mic --to - --latency 750", env!("CARGO_BIN_EXE_resinc"));
    feed_mic(&server, 0.0);
    for (flags, header_bytes) in [("-b 16", 44), ("-b 16 --format raw", 0)] {
        let output =
            server.run("bash", &["-o", "pipefail", "-c", &format!("{resinc} {flags} | head -c 400000")]);
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        assert_eq!(output.stdout.starts_with(b"RIFF"), header_bytes > 0);
        let frames = output.stdout[header_bytes..].chunks_exact(4);
        let left = frames.map(|frame| f64::from(i16::from_le_bytes([frame[0], frame[1]])) / 32_768.0);
        Heard::of(left.skip(44_100), 44_100.0).assert_unbroken(LEFT_HZ);
    }
}

#[test]
fn a_pipe_that_is_no_audio_is_named_and_one_that_is_silent_can_be_left() {
    let server = Server::start();
    for call in ["bridge --from - --to speaker", "play -"] {
        let mut process = server.resinc(call);
        process.take_stdin().write_all(b"This is not audio.").unwrap();
        assert_eq!(process.wait(), Some(1));
        assert!(process.stderr().contains("error: standard input: not a WAV"), "{}", process.stderr());
        let mut process = server.resinc(call);
        std::thread::sleep(std::time::Duration::from_secs(1));
        process.interrupt();
    }
    assert!(server.refuses("play - --loop", 2).contains("a pipe plays once"));
}
