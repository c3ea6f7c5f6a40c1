//! Saving and loading.

use serde_json::json;

use crate::host::project::{decode, encode, field};
use crate::host::{Cue, Host};
use crate::keys::{captured, note};
use crate::signal::*;

#[test]
fn every_parameter_and_the_capture_round_trip() {
    let mut original = captured(&noise(2 * BEAT));
    let mut random = Random(7);
    for (name, (id, highest)) in original.params.clone() {
        if !["Mode", "Capture", "Bypass", "Root", "Attack", "Delta", "Stop", "Live", "Slices"]
            .contains(&&*name)
        {
            original.cue(0, Cue::Param(id, highest * (0.5 + 0.4 * random.unit())));
        }
    }
    original.run(&silence(1));
    let state = original.save();

    let mut copy = Host::new(RATE);
    assert!(copy.load(&state));
    assert_eq!(copy.save(), state);
    let [first, second] = [original, copy].map(|mut host| {
        host.restart(RATE);
        note(&mut host, 64, BEAT)
    });
    assert!(peak_db(&first) > -40.0);
    assert_same(&first, &second);
}

#[test]
fn a_capture_keeps_its_pitch_and_its_samples_at_another_rate() {
    let mut host = captured(&tone(1000.0, RATE, 2 * BEAT));
    let state = host.save();
    host.restart(44_100);
    assert_tone(&note(&mut host, 60, 10_000), 1000.0, 44_100, -120.0);
    assert_eq!(host.save(), state);

    let mut mono = Host::with_channels(96_000, 1);
    mono.run(&silence(100));
    assert!(mono.load(&state));
    mono.run(&silence(BEAT));
    assert_tone(&note(&mut mono, 72, 10_000), 2000.0, 96_000, -120.0);
}

#[test]
fn a_project_saved_with_capture_on_does_not_record_over_itself() {
    let mut host = Host::new(RATE);
    host.set("Mode = Keys").set_at(4 * BEAT, "Capture = On").run(&tone(500.0, RATE, 5 * BEAT));
    let state = host.save();
    // Neither the switch turning on, nor a press that was still waiting, may take this other sound.
    host.set("Capture = Off").run(&tone(900.0, RATE, 5 * BEAT));
    host.set("Capture = On").set("Capture = Off").flush();
    assert!(host.load(&state));
    assert_eq!((host.text("Capture"), host.save()), ("On".into(), state));
    assert_tone(&note(&mut host, 60, BEAT), 500.0, RATE, -120.0);
}

#[test]
fn wild_parameters_load_within_their_ranges() {
    let mut host = Host::new(RATE);
    let mut state = decode(&host.save());
    state["params"] = json!({
        "speed": { "f32": 1e30 }, "sweep": { "f32": -5.0 }, "bits": { "i32": -7 }, "rate": { "i32": 99 },
        "cycle_note": { "string": "1/0" }, "mix": { "bool": false }, "root": { "f32": 1.0 }, "unknown": { "i32": 1 },
    });
    host.set("Wow = 50").run(&silence(1));
    assert!(host.load(&encode(&state)));
    let texts =
        ["Speed", "Sweep", "Bits", "Rate", "Cycle Note", "Mix", "Root", "Wow"].map(|name| host.text(name));
    assert_eq!(texts, ["4.000x", "2 kHz", "4 bit", "Sweep", "1 bar", "100 %", "C4", "0 %"]);
    assert!(host.run(&noise(BEAT)).as_flattened().iter().all(|sample| sample.is_finite()));
}

#[test]
fn a_damaged_or_newer_capture_is_left_out_and_the_rest_loads() {
    let mut host = captured(&tone(1000.0, RATE, BEAT));
    let good = decode(&host.save());
    assert_eq!(
        (&field(&good, "capture")["format"], &good["version"]),
        (&json!(1), &json!(env!("CARGO_PKG_VERSION")))
    );
    for (key, value) in [
        ("format", json!(2)),
        ("format", json!(3)),
        ("rate_hz", json!(0)),
        ("rate_hz", json!(1000)),
        ("channels", json!(0)),
        ("channels", json!(3)),
        ("lead_in_frames", json!(u64::MAX)),
        ("samples", json!("AAAA")),
        ("samples", json!("?")),
        ("crc32", json!("none")),
    ] {
        let (mut state, mut capture) = (good.clone(), field(&good, "capture"));
        capture[key] = value;
        state["fields"]["capture"] = capture.to_string().into();
        state["fields"]["view"] =
            json!({ "format": 1, "size": [-1, 1e9], "speed_in_semitones": true }).to_string().into();
        assert!(host.load(&encode(&state)));
        let saved = decode(&host.save());
        assert!(saved["fields"]["capture"] == good["fields"]["capture"], "{key}");
        assert_eq!(field(&saved, "view")["size"], json!([940.0, 2160.0]));
    }
}

#[test]
fn cut_or_corrupted_bytes_never_crash_it() {
    let mut host = Host::new(8_000);
    let state = host.save();
    let mut random = Random(3);
    for _ in 0..300 {
        assert!(!host.load(&state[..random.below(state.len())]));
        let mut corrupted = state.clone();
        corrupted[8 + random.below(state.len() - 8)] = b"0189e-.\"}x"[random.below(10)];
        host.load(&corrupted);
        assert!(host.run(&noise(500)).as_flattened().iter().all(|sample| sample.is_finite()));
    }
}

#[test]
fn a_newer_view_is_left_out_and_the_capture_loads() {
    let mut state = decode(&captured(&tone(1000.0, RATE, BEAT)).save());
    state["fields"]["view"] =
        json!({ "format": 2, "size": [1200, 800], "speed_in_semitones": true }).to_string().into();
    let mut host = Host::new(RATE);
    assert!(host.load(&encode(&state)));
    let saved = decode(&host.save());
    assert!(saved["fields"]["capture"] == state["fields"]["capture"]);
    assert_eq!(field(&saved, "view")["size"], json!([1020.0, 660.0]));
}
