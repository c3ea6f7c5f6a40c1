//! The share of one core that the built plugin takes, with its wrapper and a small host around it, and its memory.
//!
//! Give the path of another build's library, and that is measured beside it in the same run.

#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../tests/host/host/mod.rs"]
mod host;

#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../tests/host/drawing.rs"]
mod drawing;

use std::time::Instant;

use clack_host::prelude::PluginEntry;
use drawing::{Drawing, library};
use host::{Frame, Host};

const RATE_HZ: usize = 48_000;
const BLOCK_FRAMES: usize = 64;
const SECONDS: usize = 4;
const ROUNDS: usize = 15;

const TAPE: &str = "Speed = 0.5, Cycle Note = 1/4, Wow = 50, Flutter = 50";
const KEYS: &str = "Mode = Keys, Loop = On";
/// The busiest of the library, for the first slots.
const PATTERNS: [&str; 2] = ["Repeat 1/64", "Scribble"];
const FIVE_OCTAVES: &[u8] = &[36, 40, 44, 48, 52, 56, 60, 64, 68, 72, 76, 80, 84, 88, 92, 96];

/// A name, the settings, and the keys held.
const CASES: [(&str, &[&str], &[u8]); 15] = [
    ("Default", &[], &[]),
    ("Tape", &[TAPE], &[]),
    ("Tape backwards", &[TAPE, "Speed = -1"], &[]),
    ("Tape at half speed alone", &["Speed = 0.5"], &[]),
    ("Pattern: Repeat 1/64", &["Pattern = 1"], &[]),
    ("Pattern: Scribble", &["Pattern = 2"], &[]),
    ("Tape at half speed, with Split", &["Speed = 0.5, Split = 150"], &[]),
    ("Tape, Rate at 44.1 kHz, 16 bits", &[TAPE, "Rate = 44.1 kHz, Bits = 16, Dither = On"], &[]),
    ("Tape, Sweep at 12 kHz", &[TAPE, "Rate = Sweep"], &[]),
    (
        "Tape, Sweep at 26 kHz, Filter, 12 bits",
        &[TAPE, "Rate = Sweep, Sweep = 26k, Filter = 70, Bits = 12"],
        &[],
    ),
    (
        "Tape at 3x, Sweep at 40 kHz, Filter, 12 bits",
        &[TAPE, "Speed = 3, Rate = Sweep, Sweep = 40k, Filter = 70, Bits = 12, Dither = On"],
        &[],
    ),
    ("Drive", &["Drive = 12"], &[]),
    ("Keys, 16 voices over five octaves", &[KEYS], FIVE_OCTAVES),
    ("Keys, the same reversed, as costly as a file", &[KEYS, "Reverse = On"], FIVE_OCTAVES),
    (
        "Keys, 4 live voices, each with its clock",
        &[KEYS, "Live = On, Rate = Sweep, Follow Note = On"],
        &[48, 52, 55, 60],
    ),
];

fn main() {
    let other =
        std::env::args().skip(1).find(|arg| !arg.starts_with("--")).map(|path| host::load(path.as_ref()));
    let builds: Vec<&PluginEntry> = [&*host::BUILT].into_iter().chain(&other).collect();
    let input: Vec<Frame> = (0..SECONDS * RATE_HZ)
        .map(|frame| [0.011, 0.37].map(|step| 0.3 * (step * frame as f32).sin()))
        .collect();

    let mut kept = Vec::new();
    let megabytes: Vec<f64> = builds.iter().map(|build| weigh(build, &mut kept)).collect();

    let mut cases = CASES.map(|(_, settings, keys)| {
        Vec::from_iter(
            builds.iter().filter_map(|build| Some((prepare(build, settings, keys, &input)?, f64::INFINITY))),
        )
    });
    for _ in 0..ROUNDS {
        for (host, best_seconds) in cases.iter_mut().flatten() {
            let start = Instant::now();
            std::hint::black_box(host.run(&input));
            *best_seconds = best_seconds.min(start.elapsed().as_secs_f64());
        }
    }

    println!("Stereo at 48 kHz in blocks of {BLOCK_FRAMES} frames; best of {ROUNDS} runs of {SECONDS} s.\n");
    match other {
        None => println!("| setting | share of one core |\n|---|---|"),
        Some(_) => println!("| setting | share of one core | the other build | ratio |\n|---|---|---|---|"),
    }
    for ((name, ..), hosts) in CASES.iter().zip(&cases) {
        print_row(
            name,
            &Vec::from_iter(hosts.iter().map(|(_, seconds)| 100.0 * seconds / SECONDS as f64)),
            3,
            "%",
        );
    }
    print_row("Memory of an instance with no capture", &megabytes, 1, "MB");
}

/// The memory of a second instance, since the first also pays for the library. Both are kept, so that no
/// later one finds used memory.
fn weigh(build: &PluginEntry, kept: &mut Vec<Host>) -> f64 {
    kept.push(Host::of(build, RATE_HZ, 2));
    let before = host::resident_megabytes();
    let mut host = Host::of(build, RATE_HZ, 2);
    (0..400).for_each(|_| _ = host.run(&[[0.1; 2]; RATE_HZ / 10]));
    kept.push(host);
    host::resident_megabytes() - before
}

/// None if the build is too old to have these settings.
fn prepare(build: &PluginEntry, settings: &[&str], keys: &[u8], input: &[Frame]) -> Option<Host> {
    let mut host = Host::of(build, RATE_HZ, 2);
    let mut names =
        settings.iter().flat_map(|settings| settings.split(", ")).filter_map(|one| one.split(" = ").next());
    if !names.all(|name| host.params.contains_key(name)) {
        return None;
    }
    host.blocks = vec![BLOCK_FRAMES];
    if host.params.contains_key("Pattern") {
        for (number, name) in (1..).zip(PATTERNS) {
            host.put_slot(number, library().iter().find(|file| Drawing::read(file).name == name).unwrap());
        }
    }
    settings.iter().for_each(|settings| _ = host.set(settings));
    for &key in keys {
        host.set_at(input.len() / 2, "Capture = On").midi(input.len() * 3 / 4, [0x90, key, 100]);
    }
    assert!(host.run(input).last().is_some_and(|frame| frame != &[0.0; 2]), "the case is silent");
    Some(host)
}

fn print_row(name: &str, figures: &[f64], decimals: usize, unit: &str) {
    let cells: String = figures.iter().map(|figure| format!(" {figure:.decimals$} {unit} |")).collect();
    let ratio = figures.get(1).map_or(String::new(), |other| format!(" {:.2} |", figures[0] / other));
    println!("| {name} |{cells}{ratio}");
}
