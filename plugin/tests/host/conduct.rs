//! What a host expects of any plugin.

use std::sync::atomic::Ordering::Relaxed;

use crate::host::{Cue, Host};
use crate::signal::*;

#[test]
fn the_default_is_a_pure_delay_of_the_reported_latency() {
    for (rate_hz, channels) in [(8_000, 2), (22_050, 1), (44_100, 2), (48_000, 1), (96_000, 2), (384_000, 2)]
    {
        let mut host = Host::with_channels(rate_hz, channels);
        let input: Vec<_> = noise(20_000).iter().map(|frame| [frame[0], frame[channels - 1]]).collect();
        let (output, latency) = (host.run(&input), host.latency());
        assert_nulls(&input, &output, latency, 0);
        assert!(rate_hz < 44_100 || latency * 100 <= rate_hz, "{latency} frames at {rate_hz} Hz");
    }
}

#[test]
fn bypass_and_a_dry_mix_keep_the_latency() {
    let (mut host, input) = (Host::new(RATE), noise(RATE));
    let latency = host.latency();
    for dry in ["Bypass = On, Output = -9", "Bypass = Off, Output = 0, Mix = 0"] {
        let output = host.set("Speed = 0.7, Rate = Sweep, Sweep = 3k, Bits = 6").set(dry).run(&input);
        assert_nulls(&input, &output, latency, BEAT / 4);
        assert_eq!(host.latency(), latency);
    }
}

#[test]
fn mix_adds_the_two_in_phase_and_output_scales_them() {
    let mut host = Host::new(RATE);
    let output = host.set("Rate = 44.1 kHz, Mix = 50, Output = -6").run(&tone(15_000.0, RATE, BEAT));
    let level_db = component_db(&output[2000..], 15_000.0, RATE);
    assert!((level_db + 6.0).abs() < 0.01, "{level_db}");
}

#[test]
fn automation_is_heard_with_the_frame_that_it_came_with() {
    let (mut host, input) = (Host::new(RATE), noise(BEAT));
    let latency = host.latency();
    let output = host.set_at(10_001, "Output = -12").run(&input);
    let first_change = (0..BEAT - latency).find(|&frame| output[frame + latency] != input[frame]);
    assert_eq!(first_change, Some(10_001));
}

#[test]
fn no_switch_clicks() {
    let switches = [
        "Speed = 0.5",
        "Speed = 2",
        "Speed = -1",
        "Speed = 0",
        "Speed = 1",
        "Inertia = 300",
        "Speed = 1.5",
        "Cycle Note = 1/16",
        "Cycle Sync = Off",
        "Cycle Time = 60",
        "Stop = On",
        "Stop = Off",
        "Speed = 1",
        "Pitch = -12",
        "Pitch = 5",
        "Pitch = 0",
        "Instant Start = On, Stop = On",
        "Stop = Off",
        "Instant Start = Off, Wow = 100",
        "Flutter = 100",
        "Wow = 0, Flutter = 0",
        "Stop Time = 10, Start Time = 10, Stop = On",
        "Stop = Off",
        "Rate = 32 kHz",
        "Rate = 96 kHz",
        "Rate = Sweep",
        "Sweep = 2k",
        "Sweep = 96k",
        "Sweep = 5k",
        "Delta = On",
        "Delta = Off",
        "Rate = 44.1 kHz",
        "Bits = 16",
        "Dither = On",
        "Drive = 1",
        "Drive = 6",
        "Post Filter = 300",
        "Pre Filter = 2k, Resonance = 40",
        "Post Filter = Off, Pre Filter = Off",
        "Drive = 0",
        "Rate = Host",
        "Mode = Keys",
        "Mix = 0",
        "Mix = 100",
        "Bypass = On",
        "Bypass = Off",
        "Mode = Tape",
        "Output = -36",
        "Output = 0",
    ];
    const STEP: usize = 15_013;
    let mut host = Host::new(RATE);
    for (index, switch) in switches.iter().enumerate() {
        host.set_at((index + 1) * STEP, switch);
    }
    let output = host.run(&tone(110.0, RATE, (switches.len() + 1) * STEP));
    for (switch, heard) in switches.iter().zip(output[STEP..].chunks(STEP)) {
        assert_no_click(heard, switch);
    }
}

/// Everything that a host can send, at random.
fn script(host: &Host, seed: u64, frames: usize) -> Vec<(usize, Cue)> {
    let mut random = Random(seed);
    let params: Vec<_> =
        host.params.iter().filter(|(name, _)| *name != "Bypass").map(|(_, param)| *param).collect();
    let often = ["Speed", "Pattern", "Capture", "Mode", "Rate", "Sweep"].map(|name| host.params[name]);
    let mut cues: Vec<_> =
        params.iter().map(|&(id, highest)| (0, Cue::Param(id, (highest * 0.4).round().max(0.4)))).collect();
    for _ in 0..frames / 150 {
        let mut value = |(id, highest): (_, f64), pick: usize| {
            let value = [0.0, highest, highest * random.unit()][pick.min(2)];
            Cue::Param(id, if highest > 1.0 { value.round() } else { value })
        };
        let mut dice = Random(seed ^ (cues.len() as u64 * 77));
        let key = 20 + 9 * dice.below(12) as u8;
        let cue = match dice.below(200) {
            0 => Cue::Seek(dice.below(1_000_000)),
            1 => Cue::Tempo(40.0 + 200.0 * dice.unit()),
            2..40 => value(params[dice.below(params.len())], dice.below(5)),
            40..70 => value(often[dice.below(often.len())], dice.below(5)),
            70..130 => Cue::Midi([0x90, key, 1 + dice.below(127) as u8]),
            130..180 => Cue::Midi([0x80, key, 0]),
            180..190 => Cue::Midi([0xe0, 0, dice.below(128) as u8]),
            _ => Cue::Midi([0xb0, [64, 64, 64, 120, 123][dice.below(5)], dice.below(128) as u8]),
        };
        cues.push((dice.below(frames), cue));
    }
    cues
}

#[test]
fn random_automation_stays_finite_and_is_the_same_for_any_block_sizes() {
    const FRAMES: usize = 150_000;
    let mut input = noise(FRAMES);
    for (index, wild) in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, 1e-42].into_iter().enumerate()
    {
        input[100_000 + 1000 * index] = [wild, -wild];
    }
    for (seed, rate_hz) in [(1, 8_000), (2, 44_100), (3, 48_000), (4, 11_025), (5, 96_000)] {
        let mut random = Random(seed);
        let uneven = (0..97).map(|_| 2_f64.powf(12.0 * random.unit().powi(2)) as usize).collect();
        let [first, second] = [vec![512], uneven].map(|blocks| {
            let mut host = Host::new(rate_hz);
            host.blocks = blocks;
            for (frame, cue) in script(&host, seed, FRAMES) {
                host.cue(frame, cue);
            }
            host.run(&input)
        });
        assert!(first.as_flattened().iter().all(|sample| sample.is_finite()));
        assert!(
            (-30.0..40.0).contains(&peak_db(&first[..100_000])),
            "seed {seed}: {}",
            peak_db(&first[..100_000])
        );
        assert_same(&first, &second);
    }
}

#[test]
fn a_parameter_that_is_not_a_number_does_no_harm() {
    let (mut host, input) = (Host::new(RATE), noise(BEAT));
    let params: Vec<_> = host.params.values().map(|(id, _)| *id).collect();
    for (index, id) in params.into_iter().enumerate() {
        host.cue(100 * index, Cue::Param(id, f64::NAN));
    }
    assert!(host.run(&input).as_flattened().iter().all(|sample| sample.is_finite()));
}

#[test]
fn no_output_is_subnormal() {
    let faint: Vec<_> = noise(BEAT).iter().map(|frame| frame.map(|sample| sample * 1e-37)).collect();
    let output = Host::new(RATE).set("Output = -6").run(&faint);
    assert!(
        peak_db(&output).is_finite() && !output.as_flattened().iter().any(|sample| sample.is_subnormal())
    );
}

#[test]
fn nothing_sounds_after_the_reported_tail() {
    let mut host = Host::new(RATE);
    for settings in [
        "Speed = 1",
        "Rate = Sweep, Sweep = 2k",
        "Wow = 100",
        "Speed = -1, Cycle Note = 1/4",
        "Speed = 3",
        "Split = 30, Speed = 0.1",
        "Post Filter = 100, Resonance = 100, Drive = 9",
        "Pattern = 3",
    ] {
        host.set(settings).run(&noise(2 * BEAT - 1));
        let tail = host.tail().unwrap();
        let output = host.run(&silence(tail + 2 * BEAT));
        assert_eq!(peak_db(&output[tail..]), f64::NEG_INFINITY, "{settings}");
    }
    host.set("Mode = Keys").run(&silence(1000));
    assert_eq!(host.tail(), None);
}

#[test]
fn every_parameter_reads_back_the_text_that_it_shows() {
    let mut host = Host::new(8_000);
    for (name, (id, highest)) in host.params.clone() {
        for step in 0..=23 {
            host.cue(0, Cue::Param(id, highest * f64::from(step) / 23.0)).run(&silence(1));
            let text = host.text(&name);
            host.set(&format!("{name} = {text}")).run(&silence(1));
            assert_eq!(host.text(&name), text, "{name}");
        }
    }
}

#[test]
fn the_tail_is_right_before_any_audio_and_as_soon_as_a_parameter_changes() {
    let mut host = Host::new(RATE);
    assert_eq!(host.tail(), Some(2 * host.latency()));
    host.set("Speed = -1").flush();
    host.restart(RATE);
    let tail = host.tail().unwrap();
    host.cue(0, Cue::Tempo(40.0)).run(&noise(12 * BEAT));
    let output = host.run(&silence(tail + 24 * BEAT));
    assert!(peak_db(&output[11 * BEAT..]) > -6.0 && peak_db(&output[tail..]) == f64::NEG_INFINITY);

    let announced = host.requests().tail_changes.load(Relaxed);
    host.set("Mode = Keys").flush();
    assert_eq!(host.tail(), None);
    host.run(&silence(1));
    assert_eq!(host.requests().tail_changes.load(Relaxed), announced + 1);
}

#[test]
fn activation_announces_the_latency_and_asks_for_no_restart() {
    let mut host = Host::new(RATE);
    for (rate_hz, changes) in [(RATE, 1), (96_000, 2)] {
        host.restart(rate_hz);
        host.run(&silence(1));
        let requests = host.requests();
        assert_eq!(
            [&requests.latency_changes, &requests.restarts].map(|count| count.load(Relaxed)),
            [changes, 0]
        );
    }
}
