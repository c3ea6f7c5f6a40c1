//! Uncompressed samples in packets, as video files hold them.

use super::coding::{Coding, Decode, PacketCodec};
use crate::Container;
use crate::error::Result;
use crate::pcm::Layout;

pub(crate) fn coding(layout: Layout) -> Result<Coding> {
    Ok(Coding::new(layout.info(Container::Raw)?, None, layout))
}

impl PacketCodec for Layout {
    fn frames(&self, packet: &[u8], _memory: &mut u64) -> Option<u64> {
        Some((packet.len() / self.frame_bytes()) as u64)
    }

    fn decoder(&self) -> Result<Decode> {
        let mut layout = *self;
        Ok(Box::new(move |packet, samples| {
            packet.len().is_multiple_of(layout.frame_bytes()).then_some(())?;
            samples.resize(packet.len() / layout.encoding.bytes(), 0.0);
            layout.encoding.unpack(layout.order, packet, samples);
            Some(())
        }))
    }
}
