//! Figures and messages as the window says them.

use std::path::Path;

use crate::formats::Info;
use crate::text::{printable, printable_path};
use crate::units::clock;

/// The command line's advice, and the same in terms of the window's controls.
const ADVICE: &[(&str, &str)] = &[
    ("add -o out/", "choose In a folder"),
    ("add -r 44.1k", "choose 44.1"),
    ("write elsewhere with -o", "choose In a folder"),
    ("--gapless or --link", "Gapless album, or One gain under More,"),
    ("--on-clip lower:", "Lower:"),
    ("--force replaces it, --skip-existing keeps it", "choose Replace or Skip"),
    ("--on-clip lower avoids that", "choose Lower to avoid that"),
    (": --map picks others", ""),
];

/// The control for each flag.
const CONTROLS: &str = "rate=Rate,max-rate=Max rate,quality=Quality,bits=Bits,phase=Phase,edges=Edges,speed=Speed,\
    fps=Frame rates,map=Map,dither=Dither,gain=Gain,loudness=Loudness,normalize=Normalize,on-clip=If it clips,\
    ceiling=Ceiling,format=File type,raw-input=Raw input,track=Track,jobs=Cores,realtime=Real time,relabel=Relabel,\
    gapless=Gapless,sectors=CD sectors,loop=Loop whole file,keep-loops=Keep loops,impulse-response=Impulse response,\
    split=Split,merge=Merge,link=One gain,keep-silence=Keep silence,copy-others=Copy other files,\
    keep-folders=Keep folder names,speed-curve=Speed curve,bank=Bank,report=Report";

/// The name of the control that stands for a flag.
pub fn control_name(flag: &str) -> &str {
    CONTROLS.split(',').find_map(|row| row.strip_prefix(flag)?.strip_prefix('=')).unwrap_or(flag)
}

/// A word of a message, with a control in place of a flag.
fn without_flag(word: &str) -> String {
    let Some(rest) = word.strip_prefix("--") else { return word.into() };
    let flag = rest.trim_end_matches([':', ',', ' ']);
    if control_name(flag) == flag { word.into() } else { rest.replacen(flag, control_name(flag), 1) }
}

/// A message of the command line's, without its flags, and with a capital unless it starts with a name.
pub fn plain(message: &str) -> String {
    let advised =
        ADVICE.iter().fold(printable(message), |message, (flags, controls)| message.replace(flags, controls));
    let mut message: String = advised.split_inclusive(' ').map(without_flag).collect();
    let first_word = message.split(' ').next().unwrap_or_default().trim_end_matches([':', ',']);
    if !first_word.is_empty() && first_word.bytes().all(|letter| letter.is_ascii_lowercase()) {
        message[..1].make_ascii_uppercase();
    }
    message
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

/// A number with a real minus sign, and none on zero.
pub fn signed(value: f64, decimals: usize) -> String {
    let size = format!("{:.decimals$}", value.abs());
    if value < 0.0 && size.contains(|digit| !matches!(digit, '0' | '.')) {
        format!("−{size}")
    } else {
        size
    }
}

/// As [`signed`], with a plus sign too.
pub fn offset(value: f64, decimals: usize) -> String {
    let is_above = signed(-value, decimals).starts_with('−');
    format!("{}{}", if is_above { "+" } else { "" }, signed(value, decimals))
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A file's rate, format, channels and length.
pub fn shape(info: &Info) -> String {
    let format =
        if info.is_lossy() { info.codec.to_string() } else { format!("{} {}", info.format, info.container) };
    let length = info
        .frames
        .map_or("unknown length".into(), |frames| clock(frames as f64 / f64::from(info.rate_hz), 1));
    [kilohertz(info.rate_hz), format, channels(info.channels), length].join(" · ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_words_get_a_capital() {
        assert_eq!(
            ["cut: short", "a.wav exists", "alsa:out is back", ""].map(plain),
            ["Cut: short", "a.wav exists", "alsa:out is back", ""]
        );
    }

    #[test]
    fn rounding_leaves_no_negative_zero() {
        assert_eq!([-0.04, -0.06, 2.0].map(|value| signed(value, 1)), ["0.0", "−0.1", "2.0"]);
        assert_eq!([0.04, -0.06, 2.0].map(|value| offset(value, 1)), ["0.0", "−0.1", "+2.0"]);
    }
}
