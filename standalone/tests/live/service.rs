//! A bridge that is left alone.

use std::fs;

use crate::server::Server;
use crate::tone::{LEFT_HZ, RIGHT_HZ, await_tone, feed_input, feed_mic};

#[test]
fn a_route_from_a_file_waits_for_its_server_and_devices_and_logs_with_the_time() {
    let mut server = Server::absent();
    let route = "version = 1\nwait = true\nlatency = 750\n[[from]]\ndevice = 'usb'\n[[to]]\ndevice = 'desk'\nmap = '2,1'\n";
    fs::write(server.path("route.toml"), route).unwrap();
    let mut bridge = server.resinc("bridge --config route.toml");
    bridge.wait_to_say("waiting for desk");
    server.launch();
    server.add_input("usb", 2);
    feed_input(&server, "usb", 0.0);
    server.add_output("desk", "format=float32le");
    await_tone(&server.record("desk"), RIGHT_HZ, 1.0);
    bridge.signal("TERM");
    assert_eq!(bridge.wait(), Some(0));

    let log = bridge.stderr();
    assert!(
        ["waiting for usb", "pulseaudio:usb is here", "bridging"]
            .iter()
            .all(|words| log.matches(words).count() == 1),
        "{log}"
    );
    assert!(
        log.lines().all(|line| humantime::parse_rfc3339(line.split(' ').next().unwrap()).is_ok()),
        "{log}"
    );
    fs::write(server.path("route.toml"), route.replace("750", "'low'")).unwrap();
    assert!(
        server.refuses("bridge --config route.toml", 2).starts_with("error: route.toml, line 3: latency: ")
    );
}

#[test]
fn the_default_is_followed_but_never_into_a_loop() {
    let server = Server::start();
    server.add_output("desk", "format=float32le");
    feed_mic(&server, 0.0);
    let mut bridge = server.resinc("bridge --from default --to default --follow-default --latency 750");
    bridge.wait_to_say("to pulseaudio:speaker");
    server.pactl(&["set-default-sink", "desk"]);
    bridge.wait_to_say("the default output is now pulseaudio:desk");
    await_tone(&server.record("desk"), LEFT_HZ, 0.5);

    server.pactl(&["set-default-source", "desk.monitor"]);
    bridge
        .wait_to_say("staying on pulseaudio:mic: pulseaudio:desk.monitor records what pulseaudio:desk plays");
    server.remove("mic");
    bridge.wait_to_say("waiting for pulseaudio:mic: pulseaudio:desk.monitor records");
    assert_eq!(server.pactl(&["list", "short", "source-outputs"]), "");

    server.add_input("usb", 2);
    feed_input(&server, "usb", 0.0);
    server.pactl(&["set-default-source", "usb"]);
    bridge.wait_to_say("the default input is now pulseaudio:usb");
    await_tone(&server.record("desk"), LEFT_HZ, 0.5);
    bridge.interrupt();
}

#[test]
fn real_time_priority_says_when_it_is_refused() {
    let server = Server::start();
    let mut call = vec!["--rtprio=0"];
    // The limit alone does not bind the superuser.
    if server.run("id", &["-u"]).stdout == b"0\n" {
        call.extend(["setpriv", "--bounding-set=-sys_nice", "--inh-caps=-sys_nice"]);
    }
    call.extend([env!("CARGO_BIN_EXE_resinc"), "bridge", "--from", "mic", "--to", "speaker", "--realtime"]);
    let mut bridge = server.spawn("prlimit", &call);
    feed_mic(&server, 0.0);
    for words in [
        "priority was refused for pulseaudio:mic: Operation not",
        "refused for pulseaudio:speaker",
        "bridging",
    ] {
        bridge.wait_to_say(words);
    }
    bridge.interrupt();
}
