//! What the live commands print, against a private sound server.

use crate::facts::{self, Facts};
use crate::{add_lines, server};

#[test]
fn every_json_field_about_devices_keeps_its_type() {
    let (server, mut facts) = (server::Server::start(), Facts::new());
    server.add_output("source", "");
    let mut devices = server.resinc("devices --json");
    assert_eq!(devices.wait(), Some(0), "{}", devices.stderr());
    add_lines(&mut facts, "devices", &devices.stdout());

    let mut bridge = server.resinc("bridge --json --from source.monitor --to speaker --latency 300");
    bridge.wait_to_say("bridging");
    bridge.signal("INT");
    assert_eq!(bridge.wait(), Some(0), "{}", bridge.stderr());
    // In earlier lines, what has been measured so far depends on the machine's speed.
    let lines = String::from_utf8(bridge.stdout()).unwrap();
    add_lines(&mut facts, "bridge", lines.lines().last().unwrap().as_bytes());
    facts::assert_kept("live-json.txt", &facts);
}
