//! FLAC's blocks as the packets of Ogg, MP4, Matroska or CAF.

use super::coding::{Coding, Decode, PacketCodec};
use crate::error::Result;
use crate::flac::{BlockDecoder, StreamInfo};
use crate::speakers::Speakers;

pub(crate) fn coding(stream: StreamInfo, channel_mask: Option<u32>) -> Result<Coding> {
    Ok(Coding::new(stream.info()?, channel_mask.map(Speakers::of_mask), BlockDecoder::new(stream)))
}

impl PacketCodec for BlockDecoder {
    fn frames(&self, packet: &[u8], _memory: &mut u64) -> Option<u64> {
        self.frames_of(packet)
    }

    fn is_memoryless(&self) -> bool {
        true
    }

    fn decoder(&self) -> Result<Decode> {
        let (mut blocks, mut integers) = (self.clone(), Vec::new());
        Ok(Box::new(move |packet, samples| {
            integers.clear();
            blocks.decode_packet(packet, &mut integers).map(|()| blocks.scale(&integers, samples))
        }))
    }
}
