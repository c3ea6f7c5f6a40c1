//! Cycles stay on the host's bars, however it reports them.

use crate::host::{Cue, Host};
use crate::signal::*;

/// The middle of the default crossfade is this near its boundary.
const NEAR: usize = 200;

/// A host for each way of reporting, with automation inside its blocks, for which the framework splits them.
fn hosts(speed: &str) -> impl Iterator<Item = Host> {
    [(false, 256), (true, 4096), (true, 1000)].into_iter().map(move |(sends_transport_events, block)| {
        let mut host = Host::new(RATE);
        (host.sends_transport_events, host.blocks) = (sends_transport_events, vec![block]);
        host.set(&format!("Speed = {speed}"));
        for step in 0..2000 {
            host.set_at(333 * step + 7, if step % 2 == 0 { "Attack = 5" } else { "Attack = 6" });
        }
        host
    })
}

fn frames_of(beats: &[f64]) -> Vec<usize> {
    beats.iter().map(|beats| (beats * BEAT as f64) as usize).collect()
}

#[test]
fn a_pickup_moves_every_bar() {
    for mut host in hosts("0.5") {
        let positions = host.cue(0, Cue::Metre((4, 4), 3.0)).positions(18 * BEAT);
        assert_jumps_at(&positions, &frames_of(&[3.0, 7.0, 11.0, 15.0]), NEAR);
    }
}

#[test]
fn bars_follow_changes_of_metre() {
    for speed in ["0.5", "1.5"] {
        for mut host in hosts(speed) {
            host.cue(8 * BEAT, Cue::Metre((7, 8), 8.0)).cue(15 * BEAT, Cue::Metre((5, 4), 15.0));
            // A fast head starts before the input does, so the first beats have no position.
            let positions = host.positions(26 * BEAT).split_off(2 * BEAT);
            assert_jumps_at(
                &positions,
                &frames_of(&[4.0, 8.0, 11.5, 15.0, 20.0, 25.0].map(|beat| beat - 2.0)),
                NEAR,
            );
        }
    }
}

#[test]
fn cycles_shorter_than_a_bar_start_anew_with_each() {
    for (settings, metre, beats) in [
        ("0.5, Cycle Note = 1/2", (7, 8), &[2.0, 4.0, 6.0, 7.5, 9.5, 11.0][..]),
        ("0.5, Cycle Note = 1/2", (3, 4), &[2.0, 4.0, 6.0, 7.0, 9.0, 10.0]),
        ("0.5, Cycle Note = 1/4 D", (6, 8), &[1.5, 3.0, 4.0, 5.5, 7.0, 8.5, 10.0]),
    ] {
        for mut host in hosts(settings) {
            let positions = host.cue(4 * BEAT, Cue::Metre(metre, 4.0)).positions(45 * BEAT / 4);
            assert_jumps_at(&positions, &frames_of(beats), NEAR);
        }
    }
}

#[test]
fn a_loop_keeps_its_bars_after_a_pickup() {
    for mut host in hosts("0.5") {
        // Two bars from beat 3, twice, and then a loop that ends within a bar.
        host.cue(0, Cue::Metre((4, 4), 3.0))
            .cue(11 * BEAT, Cue::Seek(3 * BEAT))
            .cue(17 * BEAT, Cue::Seek(3 * BEAT));
        assert_jumps_at(&host.positions(22 * BEAT), &frames_of(&[3.0, 7.0, 11.0, 15.0, 17.0, 21.0]), NEAR);
    }
}

#[test]
fn each_bar_of_a_tempo_ramp_has_one_splice() {
    for (bpm, rise) in [(90.0, 9.0), (180.0, -9.0_f64)] {
        for mut host in hosts("0.5") {
            let seconds_at = |beats: f64| ((bpm * bpm + 120.0 * rise * beats).sqrt() - bpm) / rise;
            let bars = [4.0, 8.0, 12.0, 16.0].map(|beats| (seconds_at(beats) * RATE as f64) as usize);
            assert_jumps_at(&host.cue(0, Cue::TempoRamp(bpm, rise)).positions(bars[3] + BEAT), &bars, NEAR);
        }
    }
}

#[test]
fn a_transport_event_within_a_block_sounds_as_a_block_cut_there() {
    let outputs: Vec<_> = hosts("0.7, Wow = 50, Cycle Note = 1/4")
        .map(|mut host| {
            host.cue(BEAT + 3001, Cue::Tempo(174.0)).cue(3 * BEAT + 777, Cue::Seek(12_345));
            host.cue(5 * BEAT + 50, Cue::Tempo(60.0)).run(&noise(8 * BEAT))
        })
        .collect();
    outputs[1..].iter().for_each(|output| assert_same(output, &outputs[0]));
}
