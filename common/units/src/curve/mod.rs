//! Reads `seconds,speed` rows as people and spreadsheets write them, and guesses at nothing.

mod fields;
mod heading;

use resinc_engine::limits::{MAX_RATIO, MAX_SPEED};

use self::fields::{number, quoted, starts_as_number};
use self::heading::Columns;

/// About 116 days. A time beyond is in the wrong unit.
const MAX_TIME_S: f64 = 1e7;

/// Reads a file of `seconds,speed` rows. There is one at least, and the times never fall. An error names its line.
pub fn parse_speed_curve(bytes: &[u8]) -> Result<Vec<(f64, f64)>, String> {
    let text = decode(bytes).replace("\r\n", "\n").replace('\u{2212}', "-");
    if text.contains('\0') {
        return Err("it is not text: write rows of seconds,speed, or save the sheet as CSV".into());
    }
    let lines = text.split(['\n', '\r']).map(fields::content);
    let mut table = Table { separator: fields::separator(lines.clone()), ..Table::default() };
    let (mut last_row_line, mut doubt) = (0, None);
    for (line, number) in lines.zip(1..) {
        let (fields, at_line) =
            (fields::split(line, table.separator), |cause| format!("line {number}: {cause}"));
        if fields.is_empty() || line.starts_with("sep=") {
            continue;
        } else if table.rows.is_empty() && is_heading(line, &fields, table.separator) {
            // A doubtful line is a title after all if a clear header follows it.
            match heading::read(line, table.separator) {
                Ok(Some(columns)) => (table.columns, doubt) = (columns, None),
                Ok(None) => {}
                Err(cause) => doubt = Some(at_line(cause)),
            }
        } else {
            doubt.take().map_or_else(|| table.read_row(line, fields).map_err(at_line), Err)?;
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
    separator: char,
    columns: Columns,
    /// A number with a decimal point, and one with a decimal comma, if any was seen.
    decimal_examples: [Option<String>; 2],
}

impl Table {
    fn read_row(&mut self, line: &str, mut fields: Vec<&str>) -> Result<(), String> {
        // Further columns may hold notes, but not numbers: `1,5,0,25` may be two values with decimal commas.
        if !fields.iter().skip(2).any(|field| starts_as_number(field)) {
            fields.truncate(2);
        }
        let [first, second] = fields[..] else {
            let hint = match fields.len() {
                3.. if self.separator == ',' => "; with decimal commas, put a semicolon between them",
                1 if line
                    .contains(|letter| letter != self.separator && fields::SEPARATORS.contains(&letter)) =>
                {
                    "; use one separator in the whole file"
                }
                _ => "",
            };
            return Err(format!("{} is not two values, seconds and speed{hint}", quoted(line)));
        };
        let (first, second) = (self.read_number(first)?, self.read_number(second)?);
        let (time_s, speed) = if self.columns.speed_is_first { (second, first) } else { (first, second) };
        let (time_s, speed) = (time_s / self.columns.per_second, speed / self.columns.per_speed);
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

/// Whether the line is words, and not a row of numbers with a typing mistake or another separator in it.
fn is_heading(line: &str, fields: &[&str], separator: char) -> bool {
    let is_row = |separator| matches!(fields::split(line, separator)[..], [first, second, ..] if starts_as_number(first) && starts_as_number(second));
    let has_number = match fields {
        // Between spaces a title may hold a number, as `Take 2` does.
        [first, second] if separator == ' ' => {
            number(first).is_some() && second.len() == 1 || number(second).is_some() && first.len() == 1
        }
        _ if separator == ' ' => false,
        _ => fields.iter().any(|field| number(field).is_some()),
    };
    !has_number && !fields::SEPARATORS.into_iter().any(is_row)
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
            "speed seconds\n1 0\n-0.25 1.5",
            "seconds,speed,note\n0,1,\"intro; slow\"\n1.5,-0.25,a|b\tc",
            "0,1,intro; slow\n1.5,-0.25",
            "Intro, slow\nplayback rate;time [s]\n1;0\n-0,25;1,5",
            "time (msec),speed\n0,1\n1500,-0.25",
            "time_ms speed %\n0 100\n1500 -25",
            "time,,speed\n-,,-\n0,,1\n1.5,,-0.25",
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
            ("\u{19},0", "line 1", "\"\\u{19}\" is not a number"),
            ("0,1\n1,nan", "line 2", "not a number"),
            ("0,1\n1,", "line 2", "not two values"),
            ("2,1\n1,1", "line 2", "goes back"),
            ("-1,1", "line 1", "outside 0"),
            ("0,17", "line 1", "outside -16"),
            ("seconds,pitch in cents\n0,1", "line 1", "another unit"),
            ("time (beats),speed\n0,1", "line 1", "another unit"),
            ("time speed (st)\n0 1", "line 1", "another unit"),
            ("time,speed\nbars,x\n0,1", "line 2", "another unit"),
            ("time (jiffies),speed\n0,1", "line 1", "call the columns"),
            ("foo,bar\n0,1", "line 1", ""),
            ("0;1\n2,5", "line 2", "one separator"),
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
