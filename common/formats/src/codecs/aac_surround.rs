//! AAC-LC with more than two channels, which Symphonia refuses, through rusty_aac.

use rusty_aac::config::{self, StreamConfig};
use rusty_aac::decode::Decoder;
use rusty_aac::decode::layout::{OutputConfig, default_layout, pce_layout};

use super::coding::{Coding, Decode, PacketCodec};
use crate::error::{Result, damaged, needs_ffmpeg};
use crate::guard::guarded;
use crate::speakers::Speakers;
use crate::{Codec, Info};

const PACKET_FRAMES: u64 = 1024;

struct SurroundAac(StreamConfig);

/// From an `AudioSpecificConfig`, which may list the speakers itself.
pub(super) fn configured(bytes: &[u8]) -> Result<Coding> {
    coding(
        guarded(|| config::parse(bytes))?
            .map_err(|error| damaged(format!("its AAC configuration is wrong ({error})")))?,
    )
}

/// From the number of a standard layout.
pub(super) fn numbered(rate_hz: u32, layout: u8) -> Result<Coding> {
    coding(StreamConfig::lc(2, rate_hz, layout))
}

fn coding(stream: StreamConfig) -> Result<Coding> {
    let elements =
        stream.pce.as_ref().map(pce_layout).or_else(|| default_layout(stream.channel_config, false));
    let elements = elements.ok_or_else(|| needs_ffmpeg("AAC whose header has no channel layout"))?;
    let output = guarded(|| OutputConfig::configure(elements, false))?;
    let info = Info::coded(Codec::Aac, None, stream.sample_rate, output.channels())?;
    let speakers = Speakers::of_mask(u32::try_from(output.mask).unwrap_or(0));
    Ok(Coding::new(info, Some(speakers), SurroundAac(stream)))
}

impl SurroundAac {
    fn open(&self) -> Result<Decoder> {
        Decoder::with_stream_config(self.0.clone()).map_err(|_| needs_ffmpeg("AAC of this layout"))
    }
}

impl PacketCodec for SurroundAac {
    fn frames(&self, _packet: &[u8], _memory: &mut u64) -> Option<u64> {
        Some(PACKET_FRAMES)
    }

    fn decoder(&self) -> Result<Decode> {
        let mut decoder = self.open()?;
        Ok(Box::new(move |packet, samples| {
            *samples = decoder.decode(packet, None).ok()?.samples.into_iter().map(f64::from).collect();
            Some(())
        }))
    }

    fn check(&self, packets: &[&[u8]]) -> Result<()> {
        let mut decoder = self.open()?;
        packets.iter().take(4).for_each(|packet| drop(decoder.decode(packet, None)));
        if decoder.saw_sbr() { Err(needs_ffmpeg("HE-AAC")) } else { Ok(()) }
    }
}
