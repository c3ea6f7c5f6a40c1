//! Split: the lows stay dry while Tape plays the rest.

use crate::drawing::bar_of;
use crate::host::{Frame, Host};
use crate::seams::assert_downbeat;
use crate::signal::*;

fn bass_and_lead(frames: usize) -> Vec<Frame> {
    mixed(&tone(50.0, RATE, frames), &tone(2000.0, RATE, frames))
}

#[test]
fn the_lows_stay_as_they_were_for_patterns_and_for_speed() {
    for (settings, speed) in
        [("Pattern = 1", 0.5), ("Speed = 0.5", 0.5), ("Speed = 2", 2.0), ("Speed = 4", 4.0)]
    {
        let output = Host::new(RATE).set("Split = 250").set(settings).run(&bass_and_lead(5 * BAR));
        let level_db = |hz| component_db(&output[4 * BAR + 9000..5 * BAR - 2000], hz, RATE);
        let [bass, lead, moved_bass, dry_lead] = [50.0, 2000.0 * speed, 50.0 * speed, 2000.0].map(level_db);
        assert!(bass.abs() < 0.1 && lead.abs() < 0.1, "{settings}: {bass:.2} and {lead:.2} dB");
        assert!(moved_bass < -50.0 && dry_lead < -60.0, "{settings}: {moved_bass:.1} and {dry_lead:.1} dB");
    }
}

#[test]
fn a_kick_stays_put_under_every_slot() {
    let mut input = silence(2 * BAR);
    let swell = |index: usize| (std::f32::consts::PI * index as f32 / 2400.0).sin().powi(2);
    for (index, frame) in tone(50.0, RATE, 2400).into_iter().enumerate() {
        input[BAR + 3 * BEAT + index] = frame.map(|sample| sample * swell(index));
    }
    for number in 1..=12 {
        let output =
            Host::new(RATE).set(&format!("Split = 500, Pattern = {number}")).run(&input).split_off(480);
        // A crossover at 500 Hz delays the lows by 0.9 ms.
        let rest_db = peak_db(&difference(&output[43..], &input));
        assert!(rest_db < -40.0, "slot {number}: {rest_db:.1} dB");
    }
}

#[test]
fn it_nulls_while_tape_is_idle_and_never_clicks() {
    let (mut host, input) = (Host::new(RATE), noise(2 * BAR));
    host.set("Split = 120").set_at(2 * BEAT, "Pattern = 2").set_at(BAR, "Pattern = Off");
    let output = host.run(&input);
    assert_nulls(&input, &output[..2 * BEAT], 480, 0);
    assert_nulls(&input, &output, 480, BAR);
    for (start, end, early) in
        [("Pattern = 1, Launch = Bar", "Pattern = Off", 9000), ("Speed = 0.5", "Speed = 1", 0)]
    {
        let (mut host, bass) = (Host::new(RATE), tone(110.3, RATE, 2 * BAR));
        let output = host.set("Split = 120").set(start).set_at(BAR - early, end).run(&bass);
        assert!(peak_db(&difference(&output[BAR + 480..], &bass[BAR..])) < -60.0, "{start}");
        assert_no_click(&output[2000..], start);
    }
    host.restart(RATE);
    assert_downbeat(host.set("Pattern = 3").set_at(BAR, "Pattern = Off"), BAR, "with Split");

    host.restart(RATE);
    let changes =
        ["Speed = 0.5", "Split = 2k", "Split = Off", "Split = 30", "Mix = 0", "Mix = 60", "Speed = 1"];
    for (index, change) in changes.into_iter().enumerate() {
        host.set_at((index + 1) * 20_011, change);
    }
    assert_no_click(&host.run(&tone(110.0, RATE, 2 * BAR))[2000..], "changes");
}

#[test]
fn mix_does_not_thin_the_lows_and_a_dry_mix_is_the_input() {
    let mut host = Host::new(RATE);
    host.put_slot(1, &bar_of("time, 0 0"));
    for hz in [60.0, 120.0, 240.0] {
        host.restart(RATE);
        let output = host.set("Split = 120, Pattern = 1, Mix = 50").run(&tone(hz, RATE, BAR));
        assert_tone(&output[BEAT..], hz, RATE, -80.0);
    }
    let input = noise(BAR);
    assert_nulls(&input, &host.set("Mix = 0").run(&input), 480, BEAT / 4);
}
