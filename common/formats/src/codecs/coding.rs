//! What a container learns from a track's header, and all that it needs to count and decode the packets.

use std::sync::Arc;

use crate::Info;
use crate::error::Result;
use crate::speakers::Speakers;

/// Replaces the samples with a packet's, interleaved, or gives `None` if the packet is damaged.
pub(crate) type Decode = Box<dyn FnMut(&[u8], &mut Vec<f64>) -> Option<()> + Send>;

pub(crate) trait PacketCodec: Send + Sync {
    /// The frames in a packet, without decoding it. `memory` is 0 at the start, and is kept between packets.
    fn frames(&self, packet: &[u8], memory: &mut u64) -> Option<u64>;

    /// A decoder that has seen no packet yet.
    fn decoder(&self) -> Result<Decode>;

    /// Whether a packet decodes alike whatever came before it, and is work enough to give to another thread.
    fn is_memoryless(&self) -> bool {
        false
    }

    /// The coding from this packet on, if the packet states another rate or other channels.
    fn changed(&self, _packet: &[u8]) -> Option<Coding> {
        None
    }

    /// Refuses a stream whose first packets show what its header did not.
    fn check(&self, _packets: &[&[u8]]) -> Result<()> {
        Ok(())
    }
}

#[derive(Clone)]
pub(crate) struct Coding {
    /// All but the container and the length.
    pub info: Info,
    pub speakers: Option<Speakers>,
    pub codec: Arc<dyn PacketCodec>,
}

impl Coding {
    pub(super) fn new(info: Info, speakers: Option<Speakers>, codec: impl PacketCodec + 'static) -> Self {
        Self { info, speakers, codec: Arc::new(codec) }
    }

    pub fn channel_mask(&self) -> Option<u32> {
        self.speakers.as_ref().map(|speakers| speakers.mask)
    }
}
