//! Plays a track's packets, edit by edit.

use super::edits::Edit;
use super::samples::{Fragments, Samples};
use crate::codecs::Coding;
use crate::error::{Error, Result, Warnings};
use crate::packets::{Demuxer, Timeline};
use crate::source::Source;

/// An edit starts to decode so many packets early, for the decoder to settle.
const RUN_UP_PACKETS: usize = 16;
const MOST_PACKET_BYTES: u32 = 16 << 20;

pub(super) struct Mp4Demuxer {
    source: Source,
    coding: Coding,
    samples: Samples,
    /// `None` once all are read. Their packets stay in `samples`.
    fragments: Option<Fragments>,
    edits: Vec<Edit>,
    edit: usize,
    /// The next packet, once the edit has started.
    next: Option<usize>,
}

impl Mp4Demuxer {
    pub fn new(
        source: Source,
        coding: Coding,
        samples: Samples,
        fragments: Option<Fragments>,
        edits: Vec<Edit>,
    ) -> Self {
        Self { source, coding, samples, fragments, edits, edit: 0, next: None }
    }

    /// Reads fragments until the packet at `index` is known, or there are no more.
    fn find_packet(&mut self, index: usize, warnings: &mut Warnings) -> Result<()> {
        while let Some(fragments) = self.fragments.as_mut().filter(|_| index >= self.samples.list.len()) {
            match fragments.read_next(&mut self.source, &mut self.samples) {
                Ok(true) => continue,
                Ok(false) => {}
                Err(Error::Damaged(cause)) => {
                    warnings.add(format!("damaged: the rest is left out, as {cause}"))
                }
                Err(error) => return Err(error),
            }
            self.fragments = None;
        }
        Ok(())
    }

    fn start_edit(&mut self, timeline: &mut Timeline, warnings: &mut Warnings) -> Result<usize> {
        self.find_packet(0, warnings)?;
        let (Edit { pause_frames, window }, list) = (self.edits[self.edit].clone(), &self.samples.list);
        let index =
            list.partition_point(|sample| sample.start_frame <= window.start).saturating_sub(RUN_UP_PACKETS);
        timeline.start(&self.coding, window);
        timeline.position = list.get(index).map_or(0, |sample| sample.start_frame);
        timeline.pause(pause_frames, warnings);
        Ok(index)
    }
}

impl Demuxer for Mp4Demuxer {
    fn advance(&mut self, timeline: &mut Timeline, warnings: &mut Warnings) -> Result<bool> {
        let index = self.next.take().map_or_else(|| self.start_edit(timeline, warnings), Ok)?;
        self.find_packet(index, warnings)?;
        let sample = self.samples.list.get(index).filter(|_| timeline.position < timeline.window.end);
        let Some(sample) = sample else {
            // The last packet's duration leaves out the encoder's padding.
            if let Some(last) =
                self.samples.list.last().filter(|last| last.frames > 0 && index == self.samples.list.len())
            {
                timeline.shorten_last_packet(last.frames.into());
            }
            self.edit += 1;
            return Ok(self.edit < self.edits.len());
        };
        self.source.seek_to(sample.offset)?;
        let Some(packet) = self.source.take_whole(sample.bytes.min(MOST_PACKET_BYTES).into())? else {
            timeline.break_off();
            return Ok(false);
        };
        timeline.stamp(sample.start_frame, false, warnings);
        timeline.push(packet);
        self.next = Some(index + 1);
        Ok(true)
    }

    fn rewind(&mut self) -> Result<()> {
        (self.edit, self.next) = (0, None);
        Ok(())
    }
}
