//! The tags and pictures of iTunes' `ilst` atom, and QuickTime's older text atoms.

use super::atoms::{children, find};
use crate::bytes::{Fields, Order, push_limited};
use crate::chunks::Budget;
use crate::error::{Result, Warnings};
use crate::metadata::{Dialect, Picture, Tag, Text};
use crate::{Metadata, id3};

pub(super) fn parse(movie: &[u8], metadata: &mut Metadata, warnings: &mut Warnings) -> Result<()> {
    let (user_data, mut budget) = (find(movie, "udta").unwrap_or_default(), Budget::default());
    for (id, body) in children(user_data).filter(|(id, _)| id[0] == 0xA9) {
        let mut fields = Fields::new(body, Order::Big);
        let (size, _language) = (fields.u16()?, fields.u16()?);
        if let Ok(text @ [_, ..]) = fields.bytes(size.into()) {
            budget.spend(size.into())?;
            metadata.tags.push(Tag::new(name_of(&id), Text::from_field(text)));
        }
    }
    for meta in [find(user_data, "meta"), find(movie, "meta")].into_iter().flatten() {
        // QuickTime's has no version.
        let meta = if meta.get(4..8) == Some(b"hdlr") { meta } else { meta.get(4..).unwrap_or_default() };
        let keys: Vec<_> =
            children(find(meta, "keys").and_then(|keys| keys.get(8..)).unwrap_or_default()).collect();
        for (id, item) in children(find(meta, "ilst").unwrap_or_default()).filter(|(id, _)| id != b"free") {
            let key = keys.get((u32::from_be_bytes(id) as usize).wrapping_sub(1)).map(|(_, key)| *key);
            let name = match key.or(find(item, "name").and_then(|name| name.get(4..))) {
                Some(name) => String::from_utf8_lossy(&name[..name.len().min(128)]).into(),
                None => name_of(&id),
            };
            for (_, data) in children(item).filter(|(id, _)| id == b"data") {
                budget.spend(data.len() as u64)?;
                parse_value(&id, &name, data, metadata, warnings)?;
            }
        }
    }
    Ok(())
}

fn name_of(id: &[u8; 4]) -> String {
    Dialect::Mp4.name_of(&id.iter().copied().map(char::from).collect::<String>()).into()
}

fn parse_value(
    id: &[u8; 4],
    name: &str,
    data: &[u8],
    metadata: &mut Metadata,
    warnings: &mut Warnings,
) -> Result<()> {
    let mut fields = Fields::new(data, Order::Big);
    let (kind, _locale, value) = (fields.u32()?, fields.u32()?, fields.rest());
    let mut add = |name: &str, value: Text| push_limited(&mut metadata.tags, Tag::new(name, value));
    match (id, kind, value) {
        (b"covr", ..) => push_limited(&mut metadata.pictures, Picture::cover(value)),
        (b"trkn" | b"disk", _, &[_, _, a, b, c, d, ..]) => {
            let total = if id == b"trkn" { "TRACKTOTAL" } else { "DISCTOTAL" };
            let numbers = [(name, u16::from_be_bytes([a, b])), (total, u16::from_be_bytes([c, d]))];
            numbers
                .into_iter()
                .filter(|(_, number)| *number > 0)
                .try_for_each(|(name, number)| add(name, number.to_string().into()))
        }
        (b"gnre", _, &[0, number @ 1..=255]) => add(
            "GENRE",
            id3::numbered_genre(number - 1).map_or(format!("({})", number - 1), String::from).into(),
        ),
        (_, 1, _) => add(name, value.to_vec().into()),
        (_, 0 | 21 | 22, _) if (1..=8).contains(&value.len()) => add(
            name,
            value.iter().fold(0u64, |number, &byte| number << 8 | u64::from(byte)).to_string().into(),
        ),
        _ => {
            warnings.add(format!("dropped the {name} tag, which is not text"));
            Ok(())
        }
    }
}
