//! Tells the start of a packet from bytes that only look like one.

use crate::codecs::{Coding, aac, mpeg};
use crate::error::Result;
use crate::trailer;

/// So many packets in a row make a stream.
const RUN: usize = 4;
/// Room for a run of the largest packets, and for whatever follows it.
pub(super) const LOOK_BYTES: usize = RUN * 8192 + trailer::SIGNATURE_BYTES;

#[derive(Clone, Copy)]
pub(super) enum Header {
    Layers(mpeg::Header),
    Adts { object_type: u32, rate_hz: u32, channels: usize, bytes: usize, header_bytes: usize, blocks: u8 },
}

impl Header {
    pub fn parse(packet: &[u8]) -> Option<Self> {
        let &[0xFF, kind @ (0xF0 | 0xF1 | 0xF8 | 0xF9), a, b, c, d, e, ..] = packet else {
            return mpeg::Header::parse(packet).map(Self::Layers);
        };
        let bytes = (u32::from_be_bytes([0, b & 3, c, d]) >> 5) as usize;
        let header_bytes = if kind & 1 == 0 { 9 } else { 7 };
        (bytes > header_bytes).then_some(Self::Adts {
            object_type: u32::from(a >> 6) + 1,
            rate_hz: *aac::RATES_HZ.get(usize::from(a >> 2 & 15))?,
            channels: usize::from((a & 1) << 2 | b >> 6),
            bytes,
            header_bytes,
            blocks: (e & 3) + 1,
        })
    }

    pub fn is_aac(&self) -> bool {
        matches!(self, Self::Adts { .. })
    }

    pub fn bytes(&self) -> usize {
        match *self {
            Self::Layers(mpeg::Header { bytes, .. }) | Self::Adts { bytes, .. } => bytes,
        }
    }

    pub fn frames(&self) -> u64 {
        if let Self::Layers(header) = self { header.frames } else { aac::PACKET_FRAMES }
    }

    /// What the packets of one stream share: the layer or profile, the rate and the channels.
    pub fn shape(&self) -> (u32, u32, usize) {
        match *self {
            Self::Layers(header) => (header.layer.into(), header.rate_hz, header.channels),
            Self::Adts { object_type, rate_hz, channels, .. } => (4 + object_type, rate_hz, channels),
        }
    }

    pub fn coding(&self) -> Result<Coding> {
        match *self {
            Self::Layers(header) => mpeg::coding(header.layer, header.rate_hz, header.channels),
            Self::Adts { object_type, rate_hz, channels, .. } => aac::coding(object_type, rate_hz, channels),
        }
    }
}

/// The header that `bytes` open, if a run of like packets follows, or a shorter one that ends the audio.
pub(super) fn confirmed(bytes: &[u8], may_be_short: bool) -> Option<Header> {
    let (first, mut rest) = (Header::parse(bytes)?, bytes);
    let is_like =
        |header: &Header| (header.shape().0, header.shape().1) == (first.shape().0, first.shape().1);
    for count in 0..RUN {
        let Some(header) = Header::parse(rest).filter(is_like) else {
            let is_end = matches!(rest.len(), 0..4 | 128) || trailer::tag_bytes(rest).is_some();
            return (may_be_short && (is_end || count > 2)).then_some(first);
        };
        let Some(after) = rest.get(header.bytes()..) else {
            return (may_be_short && count > 0).then_some(first);
        };
        rest = after;
    }
    Some(first)
}

/// Whether `bytes` open with several runs in a row, or with packets of one shape to their end.
pub(super) fn is_long_run(mut bytes: &[u8]) -> bool {
    let shape = Header::parse(bytes).map(|header| header.shape());
    (0..4 * RUN).all(|_| match Header::parse(bytes).filter(|header| Some(header.shape()) == shape) {
        Some(header) => {
            bytes = bytes.get(header.bytes()..).unwrap_or_default();
            true
        }
        None => bytes.len() < 4 || trailer::tag_bytes(bytes).is_some(),
    })
}
