//! Loops that pass through the server's own filters and loopbacks.

use crate::pipewire;
use crate::server::{Server, wait_for};

const MODULES: [&str; 4] = [
    "module-remap-sink sink_name=filter master=hall",
    "module-combine-sink sink_name=both slaves=filter,desk",
    "module-remap-source source_name=tap master=desk.monitor",
    "module-loopback source=booth.monitor sink=desk",
];

/// How many streams have a device. Until one does, its second column is the largest number.
fn linked(server: &Server, kind: &str) -> usize {
    let streams = server.pactl(&["list", "short", kind]);
    streams.lines().filter(|line| line.split('\t').nth(1) != Some("4294967295")).count()
}

#[track_caller]
fn assert_loop(server: &Server, from: &str, to: &str) {
    let said = server.refuses(&format!("bridge --from {from} --to {to} --duration 5"), 2);
    assert!(said.contains("would feed its own input"), "{said}");
}

fn check_loops(server: &Server) {
    for output in ["hall", "desk", "booth"] {
        server.add_output(output, "");
    }
    for module in MODULES {
        server.pactl(&[vec!["load-module"], module.split(' ').collect()].concat());
    }
    wait_for("the modules' streams", || {
        linked(server, "sink-inputs") == 4 && linked(server, "source-outputs") == 2
    });

    // Another program's playing and recording are no path.
    let _recorder = server.record("hall");
    let _player = server.spawn("pacat", &["--device=desk", "/dev/zero"]);
    wait_for("the player", || linked(server, "sink-inputs") == 5);
    for (from, to) in [("tap", "hall"), ("booth", "desk"), ("filter", "hall")] {
        server.resinc(&format!("bridge --from {from} --to {to} --latency 750")).wait_to_say("bridging");
    }
    for (from, to) in
        [("hall", "filter"), ("hall", "both"), ("tap", "desk"), ("tap", "both"), ("tap", "booth")]
    {
        assert_loop(server, from, to);
    }
}

#[test]
fn loops_are_refused_on_pulseaudio_and_other_routes_are_not() {
    check_loops(&Server::start());
}

#[test]
fn loops_are_refused_on_pipewire_and_other_routes_are_not() {
    let server = Server::absent();
    let _pipewire = pipewire::launch(&server);
    check_loops(&server);

    wait_for("the player to leave", || linked(&server, "sink-inputs") == 4);
    // PipeWire's own filters belong to no module.
    let output = "--capture-props=media.class=Audio/Sink node.name=effect";
    let _filter = server.spawn("pw-loopback", &[output, "--playback-props=node.target=hall"]);
    wait_for("the filter's stream", || linked(&server, "sink-inputs") == 5);
    assert_loop(&server, "hall", "effect");
}
