//! The APE tag that may end an MP3 file.

use super::Metadata;
use super::bytes::{Fields, Order, push_limited};
use super::chunks::Budget;
use super::error::{Result, Warnings};
use super::metadata::{Picture, Tag, tolerate};
use super::source::Source;

const FOOTER_BYTES: u64 = 32;

/// Reads the tag that ends at byte `end`, where the file has no value of the same name yet.
pub(super) fn read(
    source: &Source,
    end: u64,
    metadata: &mut Metadata,
    warnings: &mut Warnings,
) -> Result<()> {
    let last = |bytes: u64| match source.fork(end.saturating_sub(bytes)) {
        Some(mut fork) => fork.take_bytes(bytes),
        None => Ok(Vec::new()),
    };
    let footer = last(FOOTER_BYTES)?;
    let Some(fields @ [_, _, _, _, _, _, _, _, _, _, _, _, ..]) = footer.strip_prefix(b"APETAGEX") else {
        return Ok(());
    };
    let mut fields = Fields::new(&fields[4..], Order::Little);
    let (size, count) = (u64::from(fields.u32()?).min(end), fields.u32()?);
    Budget::default().spend(size)?;
    tolerate(parse_items(&last(size)?, count, metadata), "the APE tag", warnings)
}

fn parse_items(items: &[u8], count: u32, metadata: &mut Metadata) -> Result<()> {
    let (mut fields, known) = (Fields::new(items, Order::Little), metadata.tags.len().min(256));
    for _ in 0..count {
        let (size, flags) = (fields.u32()?, fields.u32()?);
        let key = String::from_utf8_lossy(fields.terminated()).to_ascii_uppercase();
        let mut value = Fields::new(fields.bytes(size as usize)?, Order::Little);
        let name = match key.as_str() {
            "YEAR" => "DATE",
            "TRACK" => "TRACKNUMBER",
            "DISC" => "DISCNUMBER",
            "ALBUM ARTIST" => "ALBUMARTIST",
            other => other,
        };
        if name.starts_with("COVER ART") {
            let _file_name = value.terminated();
            push_limited(&mut metadata.pictures, Picture::cover(value.rest()))?;
        } else if flags & 6 == 0 && name.len() < 256 && !metadata.tags[..known].iter().any(|tag| tag.is(name))
        {
            while !value.rest().is_empty() {
                push_limited(&mut metadata.tags, Tag::new(name, value.terminated().to_vec()))?;
            }
        }
    }
    Ok(())
}
