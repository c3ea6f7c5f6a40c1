//! Bits to samples. The channels take turns, a block of bytes each.

use crate::decoder::{Decoder, Opened, Pending, warn_truncated};
use crate::error::{Result, Warnings};
use crate::joined::check_rest_of_pipe;
use crate::source::Source;
use crate::{Codec, Container, Info, Metadata, SampleFormat};

/// About so many bytes of each channel are read at once.
const PIECE_BYTES: usize = 4096;

#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub rate_hz: u32,
    pub channels: usize,
    pub block_bytes: usize,
    pub is_lowest_bit_first: bool,
    pub frames: u64,
}

struct DsdDecoder {
    source: Source,
    start: u64,
    layout: Layout,
    pending: Pending,
    /// The number of the frame after `pending`.
    end_frame: u64,
}

/// `source` stands at the first block.
pub(super) fn open(
    source: Source,
    container: Container,
    mut layout: Layout,
    metadata: Metadata,
    warnings: &mut Warnings,
) -> Result<Opened> {
    let info = Info::coded(Codec::Dsd, Some(1), layout.rate_hz, layout.channels)?;
    let row_bytes = (layout.block_bytes * layout.channels) as u64;
    let present = source.remaining().map(|bytes| bytes / row_bytes * 8 * layout.block_bytes as u64);
    if let Some(present) = present.filter(|&present| present < layout.frames) {
        warn_truncated(warnings, present, layout.frames);
        layout.frames = present;
    }
    let info = Info { container, format: SampleFormat::I24, frames: Some(layout.frames), ..info };
    let decoder =
        DsdDecoder { start: source.position(), source, layout, pending: Pending::default(), end_frame: 0 };
    Ok(Opened { info, metadata, decoder: Box::new(decoder) })
}

impl DsdDecoder {
    fn refill(&mut self) -> Result<()> {
        let Layout { channels, block_bytes, is_lowest_bit_first, frames, .. } = self.layout;
        let bytes = self.source.take_bytes((PIECE_BYTES.next_multiple_of(block_bytes) * channels) as u64)?;
        let rows = bytes.chunks_exact(block_bytes * channels);
        self.pending.clear();
        let samples = &mut self.pending.samples;
        samples.resize(8 * rows.len() * block_bytes * channels, 0.0);
        for (row, samples) in rows.zip(samples.chunks_exact_mut(8 * block_bytes * channels)) {
            for (channel, block) in row.chunks_exact(block_bytes).enumerate() {
                for (&byte, eight) in block.iter().zip(samples.chunks_exact_mut(8 * channels)) {
                    let byte = if is_lowest_bit_first { byte } else { byte.reverse_bits() };
                    (0..8).for_each(|bit| {
                        eight[bit * channels + channel] = f64::from(2 * (byte >> bit & 1)) - 1.0
                    });
                }
            }
        }
        // The last block is filled out with zeros, which are not silence.
        let count = frames.saturating_sub(self.end_frame).min((samples.len() / channels) as u64);
        samples.truncate(count as usize * channels);
        self.end_frame += count;
        Ok(())
    }
}

impl Decoder for DsdDecoder {
    fn read(&mut self, samples: &mut [f64], warnings: &mut Warnings) -> Result<usize> {
        if self.pending.is_empty() {
            self.refill()?;
        }
        if self.pending.is_empty() {
            check_rest_of_pipe(&mut self.source, warnings)?;
        }
        Ok(self.pending.hand_out(samples, self.layout.channels))
    }

    fn seek(&mut self, frame: u64) -> Result<()> {
        let (frame, row_frames) = (frame.min(self.layout.frames), 8 * self.layout.block_bytes as u64);
        self.end_frame = frame / row_frames * row_frames;
        self.source.seek_to(self.start + self.end_frame / 8 * self.layout.channels as u64)?;
        self.refill()?;
        self.pending.skip(frame % row_frames, self.layout.channels);
        Ok(())
    }
}
