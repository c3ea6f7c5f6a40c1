//! The share of one core that the built plugin takes, with its wrapper and a small host around it.

#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../tests/host/host.rs"]
mod host;

use std::time::Instant;

use host::{Frame, Host};

const RATE_HZ: usize = 48_000;
const BLOCK_FRAMES: usize = 64;
const SECONDS: usize = 4;
const ROUNDS: usize = 7;

const TAPE: &str = "Speed = 0.5, Cycle Note = 1/4, Wow = 50, Flutter = 50";
const KEYS: &str = "Mode = Keys, Loop = On";

/// A name, the settings, the keys held, and the target in percent.
const CASES: [(&str, &[&str], &[u8], f64); 7] = [
    ("Default", &[], &[], 2.0),
    ("Tape", &[TAPE], &[], 2.0),
    ("Tape, Rate at 44.1 kHz, 16 bits", &[TAPE, "Rate = 44.1 kHz, Bits = 16, Dither = On"], &[], 2.0),
    ("Tape, Sweep at 12 kHz", &[TAPE, "Rate = Sweep"], &[], 2.0),
    (
        "Tape, Sweep at 26 kHz, Filter, 12 bits",
        &[TAPE, "Rate = Sweep, Sweep = 26k, Filter = 70, Bits = 12"],
        &[],
        2.0,
    ),
    (
        "Tape at 3x, Sweep at 40 kHz, Filter, 12 bits",
        &[TAPE, "Speed = 3, Rate = Sweep, Sweep = 40k, Filter = 70, Bits = 12, Dither = On"],
        &[],
        2.0,
    ),
    (
        "Keys, 16 voices over five octaves",
        &[KEYS],
        &[36, 40, 44, 48, 52, 56, 60, 64, 68, 72, 76, 80, 84, 88, 92, 96],
        10.0,
    ),
];

fn main() {
    let input: Vec<Frame> = (0..SECONDS * RATE_HZ)
        .map(|frame| [0.011, 0.37].map(|step| 0.3 * (step * frame as f32).sin()))
        .collect();
    let mut hosts = CASES.map(|(_, settings, keys, _)| {
        let mut host = Host::new(RATE_HZ);
        host.blocks = vec![BLOCK_FRAMES];
        for settings in settings {
            host.set(settings);
        }
        for &key in keys {
            host.set_at(input.len() / 2, "Capture = On").midi(input.len() * 3 / 4, [0x90, key, 100]);
        }
        assert!(host.run(&input).last().is_some_and(|frame| frame != &[0.0; 2]), "the case is silent");
        host
    });

    let mut best_seconds = [f64::INFINITY; CASES.len()];
    for _ in 0..ROUNDS {
        for (host, best) in hosts.iter_mut().zip(&mut best_seconds) {
            let start = Instant::now();
            std::hint::black_box(host.run(&input));
            *best = best.min(start.elapsed().as_secs_f64());
        }
    }

    println!("Stereo at 48 kHz in blocks of {BLOCK_FRAMES} frames; best of {ROUNDS} runs of {SECONDS} s.\n");
    println!("| setting | share of one core | target |\n|---|---|---|");
    for ((name, .., target), seconds) in CASES.iter().zip(best_seconds) {
        let percent = 100.0 * seconds / SECONDS as f64;
        println!(
            "| {name} | {percent:.2} % | under {target} %{} |",
            if percent < *target { "" } else { ": missed" }
        );
    }
}
