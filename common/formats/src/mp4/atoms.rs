//! The nested boxes that an MP4 file is made of.

use crate::bytes::{Fields, Order};
use crate::error::{Result, damaged, unsupported};
use crate::source::Source;

/// The index of a day of video is less than half of this.
const MOST_INDEX_BYTES: u64 = 256 << 20;

/// An atom's id, the size of its header, and that of its body, which is `u64::MAX` if it runs to the end.
fn parse_header(bytes: &[u8]) -> Option<([u8; 4], usize, u64)> {
    let mut fields = Fields::new(bytes, Order::Big);
    let (size, id) = (fields.u32().ok()?, fields.array().ok()?);
    match size {
        0 => Some((id, 8, u64::MAX)),
        1 => Some((id, 16, fields.u64().ok()?.checked_sub(16)?)),
        _ => Some((id, 8, size.checked_sub(8)?.into())),
    }
}

/// The id and the size of the next atom, at whose body it leaves `source`.
pub(super) fn next_header(source: &mut Source) -> Result<Option<([u8; 4], u64)>> {
    let Some((id, header_bytes, size)) = parse_header(source.peek(16)?) else { return Ok(None) };
    source.skip(header_bytes as u64)?;
    Ok(Some((id, size)))
}

pub(super) fn opens_file(header: &[u8; 8]) -> bool {
    header.starts_with(&[0; 3]) && header.ends_with(b"ftyp")
}

pub(super) fn read_index(source: &mut Source, size: u64) -> Result<Vec<u8>> {
    if size.min(source.remaining().unwrap_or(size)) > MOST_INDEX_BYTES {
        return Err(unsupported(format!("its index is past the limit of {} MiB", MOST_INDEX_BYTES >> 20)));
    }
    Ok(source.take_bytes(size)?)
}

/// The id and body of each atom in `bytes`. The last may be cut short.
pub(super) fn children(mut bytes: &[u8]) -> impl Iterator<Item = ([u8; 4], &[u8])> {
    std::iter::from_fn(move || {
        let (id, header_bytes, size) = parse_header(bytes)?;
        bytes = &bytes[header_bytes..];
        Some((id, bytes.split_off(..size.min(bytes.len() as u64) as usize)?))
    })
}

/// The body of the first atom at a path such as `mdia/hdlr`.
pub(super) fn find<'a>(bytes: &'a [u8], path: &str) -> Option<&'a [u8]> {
    path.split('/')
        .try_fold(bytes, |bytes, name| Some(children(bytes).find(|(id, _)| id == name.as_bytes())?.1))
}

pub(super) fn need<'a>(bytes: &'a [u8], path: &str) -> Result<&'a [u8]> {
    find(bytes, path).ok_or_else(|| damaged(format!("it has no `{path}` atom")))
}

/// The version, the flags and the other fields of an atom that has them.
pub(super) fn versioned(body: &[u8]) -> Result<(u32, u32, Fields<'_>)> {
    let mut fields = Fields::new(body, Order::Big);
    let word = fields.u32()?;
    Ok((word >> 24, word & 0xFF_FFFF, fields))
}

/// The field after a header's two dates: the ticks in a second in `mvhd` and `mdhd`, and the id in `tkhd`.
pub(super) fn after_dates(body: &[u8]) -> Result<u32> {
    let (version, _, mut fields) = versioned(body)?;
    fields.bytes(if version == 1 { 16 } else { 8 })?;
    fields.u32()
}
