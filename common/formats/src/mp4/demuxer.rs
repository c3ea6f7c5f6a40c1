//! Plays a track's packets, edit by edit.

use super::atoms;
use super::edits::Edit;
use super::fragments::Fragments;
use super::samples::Samples;
use crate::codecs::Coding;
use crate::error::{Result, Warnings};
use crate::joined;
use crate::packets::{Demuxer, Timeline};
use crate::source::Source;

/// An edit starts to decode so many packets early, for the decoder to settle.
const RUN_UP_PACKETS: usize = 16;
const MOST_PACKET_BYTES: u32 = 16 << 20;

pub(super) struct Mp4Demuxer {
    source: Source,
    coding: Coding,
    samples: Samples,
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

    fn find_packet(&mut self, index: usize) -> Result<()> {
        let Self { fragments, source, samples, .. } = self;
        fragments.as_mut().map_or(Ok(()), |fragments| fragments.read_to(index, source, samples))
    }

    fn finish(&mut self, warnings: &mut Warnings) -> Result<()> {
        for fault in self.fragments.iter().flat_map(|fragments| &fragments.faults.0) {
            warnings.add(fault.to_string());
        }
        if self.source.is_pipe() && self.source.skip_to(atoms::opens_file)? {
            joined::warn_left_out(warnings);
        }
        Ok(())
    }

    fn start_edit(&mut self, timeline: &mut Timeline, warnings: &mut Warnings) -> Result<usize> {
        self.find_packet(0)?;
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
        self.find_packet(index)?;
        let sample = self.samples.list.get(index).filter(|_| timeline.position < timeline.window.end);
        let Some(sample) = sample else {
            // The last packet's duration leaves out the encoder's padding.
            if let Some(last) =
                self.samples.list.last().filter(|last| last.frames > 0 && index == self.samples.list.len())
            {
                timeline.shorten_last_packet(last.frames.into());
            }
            self.edit += 1;
            if self.edit == self.edits.len() {
                self.finish(warnings)?;
            }
            return Ok(self.edit < self.edits.len());
        };
        self.source.seek_to(sample.offset)?;
        let Some(packet) = self.source.take_whole(sample.bytes.min(MOST_PACKET_BYTES).into())? else {
            timeline.break_off();
            self.finish(warnings)?;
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
