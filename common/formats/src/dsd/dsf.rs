//! The header of a DSF file, version 1.01.

use super::bits::{self, Layout};
use crate::bytes::{Fields, Order};
use crate::chunks::Budget;
use crate::decoder::Opened;
use crate::error::{Result, Warnings, damaged};
use crate::info::check_limits;
use crate::joined::followed_by;
use crate::metadata::tolerate;
use crate::source::Source;
use crate::{Container, Metadata, id3};

/// The speakers of channel types 3 to 7.
const MASKS: [u32; 5] = [0x7, 0x33, 0xF, 0x37, 0x3F];
const BLOCK_BYTES: u32 = 4096;

pub(crate) fn open(mut source: Source, mut metadata: Metadata, warnings: &mut Warnings) -> Result<Opened> {
    let (start, header) = (source.position(), source.take_bytes(92)?);
    let mut fields = Fields::new(&header, Order::Little);
    let (_id_and_size, file_bytes, tag_offset, format_id, _size_and_version) =
        (fields.bytes(12)?, fields.u64()?, fields.u64()?, fields.bytes(4)?, fields.bytes(12)?);
    let (coding, kind, channels, rate_hz) =
        (fields.u32()?, fields.u32()? as usize, fields.u32()? as usize, fields.u32()?);
    let (bits, mut frames, block_bytes, _reserved) =
        (fields.u32()?, fields.u64()?, fields.u32()?, fields.u32()?);
    let (data_id, data_bytes) = (fields.bytes(4)?, fields.u64()?.saturating_sub(12));
    if (format_id, data_id, coding, block_bytes) != (b"fmt ", b"data", 0, BLOCK_BYTES)
        || !matches!(bits, 1 | 8)
    {
        return Err(damaged("its header is not that of DSF 1.01"));
    }
    check_limits(rate_hz, channels)?;
    let (row_frames, row_bytes) = (8 * u64::from(BLOCK_BYTES), u64::from(BLOCK_BYTES) * channels as u64);
    let rows = data_bytes / row_bytes;
    // Blocks past the stated length are audio, unless they are the zeros that fill a file out.
    let surplus =
        source.fork(source.position().saturating_add(frames.div_ceil(row_frames).saturating_mul(row_bytes)));
    let is_blank = surplus
        .map(|mut surplus| surplus.take_bytes(row_bytes))
        .transpose()?
        .is_some_and(|row| row.iter().all(|&byte| byte == 0));
    if frames.div_ceil(row_frames) < rows && !is_blank {
        let held = rows.saturating_mul(row_frames);
        warnings.add(format!("its header states {frames} frames, but {held} follow: all are read"));
        frames = held;
    }
    metadata.channel_mask =
        MASKS.get(kind.wrapping_sub(3)).copied().filter(|mask| mask.count_ones() as usize == channels);
    match source
        .fork(start.saturating_add(tag_offset))
        .filter(|tag| tag_offset > 0 && tag.remaining() > Some(0))
    {
        Some(mut tag) => {
            let size = id3::tag_bytes(tag.peek(10)?).unwrap_or(0);
            Budget::default().spend(size)?;
            tolerate(id3::parse(&tag.take_bytes(size)?, &mut metadata, warnings), "the ID3 tag", warnings)?;
        }
        None if tag_offset > 0 && source.is_pipe() => {
            warnings.add("dropped its ID3 tag, which comes too late in a pipe")
        }
        None => {}
    }
    let mut following =
        source.fork(source.position().saturating_add(data_bytes).max(start.saturating_add(file_bytes)));
    following.take_if(|rest| !rest.peek(4).is_ok_and(|id| id == b"DSD "));
    source.end_after(data_bytes);
    let layout = Layout {
        rate_hz,
        channels,
        block_bytes: BLOCK_BYTES as usize,
        is_lowest_bit_first: bits == 1,
        frames,
    };
    Ok(followed_by(bits::open(source, Container::Dsf, layout, metadata, warnings)?, following))
}
