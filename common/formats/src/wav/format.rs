//! The `fmt ` chunk.

use crate::bytes::{Fields, Order, Put};
use crate::codecs::{Coding, adpcm};
use crate::error::{Result, Warnings, damaged, needs_ffmpeg};
use crate::info::check_limits;
use crate::pcm::{Encoding, Layout};
use crate::speakers::plain_mask;
use crate::{Metadata, OutputSpec};

const PCM: u16 = 1;
const FLOAT: u16 = 3;
const A_LAW: u16 = 6;
const MU_LAW: u16 = 7;
const EXTENSIBLE: u16 = 0xFFFE;

/// An extensible header's subformat GUID, after the four bytes that hold the tag.
const PLAIN_GUID: &[u8; 12] = b"\x00\x00\x10\x00\x80\x00\x00\xAA\x00\x38\x9B\x71";
const B_FORMAT_GUID: &[u8; 12] = b"\x21\x07\xD3\x11\x86\x44\xC8\xC1\xCA\x00\x00\x00";

/// How the audio chunk is coded.
pub(crate) enum Format {
    Pcm(Layout),
    /// With the size of a block.
    Blocks(Coding, u64),
    Mpeg,
}

pub(crate) fn parse(
    body: &[u8],
    order: Order,
    metadata: &mut Metadata,
    warnings: &mut Warnings,
) -> Result<Format> {
    if body.len() < 16 {
        return Err(damaged(format!("the `fmt` chunk has {} bytes, of the 16 that it needs", body.len())));
    }
    let mut fields = Fields::new(body, order);
    let (mut tag, channels, rate_hz) = (fields.u16()?, usize::from(fields.u16()?), fields.u32()?);
    let (bytes_per_second, frame_bytes) = (u64::from(fields.u32()?), usize::from(fields.u16()?));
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

    let adpcm =
        |kind| Ok(Format::Blocks(adpcm::coding(kind, rate_hz, channels, frame_bytes)?, frame_bytes as u64));
    let name = match (tag, stated_bits) {
        (PCM | FLOAT | A_LAW | MU_LAW, _) => None,
        (0x02, 4) => return adpcm(adpcm::Kind::Microsoft),
        (0x11, 4) => return adpcm(adpcm::Kind::Ima),
        (0x50 | 0x55, _) => return Ok(Format::Mpeg),
        (0x02 | 0x11, _) => Some(format!("{stated_bits}-bit ADPCM")),
        (0x31, _) => Some("GSM".into()),
        (0x92 | 0x2000, _) => Some("AC-3".into()),
        (0x160..=0x163, _) => Some("WMA".into()),
        _ => Some(format!("format {tag:#06x}")),
    };
    if let Some(name) = name {
        return Err(needs_ffmpeg(format!("{name} in a WAV file")));
    }

    // The frame's size shows wider containers, such as 24 bits in 32, but some writers get it wrong.
    // The bytes in a second then tell which field to believe.
    let least_bytes = stated_bits.div_ceil(8) as usize;
    let second_of = |sample_bytes: usize| u64::from(rate_hz) * (channels * sample_bytes) as u64;
    let is_wider = frame_bytes.is_multiple_of(channels)
        && (least_bytes..=4).contains(&(frame_bytes / channels))
        && bytes_per_second != second_of(least_bytes)
        && matches!(tag, PCM | FLOAT);
    let sample_bytes = if is_wider { frame_bytes / channels } else { least_bytes };
    let is_odd = (frame_bytes != 0 && frame_bytes != channels * sample_bytes)
        || (is_wider && sample_bytes > least_bytes && bits <= 16);
    if is_odd || ![0, second_of(sample_bytes).min(u32::MAX.into())].contains(&bytes_per_second) {
        warnings.add(format!(
            "its header disagrees with itself ({stated_bits} bits, a block align of {frame_bytes}, {bytes_per_second} \
             bytes a second): it is read as {rate_hz} Hz, {channels} ch, {sample_bytes} bytes a sample"
        ));
    }
    let encoding = match tag {
        PCM if sample_bytes == 1 => Encoding::U8,
        PCM if (sample_bytes, bits) == (4, 24) => Encoding::I24Somewhere,
        PCM => Encoding::integer(sample_bytes)?,
        FLOAT => Encoding::float(sample_bytes)?,
        A_LAW => Encoding::ALaw,
        _ => Encoding::MuLaw,
    };
    Ok(Format::Pcm(Layout { rate_hz, channels, encoding, order, bits }))
}

/// The mask to state in an extensible header. Ordinary mono and stereo get the plain one, which every program reads.
fn stated_mask(channels: usize, metadata: &Metadata) -> Option<u32> {
    let mask = metadata.channel_mask.unwrap_or(0);
    let is_plain =
        plain_mask(channels).is_some_and(|plain| mask == 0 || mask == plain) && !metadata.is_b_format;
    (!is_plain).then_some(mask)
}

pub(super) fn body(spec: &OutputSpec, metadata: &Metadata) -> Vec<u8> {
    let tag = if spec.format.is_float() { FLOAT } else { PCM };
    let (frame_bytes, bits) = (spec.audio_bytes(1), spec.format.bits() as u16);
    let bytes_per_second = u32::try_from(spec.audio_bytes(spec.rate_hz.into())).unwrap_or(u32::MAX);
    let (mut body, mask) = (Vec::new(), stated_mask(spec.channels, metadata));
    body.le16(if mask.is_some() { EXTENSIBLE } else { tag });
    body.le16(spec.channels as u16)
        .le32(spec.rate_hz)
        .le32(bytes_per_second)
        .le16(frame_bytes as u16)
        .le16(bits);
    if let Some(mask) = mask {
        let guid = if metadata.is_b_format { B_FORMAT_GUID } else { PLAIN_GUID };
        body.le16(22).le16(bits).le32(mask).le32(tag.into()).put(guid);
    } else if tag != PCM {
        body.le16(0);
    }
    body
}
