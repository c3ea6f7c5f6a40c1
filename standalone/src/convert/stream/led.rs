//! Puts silence before a stream.

use super::{BLOCK_SAMPLES, Block, Link, Stream};
use crate::convert::report::Result;

pub struct Led<'a> {
    pub source: Link<'a>,
    pub channels: usize,
    pub frames_left: u64,
}

impl Stream for Led<'_> {
    fn read(&mut self, block: &mut Block) -> Result<()> {
        let frames = self.frames_left.min((BLOCK_SAMPLES / self.channels) as u64);
        if frames == 0 {
            return self.source.read(block);
        }
        self.frames_left -= frames;
        *block = Block { samples: vec![0.0; frames as usize * self.channels], end: None };
        Ok(())
    }
}
