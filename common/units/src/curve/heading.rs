//! The lines of words above a curve's rows. A header is read if every word of it is known, and refused if not.

use super::fields::{SEPARATORS, quoted, split};

const TIME_WORDS: &str =
    "time times t s sec secs second seconds zeit sekunden temps secondes tiempo segundos";
const SPEED_WORDS: &str =
    "speed speeds x ratio factor multiplier rate value tempo geschwindigkeit vitesse velocidad";
const FILLER_WORDS: &str = "in output out playback play tape elapsed relative";
const UNITS: &str = "ms msec msecs millis millisecond milliseconds us µs microseconds ns min mins minute minutes h \
    hours frame frames sample samples beat beats bar bars ticks % percent pct st semitones ct cents octaves bpm hz rpm db";

/// The units that a header may name, each with how many of it make a second or normal speed.
const TIME_UNITS: [(&str, f64); 2] =
    [("ms msec msecs millis millisecond milliseconds", 1000.0), ("min mins minute minutes", 1.0 / 60.0)];
const SPEED_UNITS: [(&str, f64); 1] = [("% percent pct", 100.0)];

/// What a header says of the rows.
#[derive(Clone, Copy)]
pub(super) struct Columns {
    pub speed_is_first: bool,
    /// What to divide a time and a speed by.
    pub per_second: f64,
    pub per_speed: f64,
}

impl Default for Columns {
    fn default() -> Self {
        Self { speed_is_first: false, per_second: 1.0, per_speed: 1.0 }
    }
}

fn words(field: &str) -> impl Iterator<Item = String> {
    let words = field.split(|letter: char| !letter.is_alphabetic() && !matches!(letter, '\'' | '’'));
    words.chain(field.matches('%')).filter(|word| !word.is_empty()).map(str::to_lowercase)
}

fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

fn mentions(field: &str, list: &str) -> bool {
    words(field).any(|word| is_among(&word, list))
}

fn has_unit(field: &str) -> bool {
    mentions(field, UNITS)
}

/// The unit of a field that has only these `names` and `units`. A number could be a scale, as in `time (1/100 s)`.
fn unit(field: &str, names: &str, units: &[(&str, f64)]) -> Option<f64> {
    let (list, size) = units.iter().copied().find(|(list, _)| mentions(field, list)).unwrap_or(("", 1.0));
    let is_known =
        words(field).all(|word| [names, list, FILLER_WORDS].iter().any(|list| is_among(&word, list)));
    let is_named = mentions(field, names) || !list.is_empty();
    (is_named && is_known && !field.contains(|letter: char| letter.is_ascii_digit())).then_some(size)
}

fn time_unit(field: &str) -> Option<f64> {
    unit(field, TIME_WORDS, &TIME_UNITS)
}

fn speed_unit(field: &str) -> Option<f64> {
    unit(field, SPEED_WORDS, &SPEED_UNITS)
}

fn columns([first, second]: [&str; 2]) -> Option<Columns> {
    [(false, first, second), (true, second, first)].into_iter().find_map(|(speed_is_first, time, speed)| {
        Some(Columns { speed_is_first, per_second: time_unit(time)?, per_speed: speed_unit(speed)? })
    })
}

/// The columns if the line is a header, and `None` if it is a title.
pub(super) fn read(line: &str, separator: char) -> Result<Option<Columns>, String> {
    let pair = |separator| split(line, separator).first_chunk().copied();
    let at_spaces = line.match_indices(' ').take(16).map(|(at, _)| [&line[..at], &line[at..]]);
    let header = SEPARATORS[..4].iter().copied().filter_map(pair).chain(at_spaces).find_map(columns);
    // Between spaces, further columns cannot be told from units.
    let header = header.or_else(|| pair(' ').filter(|_| !has_unit(line)).and_then(columns));
    if header.is_some() || words(line).next().is_none() {
        return Ok(header);
    }
    let is_one_word = |field: &str| {
        words(field.split(['(', '[']).next().unwrap_or_default())
            .filter(|word| !is_among(word, UNITS))
            .count()
            <= 1
    };
    let names_columns = |pair: [&str; 2]| {
        pair.into_iter().any(|field| time_unit(field).or(speed_unit(field)).is_some())
            || pair.into_iter().all(is_one_word)
    };
    let fields = pair(separator).filter(|_| separator != ' ');
    let is_of_time = mentions(line, TIME_WORDS);
    let is_of_units = is_one_word(line) && !line.contains(|letter: char| letter.is_ascii_digit());
    if !(fields.is_some_and(names_columns)
        || (is_of_time && mentions(line, SPEED_WORDS))
        || ((is_of_time || is_of_units) && has_unit(line)))
    {
        Ok(None)
    } else if has_unit(line) {
        Err(format!(
            "{} names another unit: write seconds, milliseconds or minutes, and speeds as factors or percentages",
            quoted(line)
        ))
    } else {
        Err(format!(
            "{} may be a title or a header: start a title with #, and call the columns seconds and speed",
            quoted(line)
        ))
    }
}
