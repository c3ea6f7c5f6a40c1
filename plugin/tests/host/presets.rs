//! The factory's presets.

use serde_json::Value;

use crate::host::{Frame, Host};
use crate::keys::{NOTE_OFF, NOTE_ON};
use crate::released::parameters;
use crate::signal::*;

/// Two bars of `music` through each preset, with the Stop or the capture and the notes that it waits for.
fn render_all(rate_hz: usize, music: &[Frame]) -> Vec<(String, Vec<Frame>)> {
    let (parameters, bar) = (parameters(), 2 * rate_hz);
    let name_of = |key: &str| {
        parameters.iter().find(|parameter| parameter["key"] == key).unwrap()["name"].as_str().unwrap()
    };
    let input: Vec<_> = music.iter().cycle().take(3 * bar).copied().collect();
    let render = |preset: &Value| {
        let (mut host, about) = (Host::new(rate_hz), preset["about"].as_str().unwrap());
        for (key, value) in preset["values"].as_object().unwrap() {
            host.set(&format!("{} = {}", name_of(key), value.as_str().unwrap()));
        }
        if about.starts_with("Press Stop") {
            host.set_at(bar + bar / 4, "Stop = On");
        }
        host.set_at(bar, "Capture = On");
        for (beat, key) in [60, 62, 61, 67, 55, 63, 60, 64].into_iter().enumerate() {
            let start = bar + beat * bar / 4;
            host.midi(start, [NOTE_ON, key, 110]).midi(start + bar / 3, [NOTE_OFF, key, 0]);
        }
        (preset["name"].as_str().unwrap().into(), host.run(&input).split_off(bar))
    };
    serde_json::from_str::<Vec<Value>>(resinc_assets::PRESETS_JSON).unwrap().iter().map(render).collect()
}

/// What is left of one when the other is taken away at the level that cancels most, beside the first's own level.
fn unlikeness_db(first: &[Frame], second: &[Frame]) -> f64 {
    let dot = |first: &[Frame], second: &[Frame]| -> f64 {
        first
            .as_flattened()
            .iter()
            .zip(second.as_flattened())
            .map(|(first, second)| f64::from(first * second))
            .sum()
    };
    decibels((1.0 - dot(first, second).powi(2) / (dot(first, first) * dot(second, second))).sqrt())
}

/// `RESINC_MUSIC` can name another piece: stereo 32-bit floats at 44.1 kHz, with no header.
#[test]
fn thirty_presets_are_each_plainly_unlike_all_the_others_on_music() {
    let other = std::env::var_os("RESINC_MUSIC").map(|path| std::fs::read(path).unwrap());
    let (rate_hz, music) = other.map_or_else(clip, |bytes| {
        let samples: Vec<_> = bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
        (44_100, samples.as_chunks().0.to_vec())
    });
    let renders = render_all(rate_hz, &music);
    assert!(renders.len() > 30);
    let mut pairs = Vec::new();
    for (index, (name, sound)) in renders.iter().enumerate() {
        let gain_db = rms_db(sound) - rms_db(&renders[0].1);
        // How loud Keys is depends on which beats it caught.
        let least_db = if name.starts_with("Keys") { -20.0 } else { -9.0 };
        assert!((least_db..6.0).contains(&gain_db) || name.contains("loses"), "{name} is at {gain_db:.1} dB");
        pairs
            .extend(renders[..index].iter().map(|(other, heard)| (unlikeness_db(sound, heard), name, other)));
    }
    pairs.sort_by(|first, second| first.0.total_cmp(&second.0));
    println!("The likest pairs: {:.1?}", &pairs[..5]);
    assert!(pairs.iter().all(|pair| pair.0 > -15.0), "{:.1?}", &pairs[..5]);
}
