//! What ffmpeg prints while it works. Its samples come bare, so only its log tells of gaps and changes.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;

/// The filter that makes ffmpeg print a line for each piece of audio, before it sends the samples.
pub(super) const FILTER: &str = "ashowinfo";
const MOST_LINE_BYTES: u64 = 4096;

/// A piece of audio as it was decoded.
#[derive(Clone, Copy)]
pub(crate) struct Piece {
    pub start_s: f64,
    pub seconds: f64,
    pub rate_hz: u32,
    pub channels: usize,
}

impl Piece {
    pub fn parse(line: &str) -> Option<Self> {
        let fields = line.strip_prefix("[Parsed_")?.strip_prefix(FILTER)?;
        let number = |name: &str| fields.split(' ').find_map(|field| field.strip_prefix(name)?.parse().ok());
        let (start, frames, channels): (i64, _, _) =
            (number("pts:")?, number("nb_samples:")?, number("channels:")?);
        let rate_hz = u32::try_from(number("rate:")?).ok().filter(|&rate_hz| rate_hz > 0)?;
        let seconds = |frames: i64| frames as f64 / f64::from(rate_hz);
        Some(Self { start_s: seconds(start), seconds: seconds(frames), rate_hz, channels: channels as usize })
    }
}

/// Hands each piece to `announce` until the log ends, and returns the last line that tells of damage.
pub(crate) fn follow(log: impl Read, mut announce: impl FnMut(Piece)) -> String {
    let (mut log, mut bytes, mut complaint) = (BufReader::new(log), Vec::new(), String::new());
    while log.by_ref().take(MOST_LINE_BYTES).read_until(b'\n', &mut bytes).is_ok_and(|read| read > 0) {
        let line = String::from_utf8_lossy(&bytes);
        match (Piece::parse(&line), line.split_once("[error] ").or(line.split_once("[fatal] "))) {
            (Some(piece), _) => announce(piece),
            (_, Some((_, cause))) if !cause.trim().is_empty() => complaint = cause.into(),
            _ if line.contains("[warning] Packet corrupt") => complaint = "a packet is cut or corrupt".into(),
            _ => {}
        }
        bytes.clear();
    }
    complaint
}

/// When the earliest of a file's streams starts.
pub(crate) fn start_s(log: &str) -> Option<f64> {
    let line = log.lines().find(|line| line.starts_with("  Duration: "))?;
    line.split(", ").find_map(|field| field.strip_prefix("start: ")?.parse().ok())
}

pub(crate) fn last_line(log: &str, path: &Path) -> String {
    let line = log
        .lines()
        .rfind(|line| !line.trim().is_empty() && !line.contains("Last message repeated"))
        .unwrap_or("it gave no cause");
    let line = line.strip_prefix(&format!("file:{}: ", path.display())).unwrap_or(line);
    // A line may open with the address of the codec that wrote it.
    line.strip_prefix('[').and_then(|rest| rest.split_once("] ")).map_or(line, |(_, rest)| rest).trim().into()
}
