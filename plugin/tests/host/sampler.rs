//! Keys as a sampler: markers, files, slices, tempo, Mono and the motor.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::{Value, json};

use crate::host::project::{decode, encode, field};
use crate::host::{Cue, Frame, Host};
use crate::keys::{NOTE_OFF, NOTE_ON, captured, note};
use crate::signal::*;

impl Host {
    pub fn saved_sound(&mut self) -> Value {
        field(&decode(&self.save()), "capture")
    }

    fn put_sound(&mut self, sound: &Value) {
        let mut state = decode(&self.save());
        state["fields"]["capture"] = sound.to_string().into();
        assert!(self.load(&encode(&state)));
    }

    fn mark(&mut self, frames: [usize; 4]) {
        let mut sound = self.saved_sound();
        sound["markers"]["frames"] = json!(frames);
        self.put_sound(&sound);
    }

    /// From the frame of its note on.
    fn strike(&mut self, key: u8, frames: usize) -> Vec<Frame> {
        self.restart(self.rate_hz);
        self.midi(0, [NOTE_ON, key, 127]).run(&silence(frames + 480)).split_off(480)
    }
}

/// In Keys, with a mono file as a project stores one.
fn with_file(frames: &[Frame], rate_hz: usize) -> Host {
    let planes = (0..4).flat_map(|byte| frames.iter().map(move |frame| frame[0].to_le_bytes()[byte]));
    let packed = miniz_oxide::deflate::compress_to_vec_zlib(&Vec::from_iter(planes), 1);
    let mut host = Host::new(RATE);
    host.set("Mode = Keys").flush();
    host.put_sound(&json!({
        "format": 2, "rate_hz": rate_hz, "channels": 1, "lead_in_frames": 0, "samples": BASE64_STANDARD.encode(&packed),
        "crc32": crc32fast::hash(&packed), "file": { "name": "test.wav", "sharp_semitones": 0 },
    }));
    host
}

/// A tone for each beat: 300 Hz, 400 Hz and so on.
fn scale(beats: usize) -> Vec<Frame> {
    (0..beats).flat_map(|beat| tone(300.0 + 100.0 * beat as f64, RATE, BEAT)).collect()
}

/// Which tone of the [`scale`] is in the middle of each beat, or 0 for none.
fn melody(frames: &[Frame]) -> Vec<usize> {
    let pitch = |beat: &[Frame]| {
        (3..40).find(|hundreds| component_db(&beat[9000..15_000], 100.0 * *hundreds as f64, RATE) > -0.1)
    };
    frames.chunks(BEAT).map(|beat| 100 * pitch(beat).unwrap_or(0)).collect()
}

#[test]
fn markers_bound_the_note_and_its_loop_in_both_directions() {
    for mut host in [captured(&scale(6)), with_file(&scale(6), RATE)] {
        host.mark([1, 2, 4, 5].map(|beat| beat * BEAT));
        for (settings, expected) in [
            ("Loop = Off", [400, 500, 600, 700, 0, 0]),
            ("Loop = On", [400, 500, 600, 500, 600, 500]),
            ("Reverse = On", [700, 600, 500, 600, 500, 600]),
            ("Loop = Off", [700, 600, 500, 400, 0, 0]),
        ] {
            assert_eq!(melody(&host.set(settings).strike(60, 6 * BEAT)), expected, "{settings}");
        }
    }
    let mut host = captured(&pulse(BEAT / 4, BEAT));
    assert_eq!(loudest(&host.set("Reverse = On").strike(60, BEAT)), 3 * BEAT / 4 - 1);
}

#[test]
fn a_loop_that_joins_is_exact_at_any_rate_and_any_other_has_no_click() {
    for (rate_hz, key, hz) in [(44_100, 60, 441.0), (8_000, 72, 160.0), (96_000, 48, 480.0)] {
        let mut host = with_file(&tone(rate_hz as f64 / 100.0, rate_hz, 100), rate_hz);
        assert_tone(&note(host.set("Loop = On"), key, BEAT), hz, RATE, -115.0);
    }
    let bass = tone(110.0, RATE, BEAT);
    let every_phase = (9000..9436).step_by(29).map(|end| [0, 5000, end, BEAT]);
    for frames in every_phase.chain([[0, 0, 9000, BEAT], [700, 700, 20_000, 20_000], [9, 300, BEAT, BEAT]]) {
        for reverse in ["Off", "On"] {
            let mut host = with_file(&bass, RATE);
            host.mark(frames);
            let looped = note(host.set(&format!("Loop = On, Reverse = {reverse}")), 60, BAR);
            assert_no_click(&looped, &format!("{frames:?}, {reverse}"));
        }
    }
}

#[test]
fn a_file_of_a_minute_keeps_its_pitch_and_is_saved_as_it_came() {
    for rate_hz in [22_050, 192_000] {
        let mut host = with_file(&tone(1000.0, rate_hz, 60 * rate_hz.min(30_000)), rate_hz);
        let saved = host.saved_sound();
        assert_tone(&note(&mut host, 72, 8000), 2000.0, RATE, -115.0);
        let mut damaged = saved.clone();
        damaged["rate_hz"] = json!(22_049);
        host.put_sound(&damaged);
        assert!(host.saved_sound() == saved && saved["file"]["name"] == "test.wav");
    }
}

#[test]
fn keys_from_root_up_play_the_slices_at_their_own_pitch() {
    let mut host = captured(&scale(8));
    host.set("Slices = 4, Root = 36");
    let played = [35, 36, 39, 40].map(|key| melody(&host.strike(key, 3 * BEAT)));
    assert_eq!(played, [[0, 0, 0], [300, 400, 0], [900, 1000, 0], [0, 0, 0]]);
    for count in [8, 16, 32] {
        let last = host.set(&format!("Slices = {count}")).strike(35 + count as u8, 2 * BEAT);
        let frames = 8 * BEAT / count;
        assert_tone(&last[500..frames - 500], 1000.0, RATE, -100.0);
        assert_eq!(peak_db(&last[frames + 10..]), f64::NEG_INFINITY);
    }
}

#[test]
fn hits_are_found_over_a_held_bass_whenever_their_notes_come() {
    let onsets = [0, 7001, 19_500, 24_000, 50_000, 53_500, 81_234];
    let mut drums =
        tone(50.0, RATE, BAR).iter().map(|frame| frame.map(|sample| sample / 4.0)).collect::<Vec<_>>();
    for (onset, level) in onsets.into_iter().zip([1.0, 0.3, 1.0, 0.2, 0.5, 1.0, 0.6]) {
        for (index, (frame, burst)) in drums[onset..].iter_mut().zip(noise(3000)).enumerate() {
            *frame = [frame[0] + level * burst[0] * (-(index as f32) / 500.0).exp(); 2];
        }
    }
    for (index, onset) in onsets.into_iter().enumerate() {
        // The note comes with the capture, before any other thread can have looked at that.
        let mut host = Host::new(RATE);
        host.set("Mode = Keys, Slices = Hits, Attack = 0.5").run(&drums);
        let early = host
            .set("Capture = On")
            .midi(0, [NOTE_ON, 60 + index as u8, 127])
            .run(&silence(2 * BEAT))
            .split_off(480);
        let hit = &drums[onset..][30..2000];
        let is_hit = |lead: &usize| peak_db(&difference(&early[lead + 30..], hit)) < -10.0;
        assert!((0..RATE / 500).any(|lead| is_hit(&lead)), "hit {index}");
        assert_same(&early, &host.strike(60 + index as u8, early.len()));
        assert_eq!(peak_db(&host.strike(60 + onsets.len() as u8, 5000)), f64::NEG_INFINITY);
    }
}

#[test]
fn a_capture_can_start_on_a_bar_line() {
    for (beats, asked, first_hz) in [(2, 7.5, 700), (2, 5.5, 300), (2, 5.95, 700), (6, 9.0, 300)] {
        let mut host = Host::new(RATE);
        host.set(&format!("Mode = Keys, Capture From Bar = On, Capture Beats = {beats}"));
        host.set_at((asked * BEAT as f64) as usize, "Capture = On").run(&scale(10));
        assert_eq!(melody(&host.strike(60, 2 * BEAT)), [first_hz, first_hz + 100], "{beats} at {asked}");
    }
}

#[test]
fn a_loop_follows_the_tempo_from_its_own() {
    // The capture has 3 beats at 120, and the file is taken for 4 at 96.
    for (mut host, hz) in [
        (captured(&tone(400.0, RATE, 3 * BEAT)), 500.0),
        (with_file(&tone(400.0, RATE, 5 * BEAT), RATE), 625.0),
    ] {
        let mut copy = Host::new(RATE);
        assert!(copy.load(&host.save()));
        assert_tone(&note(copy.cue(0, Cue::Tempo(150.0)).set("Loop = On"), 60, 8000), 400.0, RATE, -115.0);
        assert_tone(&copy.set("Follow Tempo = On").run(&silence(BEAT))[8000..], hz, RATE, -115.0);
    }
}

#[test]
fn mono_glides_between_keys_that_overlap_and_goes_back() {
    let mut host = captured(&tone(200.0, RATE, 16 * BEAT));
    host.set("Mono = On, Glide = 400").midi(0, [NOTE_ON, 60, 127]).midi(BEAT, [NOTE_ON, 84, 127]);
    let output = host.midi(3 * BEAT, [NOTE_OFF, 84, 0]).run(&silence(5 * BEAT)).split_off(480);
    assert_tone(&output[BEAT + 20_000..3 * BEAT - 500], 800.0, RATE, -115.0);
    assert_tone(&output[3 * BEAT + 20_000..], 200.0, RATE, -115.0);
    let middle = &output[BEAT + 9600 - 1200..][..2400];
    let crossings = middle.windows(2).filter(|pair| pair[0][0] * pair[1][0] < 0.0).count();
    assert!(crossings.abs_diff(40) <= 1, "{crossings} crossings in 50 ms, half way through two octaves");

    host.set("Release = 4 s").midi(0, [NOTE_OFF, 60, 0]).midi(100, [NOTE_ON, 72, 127]);
    assert_tone(&host.run(&silence(BEAT))[2000..], 400.0, RATE, -115.0);
}

#[test]
fn stop_and_wow_act_on_keys_except_in_a_project_from_before_they_did() {
    let mut host = captured(&tone(1000.0, RATE, 8 * BEAT));
    assert!(component_db(&note(host.set("Wow = 100"), 60, BAR), 1000.0, RATE) < -6.0);
    host.set("Wow = 0, Stop Time = 1 s").restart(RATE);
    let output =
        host.midi(0, [NOTE_ON, 60, 127]).set_at(BEAT, "Stop = On").run(&silence(4 * BEAT)).split_off(480);
    assert!(component_db(&output[2 * BEAT - 500..][..1000], 500.0, RATE) > -0.5);
    assert_eq!(peak_db(&output[3 * BEAT + 1000..]), f64::NEG_INFINITY);

    let mut older = decode(&host.save());
    older["params"].as_object_mut().unwrap().remove("keys_motor");
    assert!(host.load(&encode(&older)));
    host.restart(RATE);
    assert_tone(&note(&mut host, 60, 8000), 1000.0, RATE, -120.0);
}
