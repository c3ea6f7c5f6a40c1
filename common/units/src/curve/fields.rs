//! Cuts the lines of a speed curve into fields. One separator holds for the whole file.

use crate::text::printable;

/// In the order in which they are tried. A space stands for any run of blanks.
pub(super) const SEPARATORS: [char; 5] = [';', '\t', '|', ',', ' '];

/// The separator of the first line that opens with two numbers.
pub(super) fn separator<'a>(mut lines: impl Iterator<Item = &'a str> + Clone) -> char {
    let opens_with_numbers = |line, separator| matches!(split(line, separator)[..], [first, second, ..] if number(first).and(number(second)).is_some());
    let by_numbers = lines
        .clone()
        .find_map(|line| SEPARATORS.into_iter().find(|&separator| opens_with_numbers(line, separator)));
    let by_presence =
        || lines.find_map(|line| SEPARATORS[..4].iter().copied().find(|&separator| line.contains(separator)));
    by_numbers.or_else(by_presence).unwrap_or(',')
}

/// The fields of a line, without quotes, and without the empty ones.
pub(super) fn split(line: &str, separator: char) -> Vec<&str> {
    let mut is_quoted = false;
    let ends_field = |letter| {
        is_quoted ^= letter == '"';
        !is_quoted && (letter == separator || (separator == ' ' && is_blank(letter)))
    };
    let fields =
        line.split(ends_field).map(|field| field.trim_matches(|letter| is_blank(letter) || letter == '"'));
    fields.filter(|field| !field.is_empty()).collect()
}

/// A line without its comment. A spreadsheet's error, such as `#DIV/0!` or `#N/A`, starts none.
pub(super) fn content(line: &str) -> &str {
    let (before, comment) = line.split_once('#').unwrap_or((line, ""));
    let word = comment.split([',', ';', '\t', '"']).next().unwrap_or_default();
    let is_error = word.starts_with(char::is_uppercase)
        && !word.contains(char::is_lowercase)
        && (word.contains('/') || word.ends_with(['!', '?']));
    if is_error { line } else { before }.trim_matches(is_blank)
}

pub(super) fn number(field: &str) -> Option<f64> {
    field.replace(',', ".").parse().ok().filter(|value: &f64| value.is_finite())
}

pub(super) fn starts_as_number(field: &str) -> bool {
    field.trim_start_matches(['+', '-', '.']).starts_with(|first: char| first.is_ascii_digit())
}

fn is_blank(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

/// Text for a message, cut to a readable length.
pub(super) fn quoted(text: &str) -> String {
    const MOST_LETTERS: usize = 40;
    let cut = if text.chars().nth(MOST_LETTERS).is_some() { "..." } else { "" };
    format!("\"{}{cut}\"", printable(&String::from_iter(text.chars().take(MOST_LETTERS))))
}
