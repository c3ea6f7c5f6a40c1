//! What each release stored and offered, kept in `tests/released/VERSION/`. Every later build is held to it.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::host::project::{decode, encode, field};
use crate::host::{Cue, Frame, Host};
use crate::keys::note;
use crate::signal::*;

/// Keeps the project's capture small.
const LOW_RATE: usize = 8_000;
/// A parameter that has no steps is pinned at this many equal parts of its range.
const PARTS: usize = 8;
/// The parameters that a project stores, away from their defaults. Live and Slices would leave its loop unheard.
const PROJECT: &str = "Mode = Keys, Speed = -7 st, Inertia = 90, Cycle Sync = Off, Cycle Note = 1/8 D, \
    Cycle Time = 333, Fade = 9, Stop = On, Stop Sync = On, Stop Time = 2 s, Start Time = 70, Stop Note = 2 bars, \
    Start Note = 1/4 T, Curve = -40, Wow = 15, Flutter = 35, Capture Beats = 1, Root = A3, Bend Range = 7, \
    Loop = On, Attack = 11, Release = 700, Velocity = 60, Rate = Sweep, Sweep = 5k, Filter = 30, Bits = 23, \
    Dither = On, Delta = On, Mix = 80, Output = -3, Pitch = 2, Instant Start = On, Pattern = 3, Launch = Bar, \
    Pattern Keys = On, Pattern Latch = On, Split = 120, Reverse = On, Mono = On, Glide = 40, Keys Motor = Off, Drive = 3, \
    Pre Filter = 3k, Post Filter = 2k, Resonance = 20, Jitter = 10";

fn releases() -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released");
    let releases: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!releases.is_empty());
    releases
}

/// Each parameter in the host's order, with the text and the stored value of its positions from 0 to 1.
pub fn parameters() -> Vec<Value> {
    let mut host = Host::new(LOW_RATE);
    let defaults = decode(&host.save())["params"].clone();
    let mut describe = |name: String| {
        let (id, highest) = host.params[&name];
        let default = host.text(&name);
        let parts = if highest > 1.0 { highest as usize } else { PARTS };
        let (mut texts, mut stored) = (Vec::new(), Vec::new());
        for part in 0..=parts {
            host.cue(0, Cue::Param(id, highest * part as f64 / parts as f64)).run(&silence(1));
            texts.push(host.text(&name));
            stored.push(decode(&host.save())["params"].take());
        }
        host.set(&format!("{name} = {default}")).run(&silence(1));
        let key =
            defaults.as_object().unwrap().keys().find(|key| stored[0][key] != stored[parts][key]).unwrap();
        let values: Vec<_> = stored.iter().map(|params| &params[key]).collect();
        json!({ "name": name, "id": id.get(), "key": key, "default": default, "texts": texts, "values": values })
    };
    Host::new(LOW_RATE).names.clone().into_iter().map(&mut describe).collect()
}

/// A note that goes once round the project's loop.
fn play(project: &[u8]) -> Vec<Frame> {
    let mut host = Host::new(LOW_RATE);
    assert!(host.load(project));
    host.restart(LOW_RATE);
    note(&mut host, 64, 1000)
}

/// Equal, but for the last bit of a number: maths libraries round differently.
fn is_same(first: &Value, second: &Value) -> bool {
    match (first, second) {
        (Value::Array(first), Value::Array(second)) => {
            first.len() == second.len()
                && first.iter().zip(second).all(|(first, second)| is_same(first, second))
        }
        (Value::Object(first), Value::Object(second)) => {
            first.keys().eq(second.keys()) && first.iter().all(|(key, value)| is_same(value, &second[key]))
        }
        (Value::Number(first), Value::Number(second)) if first.is_f64() => {
            let (first, second) = (first.as_f64().unwrap(), second.as_f64().unwrap());
            (first - second).abs() <= 1e-6 * first.abs()
        }
        _ => first == second,
    }
}

#[test]
fn every_released_parameter_keeps_its_place_its_ids_and_its_positions() {
    let today = parameters();
    for release in releases() {
        let lines = fs::read_to_string(release.join("parameters.jsonl")).unwrap();
        for (index, line) in lines.lines().enumerate() {
            let pinned: Value = serde_json::from_str(line).unwrap();
            assert!(is_same(&pinned, &today[index]), "{pinned}\nhas become\n{}", today[index]);
        }
    }
}

#[test]
fn a_released_project_opens_whole() {
    for release in releases() {
        let project = fs::read(release.join("project.state")).unwrap();
        let mut host = Host::new(RATE);
        assert!(host.load(&project));
        let (pinned, saved) = (decode(&project), decode(&host.save()));
        for (key, value) in pinned["params"].as_object().unwrap() {
            assert!(is_same(value, &saved["params"][key]), "{key}");
        }
        for name in pinned["fields"].as_object().unwrap().keys() {
            assert!(field(&pinned, name) == field(&saved, name), "{name}");
        }
    }
}

#[test]
fn a_released_project_sounds_as_it_did() {
    for release in releases() {
        let wav = hound::WavReader::open(release.join("note.wav")).unwrap();
        let pinned: Vec<f32> = wav.into_samples().map(Result::unwrap).collect();
        let heard = play(&fs::read(release.join("project.state")).unwrap());
        assert!(peak_db(&heard) > -20.0);
        let error_db = peak_db(&difference(&heard, pinned.as_chunks().0));
        assert!(error_db < -100.0, "{error_db:.1} dB");
    }
}

#[test]
#[ignore = "records this build as the release of its version"]
fn record() {
    let folder = releases()[0].with_file_name(env!("CARGO_PKG_VERSION"));
    fs::create_dir(&folder).expect("this version has not been recorded yet");
    let lines: Vec<_> = parameters().iter().map(|parameter| format!("{parameter}\n")).collect();
    fs::write(folder.join("parameters.jsonl"), lines.concat()).unwrap();

    let mut host = Host::new(LOW_RATE);
    host.cue(0, Cue::Tempo(160.0)).set(PROJECT).set_at(LOW_RATE, "Capture = On");
    host.set_at(LOW_RATE + 1, "Capture = Off").run(&noise(2 * LOW_RATE));
    let mut state = decode(&host.save());
    let mut view = field(&state, "view");
    (view["size"], view["speed_in_semitones"]) = (json!([1100.0, 700.0]), json!(true));
    (view["shows_patterns"], view["locks_mix"], view["preset"]) = (json!(true), json!(true), json!("Mine"));
    state["fields"]["view"] = view.to_string().into();
    assert!(host.load(&encode(&state)));
    let project = host.save();
    fs::write(folder.join("project.state"), &project).unwrap();

    let spec = hound::WavSpec {
        channels: 2,
        sample_rate: LOW_RATE as u32,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut wav = hound::WavWriter::create(folder.join("note.wav"), spec).unwrap();
    play(&project).as_flattened().iter().for_each(|sample| wav.write_sample(*sample).unwrap());
    wav.finalize().unwrap();
}
