//! The `fmt ` chunk.

use crate::bytes::{Fields, Order, Put};
use crate::error::{Result, damaged, unsupported};
use crate::info::check_limits;
use crate::pcm::{Encoding, Layout};
use crate::{Metadata, OutputSpec};

const PCM: u16 = 1;
const FLOAT: u16 = 3;
const A_LAW: u16 = 6;
const MU_LAW: u16 = 7;
const EXTENSIBLE: u16 = 0xFFFE;

/// An extensible header's subformat GUID, after the four bytes that hold the tag.
const PLAIN_GUID: &[u8; 12] = b"\x00\x00\x10\x00\x80\x00\x00\xAA\x00\x38\x9B\x71";
const B_FORMAT_GUID: &[u8; 12] = b"\x21\x07\xD3\x11\x86\x44\xC8\xC1\xCA\x00\x00\x00";

pub(super) fn parse(body: &[u8], order: Order, metadata: &mut Metadata) -> Result<Layout> {
    if body.len() < 16 {
        return Err(damaged(format!("the `fmt` chunk has {} bytes, of the 16 that it needs", body.len())));
    }
    let mut fields = Fields::new(body, order);
    let (mut tag, channels, rate_hz) = (fields.u16()?, usize::from(fields.u16()?), fields.u32()?);
    let (_bytes_per_second, frame_bytes) = (fields.u32()?, usize::from(fields.u16()?));
    let stated_bits = u32::from(fields.u16()?);
    check_limits(rate_hz, channels)?;

    let mut bits = stated_bits;
    if tag == EXTENSIBLE {
        let (_extension_bytes, valid_bits) = (fields.u16()?, u32::from(fields.u16()?));
        if (1..stated_bits).contains(&valid_bits) {
            bits = valid_bits;
        }
        metadata.channel_mask = Some(fields.u32()?);
        // In RIFX, writers disagree on whether the tag is the first 16 bits or the first 32.
        tag = fields.u16()? | fields.u16()?;
        metadata.is_b_format = fields.bytes(12)?[4..] == B_FORMAT_GUID[4..];
    }

    // The frame's size shows wider containers, such as 24 bits in 32, but some writers get it wrong.
    let least_bytes = stated_bits.div_ceil(8) as usize;
    let is_sound =
        frame_bytes.is_multiple_of(channels) && (least_bytes..=4).contains(&(frame_bytes / channels));
    let sample_bytes = if is_sound { frame_bytes / channels } else { least_bytes };
    let encoding = match tag {
        PCM if sample_bytes == 1 => Encoding::U8,
        PCM if (sample_bytes, bits) == (4, 24) => Encoding::I24Somewhere,
        PCM => Encoding::integer(sample_bytes)?,
        FLOAT => Encoding::float(sample_bytes)?,
        A_LAW => Encoding::ALaw,
        MU_LAW => Encoding::MuLaw,
        _ => {
            let name = match tag {
                0x02 | 0x11 => "ADPCM".into(),
                0x31 => "GSM".into(),
                0x50 | 0x55 => "MPEG".into(),
                _ => format!("format {tag:#06x}"),
            };
            return Err(unsupported(format!("{name} audio in a WAV file is not supported")));
        }
    };
    Ok(Layout { rate_hz, channels, encoding, order, bits })
}

/// The plain header, which every program reads, unless there is a channel mask to state.
pub(super) fn body(spec: &OutputSpec, metadata: &Metadata) -> Vec<u8> {
    let tag = if spec.format.is_float() { FLOAT } else { PCM };
    let (frame_bytes, bits) = (spec.audio_bytes(1), spec.format.bits() as u16);
    let bytes_per_second = u32::try_from(spec.audio_bytes(spec.rate_hz.into())).unwrap_or(u32::MAX);
    let mut body = Vec::new();
    body.le16(if metadata.channel_mask.is_some() { EXTENSIBLE } else { tag });
    body.le16(spec.channels as u16)
        .le32(spec.rate_hz)
        .le32(bytes_per_second)
        .le16(frame_bytes as u16)
        .le16(bits);
    if let Some(mask) = metadata.channel_mask {
        let guid = if metadata.is_b_format { B_FORMAT_GUID } else { PLAIN_GUID };
        body.le16(22).le16(bits).le32(mask).le32(tag.into()).put(guid);
    } else if tag != PCM {
        body.le16(0);
    }
    body
}
