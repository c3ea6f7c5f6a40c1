//! Figures and messages as the window says them.

use std::path::Path;

use crate::formats::Info;
use crate::text::printable_path;

/// The command line's advice, and the same in terms of the window's controls.
const ADVICE: [(&str, &str); 2] = [
    ("--force replaces it, --skip-existing keeps it", "choose Replace or Skip"),
    ("--on-clip lower avoids that", "choose Lower to avoid that"),
];

/// A message of the converter's, without its flags.
pub fn plain(message: &str) -> String {
    ADVICE.iter().fold(message.into(), |message: String, (flags, controls)| message.replace(flags, controls))
}

pub fn file_name(path: &Path) -> String {
    printable_path(path.file_name().map_or(path, Path::new))
}

pub fn kilohertz(rate_hz: u32) -> String {
    format!("{} kHz", f64::from(rate_hz) / 1000.0)
}

pub fn channels(count: usize) -> String {
    match count {
        1 => "mono".into(),
        2 => "stereo".into(),
        _ => format!("{count} channels"),
    }
}

/// As `3:07.5`, or `1:03:07.5`.
pub fn clock(seconds: f64) -> String {
    let tenths = (10.0 * seconds).round() as u64;
    let (hours, minutes, rest) = (tenths / 36_000, tenths / 600 % 60, (tenths % 600) as f64 / 10.0);
    if hours > 0 { format!("{hours}:{minutes:02}:{rest:04.1}") } else { format!("{minutes}:{rest:04.1}") }
}

/// A number with a real minus sign, and none on zero.
pub fn signed(value: f64, decimals: usize) -> String {
    let size = format!("{:.decimals$}", value.abs());
    if value < 0.0 && size.contains(|digit| !matches!(digit, '0' | '.')) {
        format!("−{size}")
    } else {
        size
    }
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A file's rate, format, channels and length.
pub fn shape(info: &Info) -> String {
    let format =
        if info.is_lossy() { info.codec.to_string() } else { format!("{} {}", info.format, info.container) };
    let length =
        info.frames.map_or("unknown length".into(), |frames| clock(frames as f64 / f64::from(info.rate_hz)));
    [kilohertz(info.rate_hz), format, channels(info.channels), length].join(" · ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_carries_and_leaves_no_negative_zero() {
        assert_eq!([0.04, 59.96, 3599.99, 3787.5].map(clock), ["0:00.0", "1:00.0", "1:00:00.0", "1:03:07.5"]);
        assert_eq!([-0.04, -0.06, 2.0].map(|value| signed(value, 1)), ["0.0", "−0.1", "2.0"]);
    }
}
