//! Capturing, and playing from MIDI.

use clack_host::events::{Match, Pckn};

use crate::host::{Cue, Frame, Host};
use crate::signal::*;

pub const NOTE_ON: u8 = 0x90;
pub const NOTE_OFF: u8 = 0x80;
const CONTROL: u8 = 0xb0;
const BEND: u8 = 0xe0;
const ALL_SOUND_OFF: [u8; 3] = [CONTROL, 120, 0];

/// In Keys, with the whole beats of `input` captured.
pub fn captured(input: &[Frame]) -> Host {
    let mut host = Host::new(RATE);
    host.set(&format!("Mode = Keys, Capture Beats = {}", input.len() / BEAT)).run(input);
    host.set("Capture = On").set_at(1, "Capture = Off").run(&silence(BEAT));
    host
}

/// `frames` of one note, after its attack.
pub fn note(host: &mut Host, key: u8, frames: usize) -> Vec<Frame> {
    host.midi(0, ALL_SOUND_OFF).midi(0, [NOTE_ON, key, 127]).run(&silence(2000 + frames)).split_off(2000)
}

#[test]
fn notes_are_in_tune_and_clean() {
    let mut host = captured(&tone(440.0, RATE, 4 * BEAT));
    for (key, hz) in
        [(60, 440.0), (72, 880.0), (67, 440.0 * (7.0_f64 / 12.0).exp2()), (48, 220.0), (96, 3520.0)]
    {
        assert_tone(&note(&mut host, key, 8000), hz, RATE, -120.0);
    }
    assert_tone(&note(host.set("Root = C5"), 60, 8000), 220.0, RATE, -120.0);
    let bent = note(host.set("Bend Range = 12").midi(0, [BEND, 127, 127]), 72, 8000);
    assert_tone(&bent, 880.0, RATE, -120.0);
    assert_tone(&note(host.midi(0, [BEND, 0, 64]), 72, 8000), 440.0, RATE, -120.0);
}

#[test]
fn no_note_aliases() {
    let mut host = captured(&tone(17_000.0, RATE, 8 * BEAT));
    for key in 66..=127 {
        let left_db = peak_db(&note(&mut host, key, 2000));
        assert!(left_db < -120.0, "key {key} leaves {left_db:.1} dB");
    }
}

#[test]
fn a_capture_ends_on_the_beat_and_plays_on_the_frame_of_its_note() {
    // Asked for a little early, on time, and well into the next beat.
    for asked in [4 * BEAT - 500, 4 * BEAT, 4 * BEAT + 9000] {
        let mut host = Host::new(RATE);
        let start = asked.max(4 * BEAT);
        host.set("Mode = Keys, Capture Beats = 2")
            .set_at(asked, "Capture = On")
            .midi(start, [NOTE_ON, 60, 127]);
        let output = host.run(&pulse(2 * BEAT + 3000, 5 * BEAT));
        assert_eq!(loudest(&output) - host.latency(), start + 3000);
    }
}

#[test]
fn the_fastest_note_never_overtakes_a_fresh_capture() {
    let mut host = Host::new(RATE);
    host.playing = false;
    host.set("Mode = Keys, Capture Beats = 8").run(&tone(100.0, RATE, 8 * BEAT + 1234));
    assert_tone(&note(host.set("Capture = On"), 108, 9000), 1600.0, RATE, -120.0);
}

#[test]
fn a_one_shot_ends_and_a_loop_goes_round_without_a_click() {
    let mut host = Host::new(RATE);
    host.set("Mode = Keys, Capture Beats = 2").set_at(3 * BEAT, "Capture = On").run(&tone(
        101.3,
        RATE,
        4 * BEAT,
    ));
    let once = note(&mut host, 72, 2 * BEAT);
    assert_no_click(&once, "the end");
    assert_eq!(peak_db(&once[BEAT..]), f64::NEG_INFINITY);

    let looped = note(host.set("Loop = On"), 72, 4 * BEAT);
    assert_no_click(&looped, "the loop");
    assert!(peak_db(&looped[3 * BEAT..]) > -0.1);
    assert!(peak_db(&difference(&looped, &looped[BEAT..])) < -120.0);
}

#[test]
fn velocity_attack_release_and_the_pedal_shape_a_note() {
    let mut host = captured(&tone(1000.0, RATE, 8 * BEAT));
    host.set("Attack = 100, Release = 200").midi(0, [NOTE_ON, 60, 64]).midi(BEAT / 2, [CONTROL, 64, 127]);
    host.midi(BEAT, [NOTE_OFF, 60, 0]).midi(2 * BEAT, [CONTROL, 64, 0]);
    let latency = host.latency();
    let output = host.run(&silence(3 * BEAT)).split_off(latency);
    let soft_db = 2.0 * decibels(64.0 / 127.0);
    for (ms, expected_db) in [(50, soft_db - 6.0), (110, soft_db), (990, soft_db), (1100, soft_db - 12.0)] {
        let level_db = peak_db(&output[48 * ms - 24..][..48]);
        assert!((level_db - expected_db).abs() < 0.2, "{level_db:.1} dB after {ms} ms");
    }
    assert_eq!(peak_db(&output[48 * 1201..]), f64::NEG_INFINITY);
}

#[test]
fn sixteen_voices_sound_and_a_seventeenth_steals_the_oldest_without_a_click() {
    let hz = |key: u8| 100.0 * ((f64::from(key) - 60.0) / 12.0).exp2();
    let mut host = captured(&tone(100.0, RATE, 16 * BEAT));
    let keys = 56..=72;
    for key in keys.clone() {
        host.midi(500 * usize::from(key - 56), [NOTE_ON, key, 127]);
    }
    let output = host.set("Output = -12").run(&silence(6 * BEAT));
    assert_no_click(&output, "stealing");
    for key in keys {
        let level_db = component_db(&output[BEAT..], hz(key), RATE);
        assert!(
            if key == 56 { level_db < -80.0 } else { (level_db + 12.0).abs() < 0.1 },
            "key {key}: {level_db:.1} dB"
        );
    }
}

#[test]
fn a_held_note_outlives_one_new_capture_and_leaves_quietly_at_the_next() {
    let mut host = captured(&tone(100.0, RATE, 4 * BEAT));
    host.set("Loop = On").midi(0, [NOTE_ON, 60, 127]);
    host.set_at(BEAT, "Capture = On").set_at(BEAT + 1, "Capture = Off").set_at(3 * BEAT, "Capture = On");
    let output = host.run(&noise(4 * BEAT));
    assert_no_click(&output, "a new capture");
    assert_tone(&output[BEAT..3 * BEAT], 100.0, RATE, -120.0);
    assert_eq!(peak_db(&output[3 * BEAT + 1000..]), f64::NEG_INFINITY);
}

#[test]
fn a_loop_keeps_its_level_through_the_seam() {
    let power_db = |frames: &[Frame]| {
        10.0 * frames.as_flattened().iter().map(|sample| f64::from(*sample).powi(2)).sum::<f64>().log10()
    };
    for (what, input) in [("a beat that repeats", noise(BEAT).repeat(3)), ("noise", noise(3 * BEAT))] {
        let mut host = Host::new(RATE);
        host.set("Mode = Keys, Loop = On, Capture Beats = 1").set_at(2 * BEAT, "Capture = On").run(&input);
        let latency = host.latency();
        let output = host.midi(0, [NOTE_ON, 60, 127]).run(&silence(2 * BEAT)).split_off(latency);
        let swell_db = power_db(&output[BEAT - 1000..][..600]) - power_db(&output[BEAT / 2..][..600]);
        assert!(swell_db.abs() < 0.5, "{what}: {swell_db:.1} dB");
    }
}

#[test]
fn silence_never_replaces_a_capture() {
    let mut host = captured(&tone(500.0, RATE, 2 * BEAT));
    host.set_at(3 * BEAT, "Capture = On").set_at(3 * BEAT + 1, "Capture = Off").run(&silence(4 * BEAT));
    assert_tone(&note(&mut host, 60, BEAT), 500.0, RATE, -120.0);

    // As when a project is opened, and the host catches up with Capture's automation.
    let mut reopened = Host::new(RATE);
    assert!(reopened.load(&host.save()));
    reopened.set_at(256, "Capture = On").run(&silence(BEAT));
    assert_tone(&note(&mut reopened, 60, BEAT), 500.0, RATE, -120.0);
}

#[test]
fn the_longest_capture_plays_from_its_start_at_the_lowest_rate() {
    const LOW_RATE: usize = 8_000;
    let mut host = Host::new(LOW_RATE);
    host.cue(0, Cue::Tempo(80.0)).set("Mode = Keys, Capture Beats = 16");
    host.set_at(12 * LOW_RATE, "Capture = On").run(&pulse(100, 14 * LOW_RATE));
    let output = host.midi(0, [NOTE_ON, 60, 127]).run(&silence(LOW_RATE));
    assert_eq!(loudest(&output) - host.latency(), 100);
}

#[test]
fn resetting_the_controllers_centres_the_wheel_and_lifts_the_pedal() {
    let mut host = captured(&tone(1000.0, RATE, 8 * BEAT));
    host.midi(0, [BEND, 127, 127]).midi(0, [CONTROL, 64, 127]).midi(0, [NOTE_ON, 60, 127]);
    host.midi(100, [NOTE_OFF, 60, 0]).midi(200, [CONTROL, 121, 0]);
    assert_eq!(peak_db(&host.run(&silence(3 * BEAT))[2 * BEAT..]), f64::NEG_INFINITY);
    assert_tone(&note(&mut host, 60, 8000), 1000.0, RATE, -120.0);
}

#[test]
fn more_notes_at_once_than_there_are_voices_do_not_click() {
    let mut host = captured(&tone(100.0, RATE, 16 * BEAT));
    for (frame, keys) in [(0, 45..61), (BEAT + 77, 45..69)] {
        keys.for_each(|key| _ = host.midi(frame, [NOTE_ON, key, 127]));
    }
    assert_no_click(&host.set("Output = -18, Attack = 20").run(&silence(2 * BEAT)), "a cluster");
}

#[test]
fn a_flood_of_notes_does_not_tick() {
    for gap in [0, 3, 7, 11, 14, 110] {
        let mut host = captured(&tone(100.0, RATE, 16 * BEAT));
        for index in 0..16 {
            host.midi(0, [NOTE_ON, 45 + index, 127]);
        }
        for index in 0..60 {
            host.midi(BEAT + 77 + gap * index, [NOTE_ON, 45 + index as u8 % 24, 127]);
        }
        let tick_db = tick_db(&host.set("Output = -18").run(&silence(2 * BEAT)));
        // The notes' own attacks reach -74 dB.
        assert!(tick_db < -70.0, "{gap} frames apart: {tick_db:.1} dB");
    }
}

#[test]
fn a_loop_whose_ends_are_in_antiphase_keeps_its_level() {
    // Each tone fits the beat an odd number of half periods.
    for hz in [55.0, 101.0, 441.0, 5001.0] {
        let mut host = Host::new(RATE);
        host.set("Mode = Keys, Loop = On, Capture Beats = 1").set_at(2 * BEAT, "Capture = On");
        host.run(&tone(hz, RATE, 3 * BEAT));
        let output = note(&mut host, 60, BEAT);
        let period = (RATE as f64 / hz).max(48.0) as usize;
        for level_db in output.windows(period).step_by(20).map(peak_db) {
            assert!(level_db.abs() < 1.5, "{hz} Hz: {level_db:.1} dB");
        }
        if hz < 200.0 {
            assert_no_click(&output, "the seam");
        }
    }
}

#[test]
fn no_press_of_capture_is_lost() {
    type Press = fn(&mut Host);
    let presses: [(&str, Press); 5] = [
        ("a reset at once", |host| {
            host.set("Capture = On").run(&silence(1));
            host.reset();
        }),
        ("a deactivation at once", |host| {
            host.set("Capture = On").run(&silence(1));
            host.restart(44_100);
            host.restart(RATE);
        }),
        ("on and off by a flush", |host| {
            host.set("Capture = On").set("Capture = Off").flush();
            host.run(&silence(BEAT));
        }),
        ("a flush, and then a reset", |host| {
            host.set("Capture = On").flush();
            host.reset();
        }),
        ("on and off on one frame", |host| {
            _ = host.set("Capture = On").set("Capture = Off").run(&silence(BEAT))
        }),
    ];
    for (what, press) in presses {
        // The second stops short of the beat that the capture waits for.
        for frames in [3 * BEAT, 3 * BEAT - 1000] {
            let mut host = Host::new(RATE);
            host.set("Mode = Keys, Capture Beats = 2").run(&tone(500.0, RATE, frames));
            press(&mut host);
            let heard = note(&mut host, 60, BEAT);
            assert!(peak_db(&heard) > -1.0, "{what}");
            assert_tone(&heard, 500.0, RATE, -120.0);
        }
    }
}

#[test]
fn a_capture_outlasts_the_history_and_sounds_the_same_fresh_as_loaded() {
    const LOW_RATE: usize = 8_000;
    let play = |host: &mut Host| {
        for (index, key) in [30, 60, 77, 90, 108].into_iter().enumerate() {
            host.midi(index, [NOTE_ON, key, 100]);
        }
        host.run(&noise(40 * LOW_RATE))
    };
    let mut fresh = Host::new(LOW_RATE);
    fresh.set("Mode = Keys, Loop = On, Capture Beats = 2").run(&noise(2 * LOW_RATE));
    let first = play(fresh.set("Capture = On"));
    let mut loaded = Host::new(LOW_RATE);
    assert!(loaded.load(&fresh.save()));
    assert!(peak_db(&first[39 * LOW_RATE..]) > -6.0);
    assert_same(&first, &play(&mut loaded));
}

#[test]
fn notes_on_one_key_are_told_apart_by_id_and_tuned_one_by_one() {
    let mut host = captured(&tone(1000.0, RATE, 8 * BEAT));
    let on_key = |id: u32| Pckn::new(0_u16, 0_u16, 60_u16, id);
    let anywhere = |id: u32| Pckn::new(Match::All, Match::All, Match::All, id);
    host.set("Release = 5");
    for (id, semitones) in [(1, 0.0), (2, 12.0), (3, -0.5)] {
        host.cue(0, Cue::NoteOn(on_key(id))).cue(0, Cue::Tuning(on_key(id), semitones));
    }
    host.cue(BEAT, Cue::NoteOff(on_key(1))).cue(BEAT, Cue::NoteOff(anywhere(2)));
    host.cue(2 * BEAT, Cue::Tuning(anywhere(3), -12.0)).cue(3 * BEAT, Cue::NoteOff(on_key(9)));
    let output = host.run(&silence(4 * BEAT));
    assert!(component_db(&output[600..][..480], 2000.0, RATE).abs() < 0.1, "a tuned note starts in tune");
    assert_tone(&output[BEAT + 2000..2 * BEAT], 1000.0 * (-0.5_f64 / 12.0).exp2(), RATE, -120.0);
    assert_tone(&output[2 * BEAT + 4000..], 500.0, RATE, -120.0);
}
