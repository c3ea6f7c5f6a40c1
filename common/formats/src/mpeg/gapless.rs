//! The Xing, LAME and VBRI headers, which take the place of an MP3's first packet.

use crate::bytes::{Fields, Order};
use crate::codecs::mpeg::Header;

/// What layer III's filter banks add to the delay that an encoder states.
pub(super) const DECODER_DELAY_FRAMES: i64 = 529;

#[derive(Clone, Copy, Default)]
pub(super) struct Summary {
    /// The packets that follow, unless the encoder never came back to count them.
    pub packets: Option<u64>,
    /// The frames to trim at the start and at the end.
    pub trims: Option<(i64, i64)>,
    /// The CRC-16 of the packets that follow.
    pub checksum: Option<u16>,
}

impl Summary {
    pub fn parse(header: &Header, packet: &[u8]) -> Option<Self> {
        if header.layer != 3 {
            return None;
        }
        if packet.get(36..40) == Some(b"VBRI") {
            return Some(Self::default());
        }
        // Writers disagree on whether a checksum moves it.
        let body = [4, 6].into_iter().find_map(|at| {
            let rest = packet.get(at + header.side_bytes()..)?;
            rest.strip_prefix(b"Xing").or(rest.strip_prefix(b"Info"))
        })?;
        let mut summary = Self::default();
        summary.read(Fields::new(body, Order::Big));
        Some(summary)
    }

    fn read(&mut self, mut fields: Fields) -> Option<()> {
        let flags = fields.u32().ok()?;
        if flags & 1 != 0 {
            self.packets = Some(fields.u32().ok()?.into()).filter(|&packets| packets > 0);
        }
        for (flag, bytes) in [(2, 4), (4, 100), (8, 4)] {
            fields.bytes(if flags & flag != 0 { bytes } else { 0 }).ok()?;
        }
        let lame: [u8; 36] = fields.array().ok()?;
        matches!(&lame[..4], b"LAME" | b"Lavf" | b"Lavc" | b"L3.9" | b"GOGO").then_some(())?;
        let trims = i64::from(u32::from_be_bytes([0, lame[21], lame[22], lame[23]]));
        // Before version 3.90, LAME's name was followed by filler.
        if !matches!(trims, 0x55_5555 | 0xAA_AAAA | 0xFF_FFFF) {
            self.trims = Some(((trims >> 12) + DECODER_DELAY_FRAMES, (trims & 0xFFF) - DECODER_DELAY_FRAMES));
            self.checksum = Some(u16::from_be_bytes([lame[32], lame[33]])).filter(|&checksum| checksum != 0);
        }
        Some(())
    }
}
