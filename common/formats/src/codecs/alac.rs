//! Apple Lossless, through Symphonia.

use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::CODEC_ID_ALAC;

use super::coding::{Coding, Decode, PacketCodec};
use crate::bytes::{Bits, Fields, Order};
use crate::error::{Result, damaged};
use crate::speakers::Speakers;
use crate::{Codec, Info};

const MOST_PACKET_FRAMES: u32 = 65_536;

/// Where Symphonia puts 3 to 8 channels. It names some of them wrongly.
const ORDERS: [&str; 6] =
    ["L R C", "L R C BC", "L R C BL BR", "L R C LFE BL BR", "L R C LFE BC BL BR", "L R C LFE Lc Rc BL BR"];

struct Alac {
    config: [u8; 24],
    packet_frames: u32,
}

/// From the magic cookie, in which two 12-byte atoms may precede the configuration.
pub(crate) fn coding(mut cookie: &[u8]) -> Result<Coding> {
    while matches!(cookie.get(4..8), Some(b"frma" | b"alac")) {
        cookie = cookie.get(12..).unwrap_or_default();
    }
    let config: [u8; 24] = Fields::new(cookie, Order::Big).array()?;
    let word = |at| Fields::new(&config[at..], Order::Big).u32();
    let (packet_frames, bits, channels) = (word(0)?, config[5].into(), usize::from(config[9]));
    if packet_frames > MOST_PACKET_FRAMES {
        return Err(damaged(format!("its ALAC claims packets of {packet_frames} frames")));
    }
    let speakers = ORDERS.get(channels.wrapping_sub(3)).and_then(|names| Speakers::named(names));
    let info = Info::coded(Codec::Alac, Some(bits), word(20)?, channels)?;
    Ok(Coding::new(info, speakers, Alac { config, packet_frames }))
}

impl PacketCodec for Alac {
    fn frames(&self, packet: &[u8], _memory: &mut u64) -> Option<u64> {
        let mut bits = Bits::new(packet, 7);
        let (unused, is_short) = (bits.take(12)?, bits.take(4)? & 8 != 0);
        let frames = if is_short { bits.take(32)? } else { self.packet_frames };
        (unused == 0 && frames <= self.packet_frames).then_some(frames.into())
    }

    fn is_memoryless(&self) -> bool {
        true
    }

    fn decoder(&self) -> Result<Decode> {
        let mut parameters = AudioCodecParameters::new();
        super::symphonia::decoder(parameters.for_codec(CODEC_ID_ALAC).with_extra_data(self.config.into()))
    }
}
