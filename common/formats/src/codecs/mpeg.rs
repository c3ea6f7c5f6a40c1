//! MPEG audio layers I, II and III (ISO/IEC 11172-3 and 13818-3), through nanomp3.

use nanomp3_core::MAX_SAMPLES_PER_FRAME;

use super::coding::{Coding, Decode, PacketCodec};
use crate::error::Result;
use crate::{Codec, Info};

/// What the four bytes that open a packet say.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Header {
    pub layer: u8,
    pub rate_hz: u32,
    pub channels: usize,
    pub frames: u64,
    /// The size of the whole packet.
    pub bytes: usize,
    pub has_checksum: bool,
}

impl Header {
    pub fn parse(packet: &[u8]) -> Option<Self> {
        let &[0xFF, kind @ 0xE0..=0xFF, rates, mode, ..] = packet else { return None };
        let halvings = [Some(2), None, Some(1), Some(0)][usize::from(kind >> 3 & 3)]?;
        let layer = 4 - (kind >> 1 & 3);
        let (frames, kilobits) = match (layer, halvings) {
            (1, 0) => (384, [32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448]),
            (2, 0) => (1152, [32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384]),
            (3, 0) => (1152, [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320]),
            (1, 1) => (384, [32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256]),
            (2, 1) | (3, _) => (
                if layer == 2 { 1152 } else { 576 },
                [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
            ),
            _ => return None,
        };
        let bytes_per_second = kilobits.get(usize::from(rates >> 4).checked_sub(1)?)? * 125;
        let rate_hz = [44_100, 48_000, 32_000].get(usize::from(rates >> 2 & 3))? >> halvings;
        let slot_bytes = if layer == 1 { 4 } else { 1 };
        Some(Self {
            layer,
            rate_hz: rate_hz as u32,
            channels: if mode >> 6 == 3 { 1 } else { 2 },
            frames: frames as u64,
            bytes: (frames * bytes_per_second / rate_hz / slot_bytes + usize::from(rates >> 1 & 1))
                * slot_bytes,
            has_checksum: kind & 1 == 0,
        })
    }

    /// The size of layer III's side information, which follows the header and any checksum.
    pub fn side_bytes(&self) -> usize {
        [[9, 17], [17, 32]][usize::from(self.frames == 1152)][self.channels - 1]
    }
}

#[derive(PartialEq)]
struct Mpeg {
    layer: u8,
    rate_hz: u32,
    channels: usize,
}

/// What a container states is only a start: each packet has its own header, which counts for more.
pub(crate) fn coding(layer: u8, rate_hz: u32, channels: usize) -> Result<Coding> {
    let codec = match layer {
        1 => Codec::Mp1,
        2 => Codec::Mp2,
        _ => Codec::Mp3,
    };
    Ok(Coding::new(
        Info::coded(codec, None, rate_hz, channels.max(1))?,
        None,
        Mpeg { layer, rate_hz, channels },
    ))
}

/// The parts of a container's packet, which may hold several of MPEG's.
fn parts(mut packet: &[u8]) -> impl Iterator<Item = (Header, &[u8])> {
    std::iter::from_fn(move || {
        let header = Header::parse(packet)?;
        Some((header, packet.split_off(..header.bytes)?))
    })
}

impl PacketCodec for Mpeg {
    fn frames(&self, packet: &[u8], _memory: &mut u64) -> Option<u64> {
        parts(packet).map(|(header, _)| header.frames).reduce(|sum, frames| sum + frames)
    }

    fn decoder(&self) -> Result<Decode> {
        let (mut decoder, mut floats) =
            (Box::new(nanomp3_core::Decoder::new()), vec![0f32; MAX_SAMPLES_PER_FRAME]);
        Ok(Box::new(move |packet, samples| {
            samples.clear();
            for (header, bytes) in parts(packet) {
                let frames = decoder.decode(bytes, &mut floats).1.ok()?.samples_produced;
                samples.extend(floats[..frames * header.channels].iter().copied().map(f64::from));
            }
            Some(())
        }))
    }

    fn changed(&self, packet: &[u8]) -> Option<Coding> {
        let (Header { layer, rate_hz, channels, .. }, _) = parts(packet).next()?;
        (Self { layer, rate_hz, channels } != *self).then(|| coding(layer, rate_hz, channels).ok())?
    }
}
