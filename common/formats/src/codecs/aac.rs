//! AAC-LC (ISO/IEC 14496-3): its configuration, and mono and stereo through Symphonia.

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::CODEC_ID_AAC;

use super::aac_surround;
use super::coding::{Coding, Decode, PacketCodec};
use crate::bytes::Bits;
use crate::error::{Result, damaged, needs_ffmpeg};
use crate::{Codec, Info};

pub(crate) const PACKET_FRAMES: u64 = 1024;
pub(crate) const RATES_HZ: [u32; 13] =
    [96_000, 88_200, 64_000, 48_000, 44_100, 32_000, 24_000, 22_050, 16_000, 12_000, 11_025, 8000, 7350];
const LOW_COMPLEXITY: u32 = 2;

struct Aac {
    rate_hz: u32,
    channels: usize,
}

/// From an `AudioSpecificConfig`.
pub(crate) fn configured(config: &[u8]) -> Result<Coding> {
    let mut bits = Bits::new(config, 0);
    let mut parse = || {
        let object_type = bits.take(5)?;
        if object_type == 31 {
            return Some((object_type, 0, 0));
        }
        let rate_hz = match bits.take(4)? {
            15 => bits.take(24)?,
            index => *RATES_HZ.get(index as usize)?,
        };
        let (channels, has_short_packets) = (bits.take(4)?, bits.take(3)? & 4 != 0);
        // HE-AAC may be declared after the fields of its core, where old decoders do not look.
        let has_sbr = channels > 0 && bits.take(17) == Some(0x2B7 << 6 | 5 << 1 | 1);
        let is_core = object_type == LOW_COMPLEXITY;
        let object_type = if is_core && has_sbr { 5 } else { object_type };
        Some((if is_core && has_short_packets { 0 } else { object_type }, rate_hz, channels))
    };
    let (object_type, rate_hz, channels) =
        parse().ok_or_else(|| damaged("its AAC configuration does not parse"))?;
    match (object_type, channels) {
        (LOW_COMPLEXITY, 0 | 3..) => aac_surround::configured(config),
        _ => coding(object_type, rate_hz, channels as usize),
    }
}

/// `channels` may also be the number of a standard layout, which differs only for 7.1.
pub(crate) fn coding(object_type: u32, rate_hz: u32, channels: usize) -> Result<Coding> {
    match (object_type, channels) {
        (LOW_COMPLEXITY, 1 | 2) => Ok(Coding::new(
            Info::coded(Codec::Aac, None, rate_hz, channels)?,
            None,
            Aac { rate_hz, channels },
        )),
        (LOW_COMPLEXITY, _) => aac_surround::numbered(rate_hz, channels.min(7) as u8),
        (5 | 29, _) => Err(needs_ffmpeg("HE-AAC")),
        _ => Err(needs_ffmpeg("AAC of another profile than LC")),
    }
}

impl Aac {
    fn decoder_of(&self, channels: u16) -> Result<Decode> {
        let mut parameters = AudioCodecParameters::new();
        parameters.for_codec(CODEC_ID_AAC).with_sample_rate(self.rate_hz);
        super::symphonia::decoder(parameters.with_channels(Channels::Discrete(channels)))
    }
}

impl PacketCodec for Aac {
    fn frames(&self, _packet: &[u8], _memory: &mut u64) -> Option<u64> {
        Some(PACKET_FRAMES)
    }

    fn decoder(&self) -> Result<Decode> {
        let mut mono = self.decoder_of(1)?;
        if self.channels == 1 {
            return Ok(mono);
        }
        let mut stereo = self.decoder_of(2)?;
        // A stereo track may turn to mono, and Symphonia would then leave old samples in its second channel.
        Ok(Box::new(move |packet, samples| {
            let opens_with_one_channel = packet.first()? >> 5 == 0;
            if opens_with_one_channel && mono(packet, samples).is_some() {
                *samples = samples.iter().flat_map(|&sample| [sample; 2]).collect();
                return Some(());
            }
            stereo(packet, samples)
        }))
    }

    /// HE-AAC need not be declared at all, and Symphonia would play it without its top octave.
    fn check(&self, packets: &[&[u8]]) -> Result<()> {
        let with_sbr = packets.iter().filter(|packet| ends_in_sbr(packet)).count();
        if self.rate_hz <= 24_000 && with_sbr > 1 && 2 * with_sbr > packets.len() {
            return Err(needs_ffmpeg("HE-AAC"));
        }
        let mut decode = self.decoder()?;
        if packets.len() > 1 && packets.iter().all(|packet| decode(packet, &mut Vec::new()).is_none()) {
            return Err(needs_ffmpeg("AAC that differs from its header"));
        }
        Ok(())
    }
}

/// Whether a fill element with spectral band replication comes last, but for one of mere padding.
fn ends_in_sbr(packet: &[u8]) -> bool {
    let Some(last) = packet.iter().rposition(|&byte| byte != 0) else { return false };
    // The packet ends with three ones, and zeros up to a whole byte.
    let end = (8 * (last + 1) - packet[last].trailing_zeros() as usize).saturating_sub(3);
    let is_sbr = |(_, kind): (usize, u32)| matches!(kind, 13 | 14);
    fills_before(packet, end)
        .any(|(start, kind)| is_sbr((start, kind)) || (kind <= 1 && fills_before(packet, start).any(is_sbr)))
}

/// The first bit and the payload's type of each fill element that could end at bit `end`.
fn fills_before(packet: &[u8], end: usize) -> impl Iterator<Item = (usize, u32)> {
    const FILL: u32 = 6;
    (0..270).filter_map(move |bytes: u32| {
        let (header_bits, header) =
            if bytes < 15 { (7, FILL << 4 | bytes) } else { (15, (FILL << 4 | 15) << 8 | (bytes - 14)) };
        let start = end.checked_sub(header_bits + 8 * bytes as usize)?;
        let mut bits = Bits::new(packet, start);
        (bits.take(header_bits)? == header).then_some(())?;
        Some((start, if bytes == 0 { 0 } else { bits.take(4)? }))
    })
}

/// The `AudioSpecificConfig` and the object type of an MPEG-4 elementary stream descriptor (ISO/IEC 14496-1).
pub(crate) fn parse_descriptor(mut bytes: &[u8]) -> Option<(u8, &[u8])> {
    let mut object_type = None;
    while let Some((&tag, rest)) = bytes.split_first() {
        let size_bytes = rest.iter().take(4).position(|&byte| byte < 0x80)? + 1;
        let size = rest[..size_bytes].iter().fold(0, |size, &byte| size << 7 | usize::from(byte & 0x7F));
        let body = &rest[size_bytes..];
        bytes = match tag {
            3 => {
                let flags = *body.get(2)?;
                let at = 3 + 2 * usize::from(flags >> 7);
                let url_bytes = if flags & 0x40 != 0 { 1 + usize::from(*body.get(at)?) } else { 0 };
                body.get(at + url_bytes + 2 * usize::from(flags >> 5 & 1)..)?
            }
            4 => {
                object_type = body.first().copied();
                body.get(13..)?
            }
            5 => return Some((object_type?, &body[..size.min(body.len())])),
            _ => break,
        };
    }
    Some((object_type?, &[]))
}
