//! Opus (RFC 6716), through opus-pure.

use opus_pure::{ChannelLayout, OpusMSDecoder};

use super::coding::{Coding, Decode, PacketCodec};
use crate::bytes::{Fields, Order};
use crate::error::{Result, damaged, needs_ffmpeg};
use crate::speakers::Speakers;
use crate::{Codec, Info};

const RATE_HZ: u32 = 48_000;
const MOST_PACKET_FRAMES: u64 = 5760;
/// In a channel map, a channel that no stream feeds.
const SILENT: u8 = 255;

#[derive(Clone)]
struct Opus {
    gain: f64,
    /// The channels and the family for which the decoder lays out its streams as this file does.
    layout: (usize, u8),
    /// The decoder's channel for each of the file's.
    sources: Vec<Option<usize>>,
}

/// From the fields after the version in `OpusHead` (RFC 7845) or MP4's `dOps`. Gives the pre-skip too.
pub(crate) fn coding(head: &[u8], order: Order) -> Result<(Coding, i64)> {
    let mut fields = Fields::new(head, order);
    let (channels, pre_skip, _original_hz) = (usize::from(fields.u8()?), fields.u16()?, fields.u32()?);
    let (gain_db, family) = (f64::from(fields.u16()? as i16) / 256.0, fields.u8()?);
    let info = Info::coded(Codec::Opus, None, RATE_HZ, channels)?;
    let (streams, pairs, map) = match (family, channels) {
        (0, 1 | 2) => (1, channels - 1, &[0, 1][..channels]),
        (0, _) => return Err(damaged(format!("its Opus has {channels} channels and no map of them"))),
        (1 | 2 | 255, _) => (usize::from(fields.u8()?), usize::from(fields.u8()?), fields.bytes(channels)?),
        _ => return Err(needs_ffmpeg(format!("Opus of channel mapping {family}"))),
    };
    // The decoder takes no map, so it is given the standard layout that has the same streams.
    let layout = [1, 255]
        .into_iter()
        .filter_map(|family| ChannelLayout::surround(streams + pairs, family).ok())
        .find(|layout| (layout.nb_streams, layout.nb_coupled_streams) == (streams, pairs))
        .ok_or_else(|| needs_ffmpeg("Opus with an unusual set of streams"))?;
    let source = |&index: &u8| layout.mapping.iter().position(|&other| other == index && index != SILENT);
    let codec = Opus {
        gain: 10f64.powf(gain_db / 20.0),
        layout: (layout.nb_channels, layout.mapping_family),
        sources: map.iter().map(source).collect(),
    };
    let speakers = if family <= 1 { Speakers::of_vorbis(channels) } else { Some(Speakers::of_mask(0)) };
    Ok((Coding::new(info, speakers, codec), pre_skip.into()))
}

impl PacketCodec for Opus {
    fn frames(&self, packet: &[u8], _memory: &mut u64) -> Option<u64> {
        let config = usize::from(packet.first()? >> 3);
        let each = match config {
            0..12 => [480, 960, 1920, 2880][config % 4],
            12..16 => [480, 960][config % 2],
            _ => 120 << (config % 4),
        };
        let count = match packet[0] & 3 {
            0 => 1,
            1 | 2 => 2,
            _ => u64::from(packet.get(1)? & 63),
        };
        Some(each * count).filter(|frames| (1..=MOST_PACKET_FRAMES).contains(frames))
    }

    fn decoder(&self) -> Result<Decode> {
        let (codec, (width, family)) = (self.clone(), self.layout);
        let mut decoder = OpusMSDecoder::new(RATE_HZ as i32, width, family)
            .map_err(|error| damaged(format!("its Opus header is wrong ({error})")))?;
        let (mut floats, is_in_order) = (Vec::new(), self.sources.iter().copied().eq((0..width).map(Some)));
        Ok(Box::new(move |packet, samples| {
            let frames = codec.frames(packet, &mut 0)? as usize;
            floats.resize(frames * width, 0.0);
            (decoder.decode(packet, frames, &mut floats).ok()? == frames).then_some(())?;
            samples.clear();
            if is_in_order {
                samples.extend(floats.iter().map(|&sample| f64::from(sample) * codec.gain));
                return Some(());
            }
            for frame in floats.chunks_exact(width) {
                let sample =
                    |source: &Option<usize>| source.map_or(0.0, |at| f64::from(frame[at]) * codec.gain);
                samples.extend(codec.sources.iter().map(sample));
            }
            Some(())
        }))
    }
}
