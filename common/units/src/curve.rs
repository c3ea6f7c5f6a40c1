//! Reads `seconds,speed` rows as people and spreadsheets write them, and guesses at nothing.

use resinc_engine::limits::{MAX_RATIO, MAX_SPEED};

/// About 116 days. A time beyond is in the wrong unit.
const MAX_TIME_S: f64 = 1e7;

/// Reads a file of `seconds,speed` rows. There is one at least, and the times never fall. An error names its line.
pub fn parse_speed_curve(bytes: &[u8]) -> Result<Vec<(f64, f64)>, String> {
    let text = decode(bytes).replace("\r\n", "\n").replace('\u{2212}', "-");
    if text.contains('\0') {
        return Err("it is not text: write rows of seconds,speed, or save the sheet as CSV".into());
    }
    let mut table = Table::default();
    let mut last_row_line = 0;
    for (line, number) in text.split(['\n', '\r']).zip(1..) {
        let rows_before = table.rows.len();
        table.read_line(line).map_err(|cause| format!("line {number}: {cause}"))?;
        if table.rows.len() > rows_before {
            last_row_line = number;
        }
    }
    match table.rows.last() {
        None => Err("there are no rows of seconds,speed".into()),
        Some(&(_, speed)) if speed != 0.0 && speed.abs() < 1.0 / f64::from(MAX_RATIO) => Err(format!(
            "line {last_row_line}: the last speed is held, and {speed} would go on almost for ever: write 0 to stop"
        )),
        Some(_) => Ok(table.rows),
    }
}

/// UTF-16 if it has a byte-order mark. Anything else is read as UTF-8, since the numbers are ASCII in any case.
fn decode(bytes: &[u8]) -> String {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().map(|pair| unit(*pair)).collect::<Vec<_>>())
    };
    match bytes {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => String::from_utf8_lossy(rest).into(),
    }
}

#[derive(Default)]
struct Table {
    rows: Vec<(f64, f64)>,
    speed_is_first: bool,
    /// A number with a decimal point, and one with a decimal comma, if any was seen.
    decimal_examples: [Option<String>; 2],
}

impl Table {
    fn read_line(&mut self, line: &str) -> Result<(), String> {
        let line = without_comment(line).trim_matches(is_blank);
        let mut fields = split(line);
        if fields.is_empty() {
            return Ok(());
        }
        if self.rows.is_empty() && is_heading(&fields) {
            return self.read_heading(&fields);
        }
        // Further columns may hold notes, but not numbers: `1,5,0,25` may be two values with decimal commas.
        if !fields.iter().skip(2).any(|field| starts_as_number(field)) {
            fields.truncate(2);
        }
        let [first, second] = fields[..] else {
            let is_ambiguous = fields.len() > 2 && !line.contains([';', '\t']);
            let hint = if is_ambiguous { "; with decimal commas, put a semicolon between them" } else { "" };
            return Err(format!("{} is not two values, seconds and speed{hint}", quoted(line)));
        };
        let (first, second) = (self.read_number(first)?, self.read_number(second)?);
        let (time_s, speed) = if self.speed_is_first { (second, first) } else { (first, second) };
        if !(0.0..=MAX_TIME_S).contains(&time_s) {
            return Err(format!("a time of {time_s} s is outside 0 to {MAX_TIME_S} s"));
        }
        if speed.abs() > MAX_SPEED {
            return Err(format!("a speed of {speed} is outside -{MAX_SPEED} to {MAX_SPEED}"));
        }
        if let Some((earlier_s, _)) = self.rows.last().filter(|(earlier_s, _)| *earlier_s > time_s) {
            return Err(format!("the time goes back from {earlier_s} s to {time_s} s"));
        }
        self.rows.push((time_s, speed));
        Ok(())
    }

    /// A header may put the columns the other way round, but may not change their units.
    fn read_heading(&mut self, fields: &[&str]) -> Result<(), String> {
        let [first, second, ..] = fields else { return Ok(()) };
        let is_time = |field| has_word(field, &["seconds", "second", "secs", "sec", "s", "time", "t"]);
        let is_speed = |field| has_word(field, &["speed"]);
        self.speed_is_first = is_speed(first) && !is_time(first) && is_time(second);
        let column_words = ["speed", "playback", "tape", "ratio", "factor", "x"];
        if self.speed_is_first && !words(first).all(|word| column_words.contains(&&*word)) {
            return Err(format!("{} may be a title or a column: start a title with #", quoted(first)));
        }

        let other_units =
            ["ms", "milliseconds", "minutes", "frames", "samples", "percent", "semitones", "cents"];
        let is_named = |field| is_time(field) || is_speed(field);
        let has_other_unit = |field| {
            let is_column = is_named(field) || words(field).count() <= 1 || is_time(first);
            is_column && (has_word(field, &other_units) || field.contains('%'))
        };
        match [*first, *second].into_iter().find(|field| has_other_unit(field)) {
            Some(field) if is_named(first) || is_named(second) => Err(format!(
                "{} names another unit: write seconds, and speeds where 1 is normal",
                quoted(field)
            )),
            _ => Ok(()),
        }
    }

    fn read_number(&mut self, field: &str) -> Result<f64, String> {
        let value = number(field).ok_or_else(|| format!("{} is not a number", quoted(field)))?;
        for (mark, example) in ['.', ','].into_iter().zip(&mut self.decimal_examples) {
            if field.contains(mark) {
                *example = Some(field.into());
            }
        }
        match &self.decimal_examples {
            [Some(point), Some(comma)] => Err(format!(
                "{point} and {comma} are ambiguous together: use one decimal mark, and no thousands separator"
            )),
            _ => Ok(value),
        }
    }
}

fn words(field: &str) -> impl Iterator<Item = String> {
    let words = field.split(|letter: char| !letter.is_alphabetic() && !matches!(letter, '\'' | '’'));
    words.filter(|word| !word.is_empty()).map(str::to_lowercase)
}

fn has_word(field: &str, wanted: &[&str]) -> bool {
    words(field).any(|word| wanted.contains(&&*word))
}

/// Whether the fields are words, and not a row of numbers with a typing mistake in it.
fn is_heading(fields: &[&str]) -> bool {
    match fields {
        [first, second] => {
            !(number(first).is_some()
                || number(second).is_some()
                || fields.iter().all(|field| starts_as_number(field)))
        }
        _ => !fields.iter().any(|field| number(field).is_some()),
    }
}

fn starts_as_number(field: &str) -> bool {
    field.trim_start_matches(['+', '-', '.']).starts_with(|first: char| first.is_ascii_digit())
}

/// A spreadsheet's error, such as `#DIV/0!` or `#N/A`, starts no comment.
fn without_comment(line: &str) -> &str {
    let Some((before, comment)) = line.split_once('#') else { return line };
    let word = comment.split([',', ';', '\t', '"']).next().unwrap_or_default();
    let is_error = word.starts_with(char::is_uppercase)
        && !word.contains(char::is_lowercase)
        && (word.contains('/') || word.ends_with(['!', '?']));
    if is_error { line } else { before }
}

fn number(field: &str) -> Option<f64> {
    field.replace(',', ".").parse().ok().filter(|value: &f64| value.is_finite())
}

/// The fields of a line, without quotes, and without the empty columns on either side.
fn split(line: &str) -> Vec<&str> {
    let outside_quotes = |is_separator: &dyn Fn(char) -> bool| {
        let mut is_quoted = false;
        let ends_field = |letter| {
            is_quoted ^= letter == '"';
            !is_quoted && is_separator(letter)
        };
        let fields = line
            .split(ends_field)
            .map(|field| field.trim_matches(|letter| is_blank(letter) || letter == '"'));
        fields.collect::<Vec<_>>()
    };
    let mut fields = match [';', '\t', '|', ','].into_iter().find(|&separator| line.contains(separator)) {
        Some(separator) => outside_quotes(&|letter| letter == separator),
        None => outside_quotes(&is_blank),
    };
    fields.retain(|field| !field.is_empty());
    // With no separator but spaces, anything other than two numbers is one phrase.
    if !line.contains([';', '\t', '|', ',']) && !fields.iter().all(|field| number(field).is_some()) {
        return vec![line];
    }
    fields
}

fn is_blank(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

fn quoted(text: &str) -> String {
    const MOST_LETTERS: usize = 40;
    let cut = if text.chars().nth(MOST_LETTERS).is_some() { "..." } else { "" };
    format!("\"{}{cut}\"", text.chars().take(MOST_LETTERS).collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_reads_the_same() {
        let spellings = [
            "0,1\n1.5,-0.25\n",
            "\u{feff}Tape stop, take 2\r\n\r\nseconds,speed\r\n0,1\r\n\r\n1.5,-0.25",
            "2024 mix\rtime (s)\tspeed\r0\t1\r1,5\t\u{2212}0,25\r",
            "sep=;\nZeit;Tempo;\n0;1;\n;;\n1,5;-0,25;\n",
            "\"0\",\"1\"\n\"1,5\",\"-0,25\"\n",
            "Speed curve, Tom's mix\n0,1\n1.5,-0.25",
            "Speed ramp, down to 50%\n0,1\n1.5,-0.25",
            "# by hand\n 0   1 # start\n15e-1  -.25\n",
            "speed, seconds, note\n+1, 0, verse 2\n-0.25, 1.5,\n",
        ];
        for text in spellings {
            let utf16: Vec<u8> =
                [0xFEFF].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
            for bytes in [text.as_bytes(), &utf16] {
                assert_eq!(parse_speed_curve(bytes), Ok(vec![(0.0, 1.0), (1.5, -0.25)]), "{text}");
            }
        }
    }

    #[test]
    fn a_doubtful_row_is_named() {
        let cases = [
            ("0,1\n\n1,5,0,25", "line 3", "semicolon"),
            ("0;0,5\n1.000;1", "line 2", "ambiguous"),
            ("0,1.o\n1,1", "line 1", "not a number"),
            ("O,1\n1,1", "line 1", "not a number"),
            ("0s,1x\n1,1", "line 1", "not a number"),
            ("0,1\nend,now", "line 2", "not a number"),
            ("0,1\n#DIV/0!,2", "line 2", "not a number"),
            ("0,1\n1,nan", "line 2", "not a number"),
            ("0,1\n1,", "line 2", "not two values"),
            ("2,1\n1,1", "line 2", "goes back"),
            ("-1,1", "line 1", "outside 0"),
            ("0,17", "line 1", "outside -16"),
            ("time (ms),speed\n0,1", "line 1", "another unit"),
            ("seconds,pitch in cents\n0,1", "line 1", "another unit"),
            ("frames,speed\n0,1", "line 1", "another unit"),
            ("Speed curve, time in seconds\n0,1", "line 1", "may be a title"),
            ("RIFF\0\0WAVE", "", "not text"),
            ("0,1\n1,1e-9\n\n", "line 2", "for ever"),
            ("seconds,speed\n", "", "no rows"),
        ];
        for (text, line, cause) in cases {
            let error = parse_speed_curve(text.as_bytes()).unwrap_err();
            assert!(error.starts_with(line) && error.contains(cause), "{text}: {error}");
        }
    }
}
