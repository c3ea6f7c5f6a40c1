//! Where Tape leaves one place for another: fills, Fade, ramps and Pitch.

use crate::host::{Cue, Frame, Host};
use crate::signal::*;

/// Asserts that a click on frame `line` comes out within 3 dB and 1 ms, once `host` has played its script.
#[track_caller]
pub fn assert_downbeat(host: &mut Host, line: usize, what: &str) {
    let (rate_hz, latency) = (host.rate_hz, host.latency());
    let mut input = silence(line + rate_hz / 4);
    input[line] = [LEVEL as f32; 2];
    let output = host.run(&input).split_off(latency);
    let (level_db, place) = (peak_db(&output), loudest(&output));
    assert!(
        level_db.abs() < 3.0 && place.abs_diff(line) <= rate_hz / 1000,
        "{what}: {level_db:.1} dB at {place}"
    );
}

#[test]
fn a_fill_that_ends_on_the_bar_line_gives_the_downbeat_back() {
    let mut host = Host::new(RATE);
    for speed in ["2", "4", "1.5", "0.5", "0", "-1", "-4", "4, Pitch = 24", "1, Pitch = -5"] {
        for settings in [
            "Inertia = 0",
            "Inertia = 20",
            "Fade = 200",
            "Fade = 2, Cycle Note = 1/16",
            "Cycle Note = 4 bars",
        ] {
            host.set("Speed = 1, Inertia = 20, Fade = 6, Cycle Note = 1 bar").set(settings).run(&silence(1));
            host.restart(RATE);
            host.set_at(3 * BEAT, &format!("Speed = {speed}")).set_at(BAR, "Speed = 1, Pitch = 0");
            assert_downbeat(&mut host, BAR, &format!("{speed}, {settings}"));
        }
    }
}

#[test]
fn the_downbeat_comes_back_at_any_rate_after_a_ramp_or_an_early_change() {
    for rate_hz in [8_000, 44_100, 192_000] {
        let (mut host, bar) = (Host::new(rate_hz), 2 * rate_hz);
        host.set("Fade = 100").set_at(bar / 2, "Speed = 2").set_at(bar - rate_hz / 100, "Speed = 1");
        assert_downbeat(&mut host, bar, "early");
        host.restart(rate_hz);
        ramp_speed(&mut host, [bar / 2, bar], [2.0, 1.0]);
        assert_downbeat(&mut host, bar, "a ramp");
    }
}

#[test]
fn the_downbeat_comes_back_when_the_host_is_late_by_up_to_the_latency() {
    let mut host = Host::new(RATE);
    for speed in ["2", "-1", "0.5"] {
        for late_frames in [48, 240, 400, 478, 480] {
            host.restart(RATE);
            host.set_at(3 * BEAT, &format!("Speed = {speed}")).set_at(BAR + late_frames, "Speed = 1");
            assert_downbeat(&mut host, BAR, &format!("{speed}x, {late_frames} late"));
            host.restart(RATE);
            host.set_at(3 * BEAT, &format!("Speed = {speed}")).set_at(BAR + late_frames, "Speed = 1");
            let tick_db = peak_db(&above_500_hz(&host.run(&tone(55.13, RATE, BAR + BEAT)))[BAR - 2000..]);
            assert!(tick_db < -20.0, "{speed}x, {late_frames} late: {tick_db:.1} dB");
        }
    }
}

#[test]
fn a_fill_may_end_on_a_triplet_or_pass_through_rate() {
    let mut host = Host::new(RATE);
    for settings in ["Cycle Note = 1/8 T", "Fade = 60", "Bits = 24"] {
        host.restart(RATE);
        let line = BAR + BEAT / 3;
        assert_downbeat(
            host.set(settings).set_at(3 * BEAT, "Speed = 2").set_at(line, "Speed = 1"),
            line,
            settings,
        );
    }
}

#[test]
fn an_instant_start_gives_the_downbeat_back() {
    let mut host = Host::new(RATE);
    for (settings, stop) in [
        ("Instant Start = On", 2 * BEAT),
        ("Stop Time = 8 s", 2 * BEAT),
        ("Stop Sync = On, Fade = 200", 3 * BEAT + 9000),
        ("Stop Sync = Off, Stop Time = 300, Instant Start = Off, Start Time = 10", BEAT),
    ] {
        host.restart(RATE);
        assert_downbeat(
            host.set(settings).set_at(stop, "Stop = On").set_at(BAR, "Stop = Off"),
            BAR,
            settings,
        );
    }
}

#[test]
fn a_cut_to_a_slow_or_a_wobbling_head_keeps_the_downbeat_too() {
    let mut host = Host::new(RATE);
    let latency = host.latency();
    for (before, after) in [
        ("Speed = 0.5, Instant Start = On, Stop = On", "Stop = Off"),
        ("Speed = 2, Flutter = 20", "Speed = 1"),
    ] {
        host.restart(RATE);
        host.set("Speed = 1").set_at(BEAT, before).set_at(BAR, after);
        let output = host.run(&pulse(BAR, BAR + BEAT)).split_off(latency);
        let (level_db, place) = (peak_db(&output), loudest(&output));
        assert!(level_db > -1.0 && place.abs_diff(BAR) <= 48, "{before}: {level_db:.1} dB at {place}");
    }
}

#[test]
fn a_return_nulls_from_its_frame_and_a_fill_does_not_click() {
    let (mut host, input) = (Host::new(RATE), tone(110.0, RATE, BAR + BEAT));
    let latency = host.latency();
    for speed in ["2", "0.5", "-1"] {
        host.restart(RATE);
        let output = host.set_at(3 * BEAT, &format!("Speed = {speed}")).set_at(BAR, "Speed = 1").run(&input);
        assert_nulls(&input, &output, latency, BAR);
        assert_no_click(&output[BEAT..], speed);
    }
}

#[test]
fn a_long_fade_lets_neither_the_dry_pitch_nor_a_tick_through() {
    let mut host = Host::new(RATE);
    let around_the_line = |host: &mut Host, hz| {
        host.restart(RATE);
        host.run(&tone(hz, RATE, BAR + BEAT)).split_off(BAR - BEAT)
    };
    for speed in ["0.5", "0.25", "0.75"] {
        for fade_ms in [50, 200] {
            host.set(&format!("Speed = {speed}, Fade = {fade_ms}"));
            let high = around_the_line(&mut host, 6007.3);
            let windows = high.windows(384).step_by(48);
            let dry_db = largest(windows.map(|window| component_db(window, 6007.3, RATE)));
            let tick_db = peak_db(&above_500_hz(&around_the_line(&mut host, 55.13))[BEAT / 2..]);
            assert!(
                dry_db < -30.0 && tick_db < -60.0,
                "{speed}x, {fade_ms} ms: {dry_db:.1} and {tick_db:.1} dB"
            );
        }
    }
}

/// Through a Butterworth high-pass filter of order 6.
pub fn above_500_hz(frames: &[Frame]) -> Vec<Frame> {
    let warped = (std::f64::consts::PI * 500.0 / RATE as f64).tan();
    let [left, right] = channels(frames).map(|mut samples| {
        for damping in [0.517_638, std::f64::consts::SQRT_2, 1.931_852] {
            let (mut band, mut low) = (0.0, 0.0);
            for sample in &mut samples {
                *sample = (*sample - (damping + warped) * band - low) / (1.0 + warped * (damping + warped));
                let step = warped * *sample;
                (low, band) = (low + 2.0 * warped * (band + step), band + 2.0 * step);
            }
        }
        samples
    });
    left.into_iter().zip(right).map(|(left, right)| [left as f32, right as f32]).collect()
}

/// Automates Speed along a line, with a point every 128 frames and one at the end.
fn ramp_speed(host: &mut Host, [start, end]: [usize; 2], [from, to]: [f64; 2]) {
    let id = host.params["Speed"].0;
    for frame in (start..end).step_by(128).chain([end]) {
        let speed = from + (to - from) * (frame - start) as f64 / (end - start) as f64;
        host.cue(frame, Cue::Param(id, (speed + 4.0) / 8.0));
    }
}

#[test]
fn a_rising_ramp_jumps_once_on_the_grid_and_then_follows_the_speed() {
    let mut host = Host::new(RATE);
    for (start, top, beats_back) in
        [(2 * BAR, 2.0, 4.0), (2 * BAR, 3.9, 8.0), (2 * BAR + BEAT + 2500, 2.0, 4.0), (2 * BAR, 1.1, 1.0)]
    {
        host.set("Speed = 1").run(&silence(1));
        host.restart(RATE);
        ramp_speed(&mut host, [start, 3 * BAR], [1.0, top]);
        let positions = host.positions(3 * BAR);
        let [(frame, position)] = jumps(&positions[..3 * BAR - 1000])[..] else {
            panic!("to {top}x: {:?}", jumps(&positions));
        };
        let line = (frame + BEAT / 8) / (BEAT / 4) * (BEAT / 4);
        assert!(frame.abs_diff(line) < 300 && frame < start + 3 * BEAT / 2, "to {top}x: at {frame}");
        let back = (frame as f64 - position) / BEAT as f64;
        assert!((back - beats_back).abs() < 0.01, "to {top}x: {back} beats back");
        let speed = (positions[3 * BAR - 1000] - positions[3 * BAR - 2000]) / 1000.0;
        assert!((speed / top - 1.0).abs() < 0.025, "{speed}x");
    }
}

#[test]
fn a_long_ramp_jumps_once_and_then_only_at_the_boundaries() {
    let mut host = Host::new(RATE);
    ramp_speed(&mut host, [2 * BAR, 6 * BAR], [1.0, 2.0]);
    assert_jumps_at(&host.positions(6 * BAR - 1000), &[2 * BAR + BEAT / 2, 3 * BAR, 4 * BAR, 5 * BAR], 300);
}

#[test]
fn a_vibrato_or_a_nudge_keeps_the_head_near_the_input() {
    let mut host = Host::new(RATE);
    let id = host.params["Speed"].0;
    for (depth, hz, frames) in [(0.01, 5.0, 2 * BAR), (0.02, 1.0, 2 * BAR), (0.02, 1.0, BEAT / 2)] {
        host.restart(RATE);
        for frame in (0..frames).step_by(128) {
            let speed = 1.0 + depth * (std::f64::consts::TAU * hz * frame as f64 / RATE as f64).sin();
            host.cue(BAR + frame, Cue::Param(id, (speed + 4.0) / 8.0));
        }
        let positions = host.set("Speed = 1").positions(3 * BAR);
        let lag_frames = largest((BAR..3 * BAR).map(|frame| frame as f64 - positions[frame]));
        assert!(lag_frames < 0.07 * RATE as f64, "{depth} at {hz} Hz: {lag_frames} frames");
    }
}

#[test]
fn a_ramp_in_the_first_bar_goes_no_further_back_than_the_music() {
    let mut host = Host::new(RATE);
    for (settings, frames, top) in
        [("1 bar", [0, BAR], 2.0), ("1 bar", [BEAT, 2 * BEAT], 1.05), ("4 bars", [BAR, 2 * BAR], 2.0)]
    {
        host.set(&format!("Speed = 1, Cycle Note = {settings}")).run(&silence(1));
        host.restart(RATE);
        ramp_speed(&mut host, frames, [1.0, top]);
        let output = host.run(&tone(1000.0, RATE, 2 * BAR));
        assert!(output[2000..].chunks(1000).all(|chunk| peak_db(chunk) > -6.0), "{settings} to {top}x");
    }
}

#[test]
fn a_step_on_the_bar_line_starts_its_own_cycle_without_a_tick() {
    let mut host = Host::new(RATE);
    for (from, to) in [(2.0, 3.0), (2.0, 0.5), (0.5, 2.0_f64)] {
        let script = |host: &mut Host| {
            host.set(&format!("Speed = {from}, Inertia = 0")).run(&silence(1));
            host.restart(RATE);
            host.set_at(3 * BAR, &format!("Speed = {to}"));
        };
        script(&mut host);
        let expected = (3 * BAR) as f64 - (to - 1.0).max(0.0) * BAR as f64 + to * BEAT as f64;
        assert!((host.positions(4 * BAR)[3 * BAR + BEAT] - expected).abs() < 12.0, "{from} to {to}");
        script(host.set("Inertia = 20"));
        let output = host.set("Inertia = 20").run(&tone(55.13, RATE, 3 * BAR + BEAT));
        let tick_db = peak_db(&above_500_hz(&output)[3 * BAR - BEAT..]);
        assert!(tick_db < -35.0, "{from} to {to}: {tick_db:.1} dB");
    }
}

#[test]
fn a_head_that_a_step_has_made_too_fast_goes_back_on_the_grid() {
    let mut host = Host::new(RATE);
    // Three eighths of a bar behind at 2x, it would reach the input 1.54 beats later.
    host.set("Speed = 1.5, Inertia = 0").set_at(2 * BAR + BEAT - 2000, "Speed = 2");
    let jumps = jumps(&host.positions(3 * BAR - 1000));
    let &[.., (before, _), (frame, position)] = &jumps[..] else { panic!("{jumps:?}") };
    assert!(before.abs_diff(2 * BAR) < 300 && frame.abs_diff(2 * BAR + 9 * BEAT / 4) < 300, "{jumps:?}");
    assert!((position - (2 * frame - 3 * BAR) as f64).abs() < 10.0, "{jumps:?}");
}

#[test]
fn pitch_multiplies_speed_in_whole_semitones() {
    let mut host = Host::new(RATE);
    for (settings, hz) in [
        ("Pitch = -12", 250.0),
        ("Pitch = 7", 500.0 * (7.0_f64 / 12.0).exp2()),
        ("Speed = 0.5, Pitch = -24", 62.5),
        ("Speed = 4, Pitch = 24", 8000.0),
        ("Speed = -4, Pitch = 24", 8000.0),
    ] {
        host.restart(RATE);
        let output = host.set("Cycle Note = 1/4").set(settings).run(&tone(500.0, RATE, 18 * BEAT));
        assert_tone(&output[17 * BEAT + 2000..][..BEAT / 2], hz, RATE, -120.0);
    }
    host.restart(RATE);
    assert!(peak_db(&host.run(&tone(1600.0, RATE, 18 * BEAT))[17 * BEAT + 2000..][..BEAT / 2]) < -120.0);

    let (input, latency) = (noise(BEAT), host.latency());
    host.restart(RATE);
    assert_nulls(&input, &host.set("Speed = 0.5, Pitch = 12").run(&input), latency, 0);
}

#[test]
fn a_controller_of_7_bits_reaches_every_pitch() {
    let mut host = Host::new(8_000);
    let (id, highest) = host.params["Pitch"];
    let mut texts: Vec<_> = (0..128)
        .map(|step| {
            host.cue(0, Cue::Param(id, highest * f64::from(step) / 127.0)).run(&silence(1));
            host.text("Pitch")
        })
        .collect();
    texts.dedup();
    assert_eq!((texts.len(), &*texts[0], &*texts[24], &*texts[48]), (49, "-24 st", "0 st", "+24 st"));
}
