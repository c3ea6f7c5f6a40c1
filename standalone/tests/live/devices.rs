//! Listing devices, and naming them.

use serde_json::{Value, json};

use crate::server::Server;

#[test]
fn devices_are_listed_with_their_own_formats() {
    let server = Server::start();
    server.add_output("desk", "format=s16le sink_properties=device.description=Desk\u{202e}top");
    let mut process = server.resinc("devices --json");
    assert_eq!(process.wait(), Some(0));
    let listing: Value = serde_json::from_slice(&process.stdout()).unwrap();
    assert_eq!(listing["version"], 1);
    assert_eq!(listing["hosts"], json!(["pulseaudio"]));
    let facts = |id: &str| {
        let device = listing["devices"].as_array().unwrap().iter().find(|device| device["id"] == id).unwrap();
        json!(["direction", "rate_hz", "channels", "sample_format", "default"].map(|key| &device[key]))
    };
    assert_eq!(facts("pulseaudio:mic"), json!(["input", 44_100, 2, "f32", true]));
    assert_eq!(facts("pulseaudio:speaker"), json!(["output", 48_000, 2, "f32", true]));
    assert_eq!(facts("pulseaudio:desk"), json!(["output", 48_000, 2, "i16", false]));

    let mut process = server.resinc("devices");
    assert_eq!((process.wait(), process.stderr()), (Some(0), String::new()));
    let table = String::from_utf8(process.stdout()).unwrap();
    assert!(table.contains("* pulseaudio:speaker ") && table.contains(r"Desk\u{202e}top"), "{table}");
}

#[test]
fn a_wrong_call_is_explained() {
    let server = Server::start();
    server.add_output("speaker2", "");
    server.pactl(&["load-module", "module-remap-sink", "sink_name=filter master=speaker"]);
    server.configure_alsa("pcm.pulse { type pulse hint.show on }");
    for (args, code, words) in [
        ("--from nothing --to speaker", 1, &["no input device matches \"nothing\"", "pulseaudio:mic"][..]),
        ("--from mic --to SPEAK", 1, &["more than one output", "pulseaudio:speaker ", "pulseaudio:speaker2"]),
        ("--from speaker.monitor --to speaker", 2, &["feed its own input"]),
        ("--from speaker.monitor --to alsa:pulse", 2, &["feed its own input"]),
        ("--from mic --from speaker --to speaker2 --to speaker", 2, &["feed its own input"]),
        ("--from default.monitor --to default", 2, &["feed its own input"]),
        ("--from speaker --to filter", 2, &["feed its own input"]),
        ("--from mic --to speaker --gain 1 --gain 2", 2, &["2 times for 1 of --from"]),
        ("--from mic --to take.mp3", 2, &["ends in .wav"]),
        ("--from mic --to take.flac -b f32", 2, &["FLAC cannot hold float"]),
        ("--from song.wav --to speaker", 2, &["--from - < song.wav"]),
        ("--from mic --to - --json", 2, &["both need standard output"]),
        ("--config absent.toml", 2, &["absent.toml: "]),
        ("--from mic --to speaker --map 3", 2, &["channel 3 of 2"]),
        ("--from mic --to speaker --latency 0", 2, &["0 ms is outside 1 to 5000"]),
        ("--from mic --to speaker --latency -5", 2, &["-5 ms is outside"]),
        ("--from mic --to speaker --latency low", 2, &["number of milliseconds"]),
        ("--from mic --to speaker --latency nan", 2, &["NaN ms is outside"]),
        ("--from mic --to speaker --to-rate 1000k", 1, &["not 1000000"]),
        ("--from mic --to speaker --duration inf", 2, &["number of seconds"]),
    ] {
        let message = server.refuses(&format!("bridge {args}"), code);
        assert!(words.iter().all(|words| message.contains(words)), "{args}: {message}");
    }
}

#[test]
fn with_no_device_it_says_so_and_nothing_else() {
    let server = Server::absent();
    server.configure_alsa("pcm.null { type null hint.show on }\npcm.gone { type hw card 99 hint.show on }");
    let cause = format!(
        "cannot connect to {}: No such file or directory (os error 2)",
        server.path("socket").display()
    );
    let cause = format!("was found (pulseaudio failed: {cause})\n");
    assert_eq!(server.refuses("devices", 1), format!("error: no sound device {cause}"));
    assert_eq!(server.refuses("bridge --from a --to b", 1), format!("error: no sound input device {cause}"));
    // A machine that has no sound server is not told of one.
    let said = server.run("env", &["-u", "PULSE_SERVER", env!("CARGO_BIN_EXE_resinc"), "devices"]).stderr;
    assert_eq!(said, b"error: no sound device was found\n");
}

#[test]
fn the_server_is_found_by_a_bare_path_and_further_down_a_list() {
    let server = Server::start();
    let (socket, absent) = (server.path("socket"), server.path("absent"));
    for address in [socket.display().to_string(), format!("unix:{} {}", absent.display(), socket.display())] {
        let output =
            server.run("env", &[&format!("PULSE_SERVER={address}"), env!("CARGO_BIN_EXE_resinc"), "devices"]);
        assert!(String::from_utf8_lossy(&output.stdout).contains("pulseaudio:speaker"), "{address}");
    }
}
