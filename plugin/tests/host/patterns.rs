//! Patterns: where they take the head, and how they are chosen, left and saved.

use serde_json::json;

use crate::drawing::{Drawing, bar_of, library};
use crate::host::project::{decode, encode};
use crate::host::{Cue, Host};
use crate::keys::{NOTE_OFF, NOTE_ON};
use crate::seams::{above_500_hz, assert_downbeat};
use crate::signal::*;

const MILLISECOND: usize = RATE / 1000;

/// Asserts that from frame `start` on, the head is within 1 ms of what `drawn` gives for each frame, and its
/// gain within 2 %. Crossfades of the default Fade are left out, and so is the gain of a head nearly at rest.
#[track_caller]
fn assert_plays(heard: &[(f64, f64)], start: usize, what: &str, drawn: impl Fn(f64) -> (f64, f64)) {
    let drawn: Vec<_> = (0..heard.len() + 1).map(|frame| drawn(frame as f64 + 1e-3)).collect();
    let steps = |frame: usize| {
        [drawn[frame + 1].0 - drawn[frame].0, drawn[frame + 1].1 - drawn[frame].1].map(f64::abs)
    };
    let near = |reach: usize, is_marked: &dyn Fn(usize) -> bool| {
        let mut near = vec![false; heard.len() + reach];
        let marks = (0..heard.len()).filter(|frame| is_marked(*frame));
        marks.for_each(|frame| near[frame.saturating_sub(reach)..frame + reach].fill(true));
        near
    };
    let is_fading =
        near(8 * MILLISECOND, &|frame| steps(frame)[0] > 17.0 || steps(frame)[1] > 0.01 || frame == start);
    let is_slow = near(20 * MILLISECOND, &|frame| frame % 8 == 0 && steps(frame)[0] < 0.06);
    let mut compared = 0;
    for frame in (start..heard.len() - 10 * MILLISECOND).filter(|frame| !is_fading[*frame]) {
        let ((position, gain), (drawn_position, drawn_gain)) = (heard[frame], drawn[frame]);
        assert!(
            is_slow[frame] || (gain - drawn_gain).abs() < 0.02,
            "{what}: gain {gain}, not {drawn_gain}, at {frame}"
        );
        if gain > 0.01 {
            let error = (position - drawn_position) / MILLISECOND as f64;
            assert!(error.abs() < 1.0, "{what}: {error:.2} ms off at frame {frame}");
            compared += 1;
        }
    }
    assert!(compared > (heard.len() - start) / 10, "{what}: only {compared} frames");
}

/// Sets `lag` in beats, as a function of the beat at 120 beats a minute.
fn lagging(lag: impl Fn(f64) -> f64) -> impl Fn(f64) -> (f64, f64) {
    move |frame| (frame - BEAT as f64 * lag(frame / BEAT as f64), 1.0)
}

/// The lag at a beat, in beats.
fn lag_at(positions: &[f64], beat: f64) -> f64 {
    let lag = beat - positions[(beat * BEAT as f64) as usize] / BEAT as f64;
    (lag * 100.0).round() / 100.0 + 0.0
}

fn assert_library_plays(tempo_bpm: f64, metre: (u16, u16)) {
    let (mut host, mut random) = (Host::new(RATE), Random(tempo_bpm as u64));
    let (beat_frames, bar_beats) =
        (RATE as f64 * 60.0 / tempo_bpm, 4.0 * f64::from(metre.0) / f64::from(metre.1));
    assert!(library().len() >= 36);
    for file in library() {
        let drawing = Drawing::read(file);
        host.set("Pattern = Off").flush();
        host.put_slot(7, file);
        host.restart(RATE);
        host.blocks = (0..5).map(|_| 2_f64.powf(12.0 * random.unit()) as usize).collect();
        let period_frames = drawing.period_beats(bar_beats).max(bar_beats) * beat_frames;
        let start = (period_frames * (1.1 + 0.2 * random.unit())) as usize;
        host.cue(0, Cue::Tempo(tempo_bpm)).cue(0, Cue::Metre(metre, 0.0)).set_at(start, "Pattern = 7");
        let heard = host.positions_and_gains(start + (1.02 * period_frames) as usize);
        assert_plays(&heard, start, &drawing.name, |frame| {
            let (beat, gain) = drawing.at(frame / beat_frames, bar_beats);
            (beat * beat_frames, gain)
        });
    }
}

#[test]
fn every_pattern_of_the_library_plays_what_it_draws_at_60_bpm() {
    assert_library_plays(60.0, (4, 4));
}

#[test]
fn every_pattern_of_the_library_plays_what_it_draws_at_174_bpm_and_in_seven_eight() {
    assert_library_plays(174.0, (4, 4));
    assert_library_plays(174.0, (7, 8));
}

#[test]
fn the_first_three_slots_are_half_time_a_repeat_and_reversed_beats_in_any_metre() {
    for (metre, bar) in [((4, 4), 4.0), ((7, 8), 3.5), ((5, 4), 5.0), ((9, 4), 9.0)] {
        let lags: [&dyn Fn(f64) -> f64; 3] =
            [&|beat| beat % bar / 2.0, &|beat| (beat % bar * 2.0).floor() / 2.0, &|beat| {
                beat % bar % 1.0 * 2.0
            }];
        for (number, lag) in (1..).zip(lags) {
            let (mut host, start) = (Host::new(RATE), 43 * BEAT / 10);
            host.cue(0, Cue::Metre(metre, 0.0)).set_at(start, &format!("Pattern = {number}"));
            assert_plays(
                &host.positions_and_gains(19 * BEAT),
                start,
                &format!("{number}, {bar}"),
                lagging(lag),
            );
        }
    }
}

#[test]
fn slopes_reach_16x_either_way_and_nothing_aliases() {
    let mut host = Host::new(RATE);
    host.put_slot(1, &bar_of("time, 0 4, 0.2 1, 0.3 2.7"));
    let heard = host.set_at(BAR, "Pattern = 1").positions(3 * BAR);
    let speeds = [0.1, 0.25].map(|beat| {
        let frame = 2 * BAR + (beat * BEAT as f64) as usize;
        ((heard[frame + 100] - heard[frame]) / 10.0).round() / 10.0
    });
    assert_eq!(speeds, [16.0, -16.0]);

    for (lanes, beats) in
        [("0 4, 4 0", 4), ("0 0, 1 3", 1), ("0 15, 1 0", 1), ("0 0, 1 17", 1), ("0 6, 1 4 curve 1", 1)]
    {
        host.put_slot(1, &bar_of(&format!("time, {lanes}")));
        host.restart(RATE);
        let output = host.run(&tone(15_000.0, RATE, 6 * BAR));
        let alias_db = peak_db(&output[5 * BAR + 2000..5 * BAR + beats * BEAT - 1000]);
        assert!(alias_db < -120.0, "{lanes}: {alias_db:.1} dB");
    }
    host.put_slot(1, &bar_of("time, 0 4, 4 0"));
    host.restart(RATE);
    assert_tone(
        &host.run(&tone(10_000.0, RATE, 2 * BAR))[BAR + 2000..2 * BAR - 2000],
        20_000.0,
        RATE,
        -120.0,
    );
}

#[test]
fn no_pattern_clicks_when_it_jumps_is_chosen_or_is_edited() {
    let (mut host, mut random) = (Host::new(RATE), Random(5));
    // A repeat of the first bar would have the tone's own start in it.
    let input = tone(55.13, RATE, 3 * BAR);
    for number in 1..=12 {
        host.restart(RATE);
        host.set_at(BAR + BEAT + random.below(BEAT), &format!("Pattern = {number}"));
        let output = host.set_at(3 * BAR - BEAT / 2 + random.below(9000), "Pattern = Off").run(&input);
        assert_no_click(&output[2000..], &format!("slot {number}"));
    }
    host.restart(RATE);
    let (mut output, input) = (Vec::new(), tone(55.13, RATE, 4 * BAR));
    host.set("Pattern = 1");
    for block in input.chunks(BEAT / 2 + 77) {
        output.extend(host.run(block));
        let [lag, percent] = [1.0, 100.0].map(|most| most * random.unit());
        host.put_slot(1, &bar_of(&format!("time, 0 {lag}, 4 2, volume, 0 {percent}")));
    }
    assert_no_click(&output[2000..], "edits");
}

#[test]
fn fade_sets_the_crossfade_of_every_jump() {
    let [short_db, long_db] = ["2", "50"].map(|fade| {
        let output =
            Host::new(RATE).set(&format!("Pattern = 1, Fade = {fade}")).run(&tone(55.13, RATE, 3 * BAR));
        peak_db(&above_500_hz(&output)[BAR - BEAT..3 * BAR - BEAT]) + decibels(LEVEL)
    });
    assert!(long_db < -60.0 && short_db > long_db + 12.0, "{short_db:.1} and {long_db:.1} dB");

    let mut host = Host::new(RATE);
    host.put_slot(1, &bar_of("volume, 0 0 step, 2 100 step"));
    let heard = host.set("Pattern = 1, Fade = 16").positions_and_gains(BAR);
    let gains = [17, 8, 0].map(|early| (heard[2 * BEAT - early * MILLISECOND].1 * 50.0).round() / 50.0);
    assert_eq!(gains, [0.0, 0.5, 1.0]);
}

#[test]
fn a_repeat_keeps_its_attack() {
    let mut input = silence(2 * BAR);
    input[BAR] = [LEVEL as f32; 2];
    let mut host = Host::new(RATE);
    let output = host.set_at(BAR + BEAT, "Pattern = 2").run(&input).split_off(host.latency());
    for eighth in [0, 2, 3, 7] {
        let around = &output[BAR + eighth * BEAT / 2 - 1000..][..2000];
        assert!(peak_db(around) > -1.0 && loudest(around) == 1000, "{eighth}: {:.1} dB", peak_db(around));
    }
}

#[test]
fn leaving_a_pattern_gives_the_downbeat_back_and_then_nulls() {
    let mut host = Host::new(RATE);
    for number in 1..=12 {
        for (settings, left) in [
            ("Launch = Now, Fade = 6", BAR),
            ("Launch = Now, Fade = 200", BAR),
            ("Launch = Bar, Fade = 6", BAR + 400),
            ("Launch = Bar, Fade = 6", BAR - 9000),
            ("Launch = Bar, Fade = 200", BAR - 9000),
        ] {
            let script = |host: &mut Host| {
                host.restart(RATE);
                host.set(&format!("Pattern = {number}, {settings}")).set_at(left, "Pattern = Off");
            };
            script(&mut host);
            assert_downbeat(&mut host, BAR, &format!("{number}, {settings}, {left}"));
            script(&mut host);
            let input = noise(BAR + BEAT);
            assert_nulls(&input, &host.run(&input), 480, BAR + 1000);
        }
    }
}

#[test]
fn launch_waits_for_its_line_and_the_input_is_untouched_until_then() {
    let (mut host, chosen) = (Host::new(RATE), BAR + 13 * BEAT / 10 + 1);
    host.put_slot(4, &bar_of("time, 0 1"));
    for (launch, line) in
        [("Now", chosen), ("1/16", BAR + 3 * BEAT / 2), ("Beat", BAR + 2 * BEAT), ("Bar", 2 * BAR)]
    {
        host.restart(RATE);
        host.set(&format!("Pattern = Off, Launch = {launch}")).set_at(chosen, "Pattern = 4");
        let heard = host.positions(3 * BAR);
        let arrival = (BAR..).find(|&frame| (frame as f64 - heard[frame] - BEAT as f64).abs() < 1.0).unwrap();
        assert!(arrival.abs_diff(line) <= 2, "{launch}: at {arrival}, not {line}");

        host.restart(RATE);
        let input = noise(line - 25 * MILLISECOND);
        assert_nulls(&input, &host.set("Pattern = Off").set_at(chosen, "Pattern = 4").run(&input), 480, 0);
    }
}

#[test]
fn after_a_seek_the_input_is_heard_until_the_tape_holds_what_is_drawn() {
    // From beat 8 of the run, the song is at beat 4.5.
    for (number, lags) in [(2, [0.0, 0.0, 0.0, 0.5]), (3, [0.0, 0.6, 0.0, 1.4]), (1, [0.0, 0.65, 0.85, 0.35])]
    {
        let mut host = Host::new(RATE);
        let heard =
            host.set(&format!("Pattern = {number}")).cue(2 * BAR, Cue::Seek(9 * BEAT / 2)).positions(4 * BAR);
        assert_eq!([4.8, 5.3, 5.7, 8.7].map(|beat| lag_at(&heard, beat + 3.5)), lags, "slot {number}");
    }
    assert_downbeat(Host::new(RATE).set("Pattern = 3"), 0, "the song's start");
}

#[test]
fn a_bounce_equals_playback_that_began_elsewhere() {
    let music = mixed(&tone(997.0, RATE, 4 * BAR), &noise(4 * BAR));
    for number in [1, 3, 6, 10, 11] {
        let settings = format!("Pattern = {number}, Wow = 40");
        let bounce = Host::new(RATE).set(&settings).run(&music);
        let (mut host, start) = (Host::new(RATE), BAR - 7777);
        host.blocks = vec![61, 1000];
        host.set(&settings).run(&noise(12_345));
        let played = host.cue(0, Cue::Seek(start)).run(&music[start..]);
        let error_db = peak_db(&difference(&bounce[2 * BAR..], &played[2 * BAR - start..]));
        // CLAP rounds the song's position to a hundred-thousandth of a frame, which shows on noise.
        assert!(error_db < -80.0, "slot {number}: {error_db:.1} dB");
    }
}

#[test]
fn a_repeat_finds_its_beat_through_a_tempo_ramp() {
    let mut host = Host::new(RATE);
    let heard = host.set("Pattern = 2").cue(0, Cue::TempoRamp(100.0, 10.0)).positions(3 * BAR);
    let frame_of = |beat: f64| ((100.0_f64.powi(2) + 1200.0 * beat).sqrt() - 100.0) / 10.0 * RATE as f64;
    for beat in [4.5, 6.0, 7.5] {
        let error = heard[frame_of(beat) as usize + 1000] - (frame_of(4.0) + 1000.0);
        assert!(error.abs() < MILLISECOND as f64, "beat {beat}: {error:.0} frames off");
    }
}

#[test]
fn speed_stop_and_wow_act_on_top() {
    let mut host = Host::new(RATE);
    let heard = host.set("Pattern = 2, Speed = 0.5").positions_and_gains(2 * BAR);
    assert_plays(&heard, BAR, "half speed", lagging(|beat| beat % 4.0 - (beat % 4.0 / 2.0) % 0.5));

    host.restart(RATE);
    let output =
        host.set("Pattern = 1, Speed = 1").set_at(BAR + BEAT, "Stop = On").run(&tone(1000.0, RATE, 2 * BAR));
    assert_tone(&output[BAR + 2000..BAR + BEAT], 500.0, RATE, -120.0);
    assert_eq!(peak_db(&output[BAR + 3 * BEAT..]), f64::NEG_INFINITY);

    let [steady, wavering] =
        [0, 100].map(|wow| Host::new(RATE).set(&format!("Pattern = 2, Wow = {wow}")).positions(BAR));
    let sway =
        largest((1..8).map(|eighth| eighth * BEAT / 2 + 5000).map(|frame| steady[frame] - wavering[frame]));
    assert!((100.0..500.0).contains(&sway), "{sway}");
}

#[test]
fn keys_choose_patterns_only_when_asked_held_or_latched() {
    // Slot N lags by N / 16 beats, and the notes are on beats 2, 3, ...
    let notes = [(NOTE_ON, 62), (NOTE_ON, 47), (NOTE_OFF, 47), (NOTE_OFF, 62), (NOTE_ON, 71), (NOTE_OFF, 71)];
    for (settings, slots) in [
        ("Pattern = 5", [5, 5, 5, 5, 5, 5]),
        ("Pattern Keys = On", [3, 12, 3, 0, 12, 0]),
        ("Pattern Keys = On, Pattern = 5", [3, 12, 3, 5, 12, 5]),
        ("Pattern Keys = On, Pattern Latch = On", [3, 12, 12, 12, 0, 0]),
    ] {
        let mut host = Host::new(RATE);
        (1..=12).for_each(|number| host.put_slot(number, &bar_of(&format!("time, 0 {number}/16"))));
        for (beat, (status, key)) in (2..).zip(notes) {
            host.midi(beat * BEAT + 100, [status, key, 100]);
        }
        let heard = host.set(settings).positions(2 * BAR);
        let slot = |beat: usize| ((beat * BEAT + 102) as f64 - heard[beat * BEAT + 102]) / (BEAT / 16) as f64;
        assert_eq!(
            [2, 3, 4, 5, 6, 7].map(|beat| (slot(beat) * 100.0).round() as i32),
            slots.map(|slot| 100 * slot)
        );
    }
}

#[test]
fn a_latched_clip_plays_the_same_on_every_pass_and_every_playback() {
    let mut host = Host::new(RATE);
    host.put_slot(1, &bar_of("time, 0 1/16"));
    host.set("Pattern Keys = On, Pattern Latch = On");
    let mut pass = |was_stopped: bool| {
        host.playing = !was_stopped;
        host.run(&silence(1000));
        host.playing = true;
        let heard = host.cue(0, Cue::Seek(0)).midi(2 * BEAT, [NOTE_ON, 60, 100]).positions(BAR);
        [1.0, 3.0].map(|beat| lag_at(&heard, beat) > 0.0)
    };
    assert_eq!(
        [true, true, false, false].map(&mut pass),
        [[false, true], [false, true], [true; 2], [true; 2]]
    );
}

#[test]
fn the_tape_runs_on_round_the_hosts_loop() {
    let mut host = Host::new(RATE);
    host.set("Pattern = 3")
        .cue(0, Cue::Loop([0.0, 4.0]))
        .cue(BAR, Cue::Seek(0))
        .cue(2 * BAR, Cue::Seek(2 * BEAT));
    let heard = host.positions(3 * BAR);
    assert_eq!([0.25, 4.25, 8.25].map(|beat| lag_at(&heard, beat)), [0.0, 0.5, 0.0]);
}

#[test]
fn patterns_are_saved_and_a_damaged_one_changes_nothing() {
    let (mut host, file) = (Host::new(RATE), bar_of("time, 0 1/3 curve 0.25, 4 1"));
    let default = host.slot(9);
    host.put_slot(9, &file);
    let (saved, state) = (host.slot(9), host.save());
    assert!(saved.contains("0 1/3 curve 0.25\n4 1\n"), "{saved}");
    let mut copy = Host::new(RATE);
    assert!(copy.load(&state) && copy.slot(9) == saved);

    copy.put_slot(9, &default[..default.len() - 6]);
    copy.change_patterns(|patterns| *patterns = json!({ "format": 2, "slots": vec![&default; 12] }));
    assert_eq!(copy.save(), state);

    let mut older = decode(&state);
    older["fields"].as_object_mut().unwrap().remove("patterns");
    assert!(copy.load(&encode(&older)) && copy.slot(9) == default);
}
