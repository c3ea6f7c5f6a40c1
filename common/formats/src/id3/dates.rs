//! Before version 2.4, a date is three frames: the year, `DDMM` and `HHMM`.

use crate::metadata::Tag;

fn is_four_digits(text: &str) -> bool {
    text.len() == 4 && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Makes them one `DATE` tag, in the form of ISO 8601.
pub(super) fn join(tags: &mut Vec<Tag>) {
    let digits = |name| {
        let index = tags.iter().position(|tag| tag.is(name) && is_four_digits(&tag.value.decoded()))?;
        Some((index, tags[index].value.decoded().into_owned()))
    };
    let (Some((index, year)), Some((day_index, day))) = (digits("DATE"), digits("TDAT")) else { return };
    let (time_index, time) = digits("TIME").unzip();
    let time = time.map_or(String::new(), |time| format!("T{}:{}", &time[..2], &time[2..]));
    tags[index].value = format!("{year}-{}-{}{time}", &day[2..], &day[..2]).into();
    let mut indices = 0..;
    tags.retain(|_| indices.next().is_some_and(|index| index != day_index && Some(index) != time_index));
}

/// The frames for a whole date, if that is what `text` is.
pub(super) fn split(text: &str) -> Option<Vec<(&'static [u8; 4], String)>> {
    let frames = match text.split(['-', 'T', ':']).collect::<Vec<_>>()[..] {
        [year, month, day] => vec![(b"TYER", year.into()), (b"TDAT", [day, month].concat())],
        [year, month, day, hour, minute] => {
            vec![(b"TYER", year.into()), (b"TDAT", [day, month].concat()), (b"TIME", [hour, minute].concat())]
        }
        _ => return None,
    };
    frames.iter().all(|(_, digits)| is_four_digits(digits)).then_some(frames)
}
