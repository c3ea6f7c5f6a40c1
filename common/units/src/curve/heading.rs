//! The lines of words above a curve's rows. A header is read if every word of it is known, and refused if not.

use super::fields::{SEPARATORS, quoted, split};

const TIME_WORDS: &str =
    "time times t s sec secs second seconds zeit sekunden temps secondes tiempo segundos";
const SPEED_WORDS: &str =
    "speed speeds x ratio factor multiplier rate value tempo geschwindigkeit vitesse velocidad";
const FILLER_WORDS: &str = "in output out playback play tape elapsed relative";
const OTHER_UNITS: &str = "ms msec msecs millis millisecond milliseconds us µs microseconds ns min mins minute minutes h \
    hours frame frames sample samples beat beats bar bars ticks percent pct st semitones ct cents octaves bpm hz rpm db";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Column {
    Time,
    Speed,
}

fn words(field: &str) -> impl Iterator<Item = String> {
    let words = field.split(|letter: char| !letter.is_alphabetic() && !matches!(letter, '\'' | '’'));
    words.filter(|word| !word.is_empty()).map(str::to_lowercase)
}

fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

fn mentions(field: &str, list: &str) -> bool {
    words(field).any(|word| is_among(&word, list))
}

fn has_other_unit(field: &str) -> bool {
    mentions(field, OTHER_UNITS) || field.contains('%')
}

/// What a field names, if it says nothing else. A number in it could be a scale, as in `time (1/100 s)`.
fn column(field: &str) -> Option<Column> {
    let says_only = |list| {
        mentions(field, list)
            && words(field).all(|word| is_among(&word, list) || is_among(&word, FILLER_WORDS))
    };
    let (column, _) = [(Column::Time, TIME_WORDS), (Column::Speed, SPEED_WORDS)]
        .into_iter()
        .find(|(_, list)| says_only(list))?;
    (!field.contains(|letter: char| letter == '%' || letter.is_ascii_digit())).then_some(column)
}

/// The first column if the line is a header, and `None` if it is a title.
pub(super) fn read(line: &str, separator: char) -> Result<Option<Column>, String> {
    let pair = |separator| split(line, separator).first_chunk().copied();
    let at_spaces = line.match_indices(' ').take(16).map(|(at, _)| [&line[..at], &line[at..]]);
    let mut pairs = SEPARATORS.into_iter().filter_map(pair).chain(at_spaces);
    if let Some([first, _]) =
        pairs.find(|pair| matches!(pair.map(column), [Some(first), Some(second)] if first != second))
        && !words(line).take(6).any(|word| is_among(&word, OTHER_UNITS))
    {
        return Ok(column(first));
    }
    let is_one_word = |field: &str| {
        words(field.split(['(', '[']).next().unwrap_or_default())
            .filter(|word| !is_among(word, OTHER_UNITS))
            .count()
            <= 1
    };
    let names_columns = |pair: [&str; 2]| {
        pair.into_iter().any(|field| column(field).is_some()) || pair.into_iter().all(is_one_word)
    };
    let fields = pair(separator).filter(|_| separator != ' ');
    let is_of_time = mentions(line, TIME_WORDS);
    let is_of_units = is_one_word(line) && !line.contains(|letter: char| letter.is_ascii_digit());
    if !(fields.is_some_and(names_columns)
        || (is_of_time && mentions(line, SPEED_WORDS))
        || ((is_of_time || is_of_units) && has_other_unit(line)))
    {
        Ok(None)
    } else if has_other_unit(line) {
        Err(format!("{} names another unit: write seconds, and speeds where 1 is normal", quoted(line)))
    } else {
        Err(format!(
            "{} may be a title or a header: start a title with #, and call the columns seconds and speed",
            quoted(line)
        ))
    }
}
