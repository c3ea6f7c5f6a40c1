//! Says what the figures were measured on.

use std::env::consts::{ARCH, OS};
use std::process::Command;
use std::{fs, thread};

use crate::converters;

/// The processor, then the versions of the compiler and the rivals.
pub fn describe() -> String {
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let cpuinfo = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = cpuinfo.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let model = model.map_or("an unnamed processor", |(_, name)| name);

    let lock = fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../Cargo.lock")).unwrap_or_default();
    let entry = lock.lines().skip_while(|&line| line != r#"name = "rubato""#).nth(1);
    let rubato = entry.and_then(|line| line.split('"').nth(1));
    let mut versions = Vec::from_iter(version_of("rustc", "--version"));
    versions.extend(converters::library_versions());
    versions.extend(rubato.map(|version| format!("rubato {version}")));
    versions.extend(version_of("sox", "--version"));
    versions.extend(version_of("ffmpeg", "-version"));
    format!("{cores} cores of {model} ({ARCH}{}), {OS}.\n{}.", vectors(), versions.join(", "))
}

/// The vectors that the engine uses. It passes over the AVX-512 of processors older than Ice Lake.
fn vectors() -> &'static str {
    #[cfg(target_arch = "x86_64")]
    if fearless_simd::Level::new().as_avx512().is_some() {
        return ", using AVX-512";
    } else if fearless_simd::Level::new().as_avx2().is_some() {
        return ", using AVX2";
    }
    ""
}

/// A program's name and the first number that it prints of itself.
fn version_of(program: &str, flag: &str) -> Option<String> {
    let banner = String::from_utf8(Command::new(program).arg(flag).output().ok()?.stdout).ok()?;
    let number =
        banner.split(|letter: char| !letter.is_ascii_digit() && letter != '.').find(|word| word.len() > 2)?;
    Some(format!("{program} {number}"))
}
