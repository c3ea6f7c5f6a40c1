//! Moves each cut between tracks back to the start of a CD's sector, and fills the last sector with silence.
//!
//! A cut that moved forwards could take the first of a track's attack from it.

use super::{Block, Link, Stream};
use crate::convert::recipe::SECTOR_FRAMES;
use crate::convert::report::Result;

pub struct Sectors<'a> {
    source: Link<'a>,
    channels: usize,
    /// The samples of a sector that is not full yet.
    held: Vec<f64>,
}

impl<'a> Sectors<'a> {
    pub fn new(source: Link<'a>, channels: usize) -> Self {
        Self { source, channels, held: Vec::new() }
    }
}

impl Stream for Sectors<'_> {
    fn read(&mut self, block: &mut Block) -> Result<()> {
        self.source.read(block)?;
        block.samples.splice(..0, self.held.drain(..));
        let (samples, sector_samples) = (block.samples.len(), SECTOR_FRAMES as usize * self.channels);
        if block.end.as_ref().is_some_and(|end| end.is_last) {
            block.samples.resize(samples.next_multiple_of(sector_samples), 0.0);
        } else {
            self.held.extend(block.samples.drain(samples - samples % sector_samples..));
        }
        if let Some(end) = &mut block.end {
            end.carried_frames = (self.held.len() / self.channels) as u64;
        }
        Ok(())
    }
}
