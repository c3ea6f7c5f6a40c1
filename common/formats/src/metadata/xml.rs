//! Changes values inside XML and leaves every other byte alone, as recorders' XML is often not well formed.

use std::ops::Range;
use std::str::FromStr;

#[derive(Clone)]
pub(super) struct Xml(pub Vec<u8>);

fn find(bytes: &[u8], from: usize, needle: &str) -> Option<usize> {
    let is_needle = |window: &[u8]| window[0] == needle.as_bytes()[0] && window == needle.as_bytes();
    Some(from + bytes.get(from..)?.windows(needle.len()).position(is_needle)?)
}

/// The content of the first element called `name` that opens at or after `from`.
fn content(bytes: &[u8], mut from: usize, name: &str) -> Option<Range<usize>> {
    let opening = format!("<{name}");
    loop {
        let name_end = find(bytes, from, &opening)? + opening.len();
        from = find(bytes, name_end, ">")? + 1;
        let is_whole_name = bytes[name_end] == b'>' || bytes[name_end].is_ascii_whitespace();
        if is_whole_name && bytes[from - 2] != b'/' {
            return Some(from..find(bytes, from, &format!("</{name}>"))?);
        }
    }
}

/// The value of the first element called `name`.
pub(super) fn value<T: FromStr>(bytes: &[u8], name: &str) -> Option<T> {
    parse(&bytes[content(bytes, 0, name)?])
}

/// The content of every element called `name`.
pub(super) fn contents<'a>(bytes: &'a [u8], name: &'a str) -> impl Iterator<Item = &'a [u8]> {
    std::iter::successors(content(bytes, 0, name), |last| content(bytes, last.end, name))
        .map(|range| &bytes[range])
}

/// What an element's text stands for.
pub(super) fn unescape(text: &str) -> String {
    let letter = |name: &str| match name {
        "amp" => Some('&'),
        "lt" => Some('<'),
        "gt" => Some('>'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        _ => char::from_u32(match name.strip_prefix("#x") {
            Some(digits) => u32::from_str_radix(digits, 16).ok()?,
            None => name.strip_prefix('#')?.parse().ok()?,
        }),
    };
    let mut pieces = text.split('&');
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |text, piece| {
        let (letter, rest) = piece
            .split_once(';')
            .and_then(|(name, rest)| Some((letter(name)?, rest)))
            .unwrap_or(('&', piece));
        format!("{text}{letter}{rest}")
    })
}

fn parse<T: FromStr>(bytes: &[u8]) -> Option<T> {
    str::from_utf8(bytes).ok()?.trim().parse().ok()
}

/// A 64-bit count that iXML stores as two elements. Some writers put all of it in the low one.
pub(super) fn split_count(bytes: &[u8], [high, low]: [&str; 2]) -> Option<u64> {
    (u64::from(value::<u32>(bytes, high).unwrap_or(0)) << 32).checked_add(value(bytes, low)?)
}

impl Xml {
    fn replace_each(
        &mut self,
        next: impl Fn(&[u8], usize) -> Option<Range<usize>>,
        edit: impl Fn(&mut Self),
    ) {
        let (mut edited, mut done) = (Vec::new(), 0);
        while let Some(range) = next(&self.0, done) {
            let mut inner = Self(self.0[range.clone()].to_vec());
            edit(&mut inner);
            edited.extend_from_slice(&self.0[done..range.start]);
            edited.append(&mut inner.0);
            done = range.end;
        }
        self.0.splice(..done, edited);
    }

    /// Edits the content of every element called `name`.
    pub fn within(&mut self, name: &str, edit: impl Fn(&mut Self)) {
        self.replace_each(|bytes, from| content(bytes, from, name), edit);
    }

    /// Maps the value of every element and attribute called `name`, where it parses.
    pub fn map<T: FromStr + PartialEq + Copy + ToString>(&mut self, name: &str, map: impl Fn(T) -> T) {
        let edit = |text: &mut Self| {
            if let Some(old) = parse::<T>(&text.0).filter(|&old| map(old) != old) {
                text.0 = map(old).to_string().into();
            }
        };
        self.within(name, edit);
        let opening = format!("{name}=\"");
        let attribute = |bytes: &[u8], mut from: usize| loop {
            let start = find(bytes, from, &opening)?;
            from = start + opening.len();
            if bytes[..start].last().is_some_and(u8::is_ascii_whitespace) {
                return Some(from..find(bytes, from, "\"")?);
            }
        };
        self.replace_each(attribute, edit);
    }

    /// Maps a count that is stored as a high and a low element.
    pub fn map_split_count(&mut self, names: [&str; 2], map: impl Fn(u64) -> u64) {
        let Some(count) = split_count(&self.0, names).map(map) else { return };
        let [high, low] = names;
        let has_high = value::<u32>(&self.0, high).is_some();
        self.map(high, |_| count >> 32);
        self.map(low, |_| count & 0xFFFF_FFFF);
        if !has_high && count >> 32 > 0 {
            self.remove(high);
            if let Some(range) = content(&self.0, 0, low) {
                // This replaces the low element's closing tag up to its `>`, which then ends the new closing tag.
                let inserted = format!("</{low}><{high}>{}</{high}", count >> 32);
                self.0.splice(range.end..range.end + 2 + low.len(), inserted.bytes());
            }
        }
    }

    /// Removes every element called `name` that has no attributes, and says whether there was one.
    pub fn remove(&mut self, name: &str) -> bool {
        self.remove_if(name, |_| true)
    }

    /// As [`remove`](Self::remove), for the elements that `is_unwanted` picks.
    pub fn remove_if(&mut self, name: &str, is_unwanted: impl Fn(&[u8]) -> bool) -> bool {
        let (opening, closing, length) = (format!("<{name}>"), format!("</{name}>"), self.0.len());
        let element = |bytes: &[u8], from| {
            let start = find(bytes, from, &opening)?;
            Some(start..find(bytes, start, &closing)? + closing.len())
        };
        self.replace_each(element, |element| {
            if is_unwanted(&element.0) {
                element.0.clear();
            }
        });
        self.0.len() < length
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edited(text: &str, edit: impl Fn(&mut Xml)) -> String {
        let mut xml = Xml(text.into());
        edit(&mut xml);
        String::from_utf8(xml.0).unwrap()
    }

    #[test]
    fn only_the_named_values_change() {
        let text = r#"<A/><AB>1</AB><A x="1"> 2 </A><A>n/a</A><B A="3" BA="4"><A>5"#;
        let expected = r#"<A/><AB>1</AB><A x="1">4</A><A>n/a</A><B A="6" BA="4"><A>5"#;
        assert_eq!(edited(text, |xml| xml.map("A", |value: u64| value * 2)), expected);
    }

    #[test]
    fn an_element_does_not_end_with_a_child_whose_name_is_longer() {
        let nested = |xml: &mut Xml| xml.within("A", |inner| inner.map("A_LOW", |_| 2));
        assert_eq!(edited("<A><A_LOW>1</A_LOW></A>", nested), "<A><A_LOW>2</A_LOW></A>");
    }

    #[test]
    fn a_count_that_outgrows_32_bits_gains_its_high_element() {
        let double = |xml: &mut Xml| xml.map_split_count(["HI", "LO"], |count| count * 2);
        assert_eq!(edited("<LO>2147483649</LO>", double), "<LO>2</LO><HI>1</HI>");
        assert_eq!(edited("<HI></HI><LO>2147483649</LO>", double), "<LO>2</LO><HI>1</HI>");
        assert_eq!(edited("<HI>01</HI><LO>2147483649</LO>", double), "<HI>3</HI><LO>2</LO>");
    }
}
