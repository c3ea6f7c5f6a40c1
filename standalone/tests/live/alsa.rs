//! ALSA cards whose samples are packed in three bytes.

use crate::server::Server;
use crate::tone::{LEFT_HZ, await_tone, feed_mic};

#[test]
fn packed_cards_are_listed_and_open_at_24_bits() {
    let server = Server::start();
    let (source, mut configuration) =
        (concat!(env!("CARGO_MANIFEST_DIR"), "/tests/live/packed_card.c"), String::new());
    for (name, device, define) in [("only24", "mic", "-DONLY_24"), ("also16", "speaker", "-DALSO_16")] {
        let library = server.path(name).display().to_string();
        let built =
            server.run("cc", &["-shared", "-fPIC", "-DPIC", define, source, "-o", &library, "-lasound"]);
        assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
        configuration += &format!(
            "pcm_type.{name} {{ lib \"{library}\" open _snd_pcm_card_open }}
             pcm.{name} {{ type {name} slave.pcm {{ type plug slave.pcm {{ type pulse device {device} }} }} hint.show on }}\n"
        );
    }
    server.configure_alsa(&configuration);
    let mut devices = server.resinc("devices");
    assert_eq!(devices.wait(), Some(0));
    let table = String::from_utf8(devices.stdout()).unwrap();
    for id in ["alsa:only24", "alsa:also16"] {
        assert!(table.lines().any(|line| line.contains(id) && line.contains("2 ch i24")), "{table}");
    }

    feed_mic(&server, 0.0);
    let recorder = server.record("speaker");
    let mut bridge =
        server.resinc("bridge --from alsa:only24 --from-rate 44.1k --to alsa:also16 --latency 1000");
    bridge.wait_to_say("alsa:only24 (44100 Hz, 2 ch, i24) to alsa:also16 (48000 Hz, 2 ch, i24)");
    await_tone(&recorder, LEFT_HZ, 2.0);
    bridge.interrupt();
}
