//! Speed, Cycle, Stop, wow and flutter.

use crate::host::{Cue, Frame, Host};
use crate::signal::*;

#[test]
fn speed_scales_the_pitch_and_adds_nothing() {
    let mut host = Host::new(RATE);
    for (speed, hz) in [("0.5x", 500.0), ("+12 st", 2000.0), ("-1", 1000.0), ("4", 4000.0), ("-4", 4000.0)] {
        host.restart(RATE);
        let output =
            host.set(&format!("Speed = {speed}, Cycle Note = 1/4")).run(&tone(1000.0, RATE, 6 * BEAT));
        assert_tone(&output[5 * BEAT + 2000..][..BEAT / 2], hz, RATE, -120.0);
    }
}

#[test]
fn a_tone_sped_past_nyquist_does_not_alias() {
    let output = Host::new(RATE).set("Speed = 3, Cycle Note = 1/4").run(&tone(9_000.0, RATE, 4 * BEAT));
    assert!(peak_db(&output[3 * BEAT + 2000..][..BEAT / 2]) < -120.0);
}

#[test]
fn every_speed_stays_on_the_grid() {
    let mut host = Host::new(RATE);
    let latency = host.latency();
    // The cycle under test is the ninth and tenth beat. Each pair is a pulse's place, and where it is heard.
    for (speed, played, heard) in
        [(0.5, 8.5, 9.0), (2.0, 7.0, 8.5), (4.0, 6.0, 9.0), (-1.0, 7.5, 8.5), (-2.0, 6.0, 9.0)]
    {
        host.restart(RATE);
        let input = pulse((played * BEAT as f64) as usize, 10 * BEAT);
        let output = host.set(&format!("Speed = {speed}, Cycle Note = 1/2")).run(&input);
        let found = 8 * BEAT + loudest(&output[8 * BEAT + latency..]);
        assert_eq!(found, (heard * BEAT as f64) as usize, "at {speed}x");
    }
}

#[test]
fn the_cycle_follows_a_seek_a_tempo_and_milliseconds() {
    let mut host = Host::new(RATE);
    let latency = host.latency();
    for (settings, cue, boundary) in [
        ("Cycle Note = 1/4", Cue::Seek(7 * BEAT - 5000), 5000),
        ("Cycle Note = 1 bar", Cue::Tempo(160.0), 72_000),
        ("Cycle Sync = Off, Cycle Time = 300 ms", Cue::Seek(999), 2 * 14_400),
    ] {
        host.restart(RATE);
        let output = host.set("Speed = 0.5").set(settings).cue(0, cue).run(&pulse(boundary + 1000, 4 * BEAT));
        assert_eq!(loudest(&output) - latency, boundary + 2000, "{settings}");
    }
}

#[test]
fn speed_is_automated_to_the_sample() {
    let mut host = Host::new(RATE);
    let latency = host.latency();
    for change in [5000, 5001] {
        host.restart(RATE);
        let output =
            host.set("Speed = 1, Inertia = 0").set_at(change, "Speed = 0.25").run(&pulse(6000, BEAT));
        assert_eq!(loudest(&output) - latency, change + 4 * (6000 - change));
    }
}

#[test]
fn a_stopped_tape_is_silent_and_a_restarted_one_nulls() {
    let mut host = Host::new(RATE);
    let latency = host.latency();
    let input: Vec<Frame> = noise(5 * BEAT).iter().map(|frame| frame.map(|sample| 0.4 + sample)).collect();
    for times in [
        "Stop Time = 500, Start Time = 250",
        "Stop Sync = On, Stop Note = 1/4, Start Note = 1/8, Curve = -60",
    ] {
        host.restart(RATE);
        let output = host.set(times).set_at(BEAT, "Stop = On").set_at(3 * BEAT, "Stop = Off").run(&input);
        assert!(peak_db(&output[2 * BEAT - 2000..2 * BEAT]) > -6.0);
        assert_eq!(peak_db(&output[2 * BEAT + 3000..3 * BEAT]), f64::NEG_INFINITY);
        assert_nulls(&input, &output, latency, 3 * BEAT + BEAT / 2 + 1000);
    }
}

#[test]
fn the_curve_decides_how_far_a_stopping_tape_gets() {
    let mut host = Host::new(RATE);
    // The tape travels 1 / (1 + 3^curve) of the stop time: 0.75, 0.5 or 0.25.
    for (curve, travelled) in [(-100, 0.75), (0, 0.5), (100, 0.25)] {
        for (share, reached) in [(0.9, true), (1.1, false)] {
            host.restart(RATE);
            host.set(&format!("Stop = Off, Stop Time = 500, Curve = {curve}")).set_at(1000, "Stop = On");
            let output = host.run(&pulse(1000 + (share * travelled * BEAT as f64) as usize, 2 * BEAT));
            assert_eq!(peak_db(&output) > -6.0, reached, "curve {curve}");
        }
    }
}

#[test]
fn the_head_rejoins_the_input_after_any_excursion() {
    let (mut host, input) = (Host::new(RATE), noise(4 * BEAT));
    let latency = host.latency();
    for away in ["Speed = 0.3", "Speed = 3", "Speed = -2", "Speed = 0", "Wow = 80, Flutter = 50"] {
        let output = host.set(away).set_at(BEAT, "Speed = 1, Wow = 0, Flutter = 0").run(&input);
        assert!(peak_db(&difference(&input[BEAT / 2..BEAT], &output[BEAT / 2 + latency..])) > -6.0, "{away}");
        assert_nulls(&input, &output, latency, 3 * BEAT);
    }
}

#[test]
fn wow_bends_the_pitch_alike_wherever_playback_starts() {
    let (mut host, input) = (Host::new(RATE), tone(1000.0, RATE, 8 * BEAT));
    let whole = host.set("Wow = 100, Flutter = 100").run(&input);
    let rises: Vec<_> =
        (BEAT..whole.len()).filter(|&at| whole[at - 1][0] < 0.0 && whole[at][0] >= 0.0).collect();
    let bends = rises.windows(101).map(|periods| (periods[100] - periods[0]).abs_diff(4800) as f64 / 4800.0);
    assert!((0.01..0.026).contains(&largest(bends)));

    host.restart(RATE);
    assert_same(&host.run(&input), &whole);
    let from_the_middle = host.cue(0, Cue::Seek(4 * BEAT)).run(&input[4 * BEAT..]);
    assert!(peak_db(&difference(&from_the_middle[BEAT..], &whole[5 * BEAT..])) < -100.0);
}

#[test]
fn loops_seeks_and_boundaries_do_not_click() {
    let mut host = Host::new(RATE);
    for speed in ["0.5", "-1", "2", "3.5"] {
        host.restart(RATE);
        host.set("Speed = 1").run(&tone(100.0, RATE, 4 * BEAT));
        host.set(&format!("Speed = {speed}, Cycle Note = 1/8 T, Wow = 50"));
        for (frame, to) in [(BEAT, 0), (BEAT + 8100, 777_777), (BEAT + 8200, 5), (2 * BEAT, 123_456)] {
            host.cue(frame, Cue::Seek(to));
        }
        assert_no_click(&host.run(&tone(100.0, RATE, 3 * BEAT)), speed);
    }
}

#[test]
fn a_cycle_longer_than_the_tape_is_halved() {
    const LOW_RATE: usize = 8_000;
    let mut host = Host::new(LOW_RATE);
    host.set("Speed = -4, Cycle Note = 4 bars").cue(0, Cue::Tempo(30.0));
    let output = host.run(&tone(100.0, LOW_RATE, 100 * LOW_RATE));
    assert!(output[36 * LOW_RATE..].chunks(800).all(|tenth| peak_db(tenth) > -1.0));
}

#[test]
fn a_head_neither_ticks_as_it_sets_off_nor_as_it_gathers_speed() {
    for (rate_hz, before, change, limit_db) in [
        (8_000, "Speed = 1", "Wow = 30", -100.0),
        (RATE, "Speed = 1", "Wow = 30", -100.0),
        (RATE, "Speed = -4, Fade = 2, Cycle Note = 1/16", "Fade = 2", -85.0),
        (RATE, "Speed = 2, Cycle Note = 1/4, Stop Time = 2 s", "Stop = On", -95.0),
    ] {
        let mut host = Host::new(rate_hz);
        host.set(before).set_at(2 * rate_hz + 1234, change).set_at(3 * rate_hz, "Curve = 100");
        let tick_db = tick_db(&host.run(&tone(113.3, rate_hz, 4 * rate_hz))[2 * rate_hz..]);
        assert!(tick_db < limit_db, "{before}, then {change}, at {rate_hz} Hz: {tick_db:.1} dB");
    }
}

#[test]
fn a_loop_on_the_grid_starts_one_cycle_however_the_host_rounds_it() {
    let mut host = Host::new(RATE);
    let latency = host.latency();
    // The frame at which the host jumps back, and where it lands. The last host tells of it a block late.
    for (jump, landing) in [(4 * BEAT, 0), (4 * BEAT - 1, BEAT - 1), (4 * BEAT + 1, 0), (4 * BEAT + 500, 500)]
    {
        host.restart(RATE);
        host.set("Speed = 0.5, Cycle Note = 1/4, Fade = 50").cue(jump, Cue::Seek(landing));
        let heard = loudest(&host.run(&pulse(4 * BEAT + 5000, 5 * BEAT))) - latency;
        assert!(heard.abs_diff(4 * BEAT + 10_000) <= 1, "from {jump} to {landing}: heard at {heard}");
    }
}

#[test]
fn the_crossfade_spares_the_downbeat() {
    let mut host = Host::new(RATE);
    // Each pulse is the first thing that the fifth beat's cycle plays.
    for (speed, played) in [(0.5, 4 * BEAT), (0.8, 4 * BEAT), (2.0, 3 * BEAT)] {
        // A slow head trades the attack for smoothness when Fade is long.
        for fade_ms in [2, 6, 20, 200].into_iter().filter(|fade_ms| speed > 1.0 || *fade_ms <= 20) {
            let [on_the_line, later] = [0, BEAT / 4].map(|offset| {
                host.restart(RATE);
                host.set(&format!("Speed = {speed}, Cycle Note = 1/4, Fade = {fade_ms}"));
                peak_db(&host.run(&pulse(played + offset, 5 * BEAT))[4 * BEAT..])
            });
            assert!(
                (on_the_line - later).abs() < 1.0,
                "{speed}x, {fade_ms} ms: {on_the_line:.1} and {later:.1} dB"
            );
        }
    }
}

#[test]
fn cycles_go_on_while_the_speed_glides_back_to_1x() {
    let mut host = Host::new(RATE);
    host.set("Speed = 0.5, Cycle Note = 1/4, Inertia = 4 s").set_at(BEAT, "Speed = 1");
    let late = loudest(&host.run(&pulse(6 * BEAT + 2000, 9 * BEAT))) - host.latency() - (6 * BEAT + 2000);
    assert!(late < 2000, "{late} frames");
}

#[test]
fn the_tail_counts_the_lag_that_an_earlier_speed_left() {
    for change in ["Speed = 0.95", "Inertia = 4 s, Speed = 1"] {
        let mut host = Host::new(RATE);
        host.set("Speed = 0.25, Cycle Note = 4 bars").set_at(10 * BEAT - 2000, change).run(&noise(10 * BEAT));
        let tail = host.tail().unwrap();
        assert_eq!(peak_db(&host.run(&silence(tail + 6 * BEAT))[tail..]), f64::NEG_INFINITY, "{change}");
    }
}

#[test]
fn a_bare_number_too_small_for_milliseconds_is_in_seconds() {
    let mut host = Host::new(RATE);
    host.set("Stop Time = 2, Start Time = 20, Fade = 2").run(&silence(1));
    assert_eq!(
        ["Stop Time", "Start Time", "Fade"].map(|name| host.text(name)),
        ["2.00 s", "20 ms", "2.0 ms"]
    );
}

#[test]
fn the_downbeat_survives_the_shortest_cycle_a_late_change_and_a_seek() {
    let mut host = Host::new(RATE);
    let mut downbeat_db = |settings: &str, change: &str, seek: Option<usize>| {
        host.restart(RATE);
        host.set("Speed = 0.5").set(settings).set_at(3 * BEAT - 500, change);
        seek.map(|to| host.cue(3 * BEAT, Cue::Seek(to)));
        // After a seek, the attack is lost for a millisecond of input.
        peak_db(&host.run(&pulse(3 * BEAT + seek.map_or(0, |_| 48), 4 * BEAT)))
    };
    let whole_db = downbeat_db("Cycle Note = 1/8, Fade = 6", "Wow = 0", None);
    for found_db in [
        downbeat_db("Cycle Note = 1/16, Fade = 20", "Wow = 0", None),
        downbeat_db("Cycle Note = 1/8, Fade = 2", "Fade = 20", None),
        downbeat_db("Cycle Note = 1 bar, Fade = 40", "Wow = 0", Some(0)),
    ] {
        assert!(found_db > whole_db - 1.0, "{found_db:.1} dB of {whole_db:.1}");
    }
}
