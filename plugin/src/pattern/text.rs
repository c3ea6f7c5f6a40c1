//! A pattern as a text file. `docs/patterns.md` describes the format.

use std::fmt::Write;

use resinc_units::text::{printable, steers_terminal};

use super::drawing::{Length, Pattern};
use super::lane::{BEAT_TICKS, FULL_VOLUME, Lane, LaneKind, MAX_BEND, MAX_POINTS, Point, Shape};

/// The format that is written. Every earlier one must still be read.
const FORMAT: u32 = 1;
pub const EXTENSION: &str = "resinc-pattern";
/// Far more than two full lanes take.
pub const MAX_BYTES: u64 = 256_000;
const PERCENT: i32 = FULL_VOLUME / 100;
/// The bars that a host can ask for.
const BAR_TICKS: std::ops::RangeInclusive<i32> = BEAT_TICKS / 4..=64 * BEAT_TICKS;

pub fn write(pattern: &Pattern) -> String {
    let Pattern { name, length, bar_ticks, stretches, .. } = pattern;
    let whole_note = 4 * BEAT_TICKS;
    let note =
        [4, 8, 16, 32].into_iter().find(|note| bar_ticks * note % whole_note == 0).unwrap_or(whole_note);
    let mut text = format!(
        "resinc pattern {FORMAT}\nname {name}\nlength {}\nmetre {}/{note}\nstretch {}\n",
        Length::ALL[length.index()].1,
        bar_ticks * note / whole_note,
        if *stretches { "on" } else { "off" },
    );
    for (title, lane, unit) in [("time", &pattern.time, BEAT_TICKS), ("volume", &pattern.volume, PERCENT)] {
        _ = writeln!(text, "{title}");
        for point in lane.points() {
            let shape = match point.shape {
                Shape::Step => " step".into(),
                Shape::Curve(0.0) => String::new(),
                Shape::Curve(bend) => format!(" curve {bend}"),
            };
            _ = writeln!(text, "{} {}{shape}", exactly(point.tick, BEAT_TICKS), exactly(point.value, unit));
        }
    }
    text + "end\n"
}

/// `count / unit` as a decimal, or as a fraction if no short decimal is exact.
fn exactly(count: i32, unit: i32) -> String {
    let denominator = (1..=unit).find(|&factor| i64::from(count) * i64::from(factor) % i64::from(unit) == 0);
    match denominator.filter(|denominator| 1_000_000 % denominator != 0) {
        Some(denominator) => format!("{}/{denominator}", count / (unit / denominator)),
        None => (f64::from(count) / f64::from(unit)).to_string(),
    }
}

/// The error names the line and the cause.
pub fn parse(text: &str) -> Result<Pattern, String> {
    let lines = (1..).zip(text.trim_start_matches('\u{feff}').lines().map(str::trim));
    let mut lines = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
    let first = lines.next().map_or(String::new(), |(_, line)| words(line));
    match first.strip_prefix("resinc pattern ").and_then(|format| format.parse().ok()) {
        Some(1..=FORMAT) => {}
        Some(format @ 2..) => return Err(format!("it has format {format}, from a newer Resinc")),
        _ => return Err(format!("it does not start with \"resinc pattern {FORMAT}\"")),
    }
    let mut draft = Draft::new();
    for (number, line) in lines {
        draft.take(line).map_err(|cause| format!("line {number}: {cause}"))?;
    }
    draft.finish()
}

struct Draft {
    /// All but its lanes.
    pattern: Pattern,
    /// The lanes so far. Points go to the last.
    lanes: Vec<(LaneKind, Vec<Point>)>,
    keywords: Vec<String>,
}

impl Draft {
    fn new() -> Self {
        let pattern = Pattern { name: String::new(), ..Pattern::blank(Length::Bars(1), 4 * BEAT_TICKS) };
        Self { pattern, lanes: Vec::new(), keywords: Vec::new() }
    }

    fn has(&self, keyword: &str) -> bool {
        self.keywords.iter().any(|seen| seen == keyword)
    }

    fn take(&mut self, line: &str) -> Result<(), String> {
        if self.has("end") {
            return Err("something follows \"end\"".into());
        }
        if !line.starts_with(char::is_alphabetic) {
            return self.take_point(line);
        }
        let (keyword, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let (keyword, value) = (keyword.to_lowercase().replace("meter", "metre"), words(rest));
        if self.has(&keyword) {
            return Err(format!("\"{keyword}\" comes twice"));
        }
        match (&*keyword, &*value) {
            ("name", _) => self.pattern.name = name(rest.trim())?,
            ("length" | "metre", _) if !self.lanes.is_empty() => {
                return Err(format!("\"{keyword}\" must come before the lanes"));
            }
            ("length", _) => {
                let found = Length::ALL.iter().find(|(_, name)| *name == value);
                self.pattern.length = found.ok_or("the length must be 1/4, 1/2, 1 bar, 2 bars or 4 bars")?.0;
            }
            ("metre", _) => {
                let ticks = scaled(&value, 4 * BEAT_TICKS)
                    .ok()
                    .filter(|ticks| value.contains('/') && BAR_TICKS.contains(ticks));
                self.pattern.bar_ticks = ticks.ok_or("the metre must be a fraction from 1/16 to 64/4")?;
            }
            ("stretch", "on" | "off") => self.pattern.stretches = value == "on",
            ("stretch", _) => return Err("stretch must be on or off".into()),
            ("time", "") => self.lanes.push((LaneKind::Time, Vec::new())),
            ("volume", "") => self.lanes.push((LaneKind::Volume, Vec::new())),
            ("end", "") => {}
            _ => return Err(format!("{} is not understood", quoted(line))),
        }
        self.keywords.push(keyword);
        Ok(())
    }

    fn take_point(&mut self, line: &str) -> Result<(), String> {
        let ticks = self.ticks();
        let (kind, points) = self.lanes.last_mut().ok_or("a point must follow \"time\" or \"volume\"")?;
        let line = words(line);
        let (beat, value, shape) = match Vec::from_iter(line.split(' '))[..] {
            [beat, value] | [beat, value, "line"] => (beat, value, Shape::Curve(0.0)),
            [beat, value, "step"] => (beat, value, Shape::Step),
            [beat, value, "curve", bend] => {
                let bend = Some(number(bend)? as f32).filter(|bend| bend.abs() <= MAX_BEND);
                (
                    beat,
                    value,
                    Shape::Curve(
                        bend.ok_or(format!("a curve's bend must be from -{MAX_BEND} to {MAX_BEND}"))?,
                    ),
                )
            }
            _ => {
                return Err(format!(
                    "{} is not a beat, a value and a shape, as in \"0.5 1/3 step\"",
                    quoted(&line)
                ));
            }
        };
        let is_time = *kind == LaneKind::Time;
        let (unit, value) =
            if is_time { (BEAT_TICKS, value) } else { (PERCENT, value.trim_end_matches('%')) };
        let point = Point { tick: scaled(beat, BEAT_TICKS)?, value: scaled(value, unit)?, shape };
        let fault = match points.last() {
            None if point.tick != 0 => "a lane must start at beat 0".into(),
            Some(last) if point.tick < last.tick => format!("beat {beat} is before the point above it"),
            _ if point.tick > ticks => {
                format!("beat {beat} is past the end, at {}", exactly(ticks, BEAT_TICKS))
            }
            _ if is_time && point.value < 0 => format!("a lag of {value} would read the future"),
            _ if !(0..=kind.most()).contains(&point.value) => {
                format!("{value} is outside 0 to {}", kind.most() / unit)
            }
            _ if points.len() + usize::from(point.tick < ticks) >= MAX_POINTS => {
                format!("a lane holds at most {MAX_POINTS} points")
            }
            _ => {
                points.push(point);
                return Ok(());
            }
        };
        Err(fault)
    }

    fn finish(mut self) -> Result<Pattern, String> {
        if !self.has("end") {
            return Err("it is cut short, since its last line is not \"end\"".into());
        }
        if let Some(missing) = ["name", "length"].into_iter().find(|keyword| !self.has(keyword)) {
            return Err(format!("it has no \"{missing}\" line"));
        }
        let ticks = self.ticks();
        let blank = [LaneKind::Time, LaneKind::Volume].map(|kind| (kind, Vec::new()));
        for (kind, points) in blank.into_iter().chain(self.lanes) {
            *self.pattern.lane_mut(kind) = Lane::new(kind, points, ticks);
        }
        Ok(self.pattern)
    }

    fn ticks(&self) -> i32 {
        self.pattern.length.ticks(self.pattern.bar_ticks)
    }
}

/// `text` as a pattern's name, which must fit on a line.
pub fn name(text: &str) -> Result<String, String> {
    if text.chars().count() > Pattern::MAX_NAME_CHARACTERS || text.contains(steers_terminal) {
        return Err(format!(
            "a name has at most {} characters, and no tab or other control character",
            Pattern::MAX_NAME_CHARACTERS
        ));
    }
    Ok(text.into())
}

fn scaled(text: &str, unit: i32) -> Result<i32, String> {
    Ok((number(text)? * f64::from(unit)).round() as i32)
}

/// A decimal or a fraction.
fn number(text: &str) -> Result<f64, String> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let number = above.parse::<f64>().ok().zip(below.parse::<f64>().ok()).map(|(above, below)| above / below);
    number
        .filter(|number| number.is_finite())
        .ok_or_else(|| format!("{} is not a number such as 0.5 or 1/3", quoted(text)))
}

/// In lower case, with single spaces, and without any note at its end.
fn words(text: &str) -> String {
    Vec::from_iter(text.split_whitespace().take_while(|word| !word.starts_with('#'))).join(" ").to_lowercase()
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", printable(&String::from_iter(text.chars().take(40))))
}

#[cfg(test)]
mod tests {
    use super::*;

    const GOOD: &str = "resinc pattern 1\nname A  #1 é\nlength 2 bars\nmetre 7/8\nstretch on\ntime\n0 0 step\n\
        1/3 0.015625 curve -0.35\n7 2\nvolume\n0 12.5\n7 12.5\nend\n";

    #[test]
    fn a_file_is_written_as_it_was_read_however_it_was_saved() {
        let typed = GOOD.replace("0 0 step", "# a note\n\n  0\t0.0  STEP").replace("7 12.5\n", "");
        let typed =
            typed.replace("-0.35", "-7/20 # slowly").replace("12.5", "12.5%").replace("metre", "Meter");
        for text in [GOOD.into(), format!("\u{feff}{}", typed.replace('\n', " \r\n"))] {
            assert_eq!(write(&parse(&text).unwrap()), GOOD);
        }
    }

    #[test]
    fn damage_is_refused_with_its_cause() {
        let crowded = "7 2\n".repeat(MAX_POINTS);
        for (from, to, cause) in [
            ("pattern 1", "pattern 2", "newer Resinc"),
            ("resinc", "riff", "does not start"),
            ("length 2 bars\n", "", "line 8: beat 7 is past the end, at 3.5"),
            ("7/8", "7", "line 4: the metre"),
            ("7/8", "7/0", "line 4: the metre"),
            ("0 0 step", "1 0", "line 7: a lane must start"),
            ("7 2", "0.25 2", "line 9: beat 0.25 is before"),
            ("7 2", "7 -1", "would read the future"),
            ("7 2", "7 1,5", "\"1,5\" is not a number"),
            ("7 2", "7 nan", "not a number"),
            ("7 2\n", &crowded, "at most 1024 points"),
            ("-0.35", "4.1", "bend must be"),
            ("0 12.5", "0 101", "101 is outside 0 to 100"),
            ("volume", "time", "comes twice"),
            ("volume", "pan\u{1b}", "\"pan\\u{1b}\" is not understood"),
            ("end", "end\n0 0", "follows"),
        ] {
            let error = parse(&GOOD.replace(from, to)).unwrap_err();
            assert!(error.contains(cause), "{to}: {error}");
        }
        for length in (0..GOOD.len() - 1).filter(|length| GOOD.is_char_boundary(*length)) {
            assert!(parse(&GOOD[..length]).is_err(), "{length}");
        }
    }
}
