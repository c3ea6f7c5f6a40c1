//! EBML's nested elements (RFC 8794), and the ids that Matroska gives them.

use crate::error::Result;
use crate::source::Source;

pub(super) mod id {
    pub const EBML: u32 = 0x1A45_DFA3;
    pub const CRC_32: u32 = 0xBF;
    pub const VOID: u32 = 0xEC;
    pub const SEGMENT: u32 = 0x1853_8067;
    pub const SEEK_HEAD: u32 = 0x114D_9B74;
    pub const SEEK_POSITION: u32 = 0x53AC;
    pub const INFO: u32 = 0x1549_A966;
    pub const TIMESTAMP_SCALE: u32 = 0x2A_D7B1;
    pub const CUES: u32 = 0x1C53_BB6B;
    pub const CHAPTERS: u32 = 0x1043_A770;
    pub const ATTACHMENTS: u32 = 0x1941_A469;

    pub const TRACKS: u32 = 0x1654_AE6B;
    pub const TRACK_NUMBER: u32 = 0xD7;
    pub const TRACK_TYPE: u32 = 0x83;
    pub const FLAG_DEFAULT: u32 = 0x88;
    pub const CODEC_ID: u32 = 0x86;
    pub const CODEC_PRIVATE: u32 = 0x63A2;
    pub const CODEC_DELAY: u32 = 0x56AA;
    pub const AUDIO: u32 = 0xE1;
    pub const SAMPLING_FREQUENCY: u32 = 0xB5;
    pub const CHANNELS: u32 = 0x9F;
    pub const BIT_DEPTH: u32 = 0x6264;
    pub const CONTENT_ENCODINGS: u32 = 0x6D80;
    pub const CONTENT_ENCODING: u32 = 0x6240;
    pub const CONTENT_COMPRESSION: u32 = 0x5034;
    pub const COMPRESSION_ALGORITHM: u32 = 0x4254;
    pub const COMPRESSION_SETTINGS: u32 = 0x4255;

    pub const CLUSTER: u32 = 0x1F43_B675;
    pub const TIMESTAMP: u32 = 0xE7;
    pub const POSITION: u32 = 0xA7;
    pub const PREVIOUS_SIZE: u32 = 0xAB;
    pub const SIMPLE_BLOCK: u32 = 0xA3;
    pub const BLOCK_GROUP: u32 = 0xA0;
    pub const BLOCK: u32 = 0xA1;
    pub const DISCARD_PADDING: u32 = 0x75A2;

    pub const TAGS: u32 = 0x1254_C367;
    pub const TARGETS: u32 = 0x63C0;
    pub const TARGET_TYPE_VALUE: u32 = 0x68CA;
    pub const TAG_TRACK_UID: u32 = 0x63C5;
    pub const SIMPLE_TAG: u32 = 0x67C8;
    pub const TAG_NAME: u32 = 0x45A3;
    pub const TAG_STRING: u32 = 0x4487;
    pub const TITLE: u32 = 0x7BA9;
}

#[derive(Clone, Copy)]
pub(super) struct Header {
    pub id: u32,
    /// A live recording leaves the sizes of its segment and clusters open.
    pub size: Option<u64>,
    pub header_bytes: u64,
}

/// Takes a number whose leading zeros tell its length. Gives its value and its bits.
pub(super) fn take_variable(bytes: &mut &[u8]) -> Option<(u64, u32)> {
    let length = bytes.first().filter(|&&first| first > 0)?.leading_zeros() + 1;
    Some((unsigned(bytes.split_off(..length as usize)?) & ((1 << (7 * length)) - 1), 7 * length))
}

fn parse_header(bytes: &[u8]) -> Option<Header> {
    let mut rest = bytes;
    let (id, id_bits) = take_variable(&mut rest).filter(|(_, bits)| *bits <= 28)?;
    let (size, bits) = take_variable(&mut rest)?;
    let size = (size != (1 << bits) - 1).then_some(size);
    Some(Header { id: id as u32 | 1 << id_bits, size, header_bytes: (bytes.len() - rest.len()) as u64 })
}

pub(super) fn peek_header(source: &mut Source) -> Result<Option<Header>> {
    Ok(parse_header(source.peek(12)?))
}

/// The id and body of each element in `bytes`.
pub(super) fn children(mut bytes: &[u8]) -> impl Iterator<Item = (u32, &[u8])> {
    std::iter::from_fn(move || {
        let header = parse_header(bytes)?;
        bytes = &bytes[header.header_bytes as usize..];
        Some((header.id, bytes.split_off(..usize::try_from(header.size?).ok()?)?))
    })
}

pub(super) fn find(bytes: &[u8], id: u32) -> Option<&[u8]> {
    children(bytes).find(|child| child.0 == id).map(|(_, body)| body)
}

pub(super) fn unsigned(body: &[u8]) -> u64 {
    body.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

pub(super) fn number(bytes: &[u8], id: u32) -> Option<u64> {
    find(bytes, id).map(unsigned)
}

/// An element's body may open with the checksum of the rest.
pub(super) fn passes_checksum(body: &[u8]) -> bool {
    match body {
        [0xBF, 0x84, a, b, c, d, rest @ ..] => crc32fast::hash(rest) == u32::from_le_bytes([*a, *b, *c, *d]),
        _ => true,
    }
}

/// Splits `bytes` into the packets that a block's lacing, or Vorbis's headers, join. `kind` is the block's two bits.
pub(super) fn unlace(mut bytes: &[u8], kind: u8) -> Option<Vec<&[u8]>> {
    if kind == 0 {
        return Some(vec![bytes]);
    }
    let count = usize::from(*bytes.split_off_first()?) + 1;
    let mut sizes: Vec<usize> = Vec::new();
    for _ in 1..count {
        sizes.push(match (kind, sizes.last()) {
            (1, _) => {
                let length = bytes.iter().position(|&byte| byte < 255)? + 1;
                bytes.split_off(..length)?.iter().copied().map(usize::from).sum()
            }
            (2, _) => bytes.len() / count,
            (_, None) => take_variable(&mut bytes)?.0 as usize,
            (_, Some(&last)) => {
                let (step, bits) = take_variable(&mut bytes)?;
                last.checked_add(step as usize)?.checked_sub((1 << (bits - 1)) - 1)?
            }
        });
    }
    let mut packets = sizes.into_iter().map(|size| bytes.split_off(..size)).collect::<Option<Vec<_>>>()?;
    packets.push(bytes);
    Some(packets)
}
