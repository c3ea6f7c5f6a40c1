//! A private PipeWire, with no hardware, no real-time priority and no PulseAudio cookie.

use std::fs;

use crate::server::{Process, Server, wait_for};
use crate::tone::{RIGHT_HZ, await_tone, tones_wav};

const CONFIGURATION: &str = r#"
context.properties = { core.daemon = true, core.name = pipewire-0, support.dbus = false,
    default.clock.min-quantum = 4096, default.clock.quantum = 4096, default.clock.max-quantum = 4096 }
context.spa-libs = { audio.convert.* = audioconvert/libspa-audioconvert, support.* = support/libspa-support }
context.modules = [
    { name = libpipewire-module-protocol-native }
    { name = libpipewire-module-metadata }
    { name = libpipewire-module-spa-node-factory }
    { name = libpipewire-module-client-node }
    { name = libpipewire-module-access }
    { name = libpipewire-module-adapter }
    { name = libpipewire-module-link-factory }
    { name = libpipewire-module-session-manager }
    { name = libpipewire-module-protocol-pulse, args = { server.address = [ "unix:SOCKET" ] } }
]
context.objects = [ { factory = metadata, args = { metadata.name = default } } ]
"#;

/// Starts it in the place of an absent server. It runs until the processes are dropped.
pub fn launch(server: &Server) -> [Process; 2] {
    let (configuration, socket) = (server.path("pipewire.conf"), server.path("socket"));
    fs::write(&configuration, CONFIGURATION.replace("SOCKET", socket.to_str().unwrap())).unwrap();
    let pipewire = server.spawn("pipewire", &["-c", configuration.to_str().unwrap()]);
    wait_for("PipeWire", || socket.exists() && server.path("pipewire-0").exists());
    // The part of WirePlumber that links streams, without the parts that look for hardware.
    let is_old = fs::exists("/usr/share/wireplumber/policy.conf").unwrap();
    let policy = server.spawn("wireplumber", if is_old { &["-c", "policy.conf"] } else { &["-p", "policy"] });
    [policy, pipewire]
}

#[test]
fn pipewire_is_listed_played_on_bridged_and_waited_for() {
    let server = Server::absent();
    let _pipewire = launch(&server);
    for output in ["source", "speaker"] {
        server.add_output(output, "format=float32le");
    }
    assert!(server.pactl(&["info"]).contains("on PipeWire"));
    let _ = fs::remove_file(server.path(".config/pulse/cookie"));
    let mut devices = server.resinc("devices");
    assert_eq!(devices.wait(), Some(0), "{}", devices.stderr());

    fs::write(server.path("tones.wav"), tones_wav(1)).unwrap();
    let _player = server.resinc("play tones.wav --loop --to source --buffer 16000");
    let mut bridge = server.resinc("bridge --from source --to speaker --map 2,1 --latency 1000 --json");
    await_tone(&server.record("speaker"), RIGHT_HZ, 2.0);
    server.remove("speaker");
    bridge.wait_to_say("lost pulseaudio:speaker");
    server.add_output("speaker", "format=float32le");
    await_tone(&server.record("speaker"), RIGHT_HZ, 1.0);
    bridge.interrupt();
    assert!((bridge.status()["total_latency_ms"].as_f64().unwrap() - 1000.0).abs() < 100.0);
}
