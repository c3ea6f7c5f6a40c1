//! Bits to samples. The channels take turns, a block of bytes each.

use fearless_simd::{Level, dispatch};

use super::decimator::Decimator;
use crate::decoder::{Decoder, Opened, warn_truncated};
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
    /// Groups of eight frames: a byte for each channel, lowest bit first.
    groups: Vec<u8>,
    /// The numbers of the first frame in `groups`, and of the next to be read.
    first_frame: u64,
    next_frame: u64,
    decimator: Option<Decimator>,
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
    let decoder = DsdDecoder {
        start: source.position(),
        source,
        layout,
        groups: Vec::new(),
        first_frame: 0,
        next_frame: 0,
        decimator: None,
    };
    Ok(Opened { info, metadata, decoder: Box::new(decoder) })
}

impl DsdDecoder {
    /// The number of the frame after `groups`.
    fn end_frame(&self) -> u64 {
        self.first_frame + 8 * (self.groups.len() / self.layout.channels) as u64
    }

    fn refill(&mut self, first_frame: u64) -> Result<()> {
        let Layout { channels, block_bytes, is_lowest_bit_first, .. } = self.layout;
        let bytes = self.source.take_bytes((PIECE_BYTES.next_multiple_of(block_bytes) * channels) as u64)?;
        let row_bytes = block_bytes * channels;
        self.first_frame = first_frame;
        self.groups.clear();
        self.groups.extend(&bytes[..bytes.len() / row_bytes * row_bytes]);
        if block_bytes > 1 {
            for (row, groups) in bytes.chunks_exact(row_bytes).zip(self.groups.chunks_exact_mut(row_bytes)) {
                for (channel, block) in row.chunks_exact(block_bytes).enumerate() {
                    groups
                        .chunks_exact_mut(channels)
                        .zip(block)
                        .for_each(|(group, &byte)| group[channel] = byte);
                }
            }
        }
        if !is_lowest_bit_first {
            self.groups.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        Ok(())
    }

    /// How many frames `groups` holds from the next on. That is 0 only at the end.
    fn hold(&mut self, warnings: &mut Warnings) -> Result<usize> {
        if self.next_frame >= self.end_frame() {
            self.refill(self.end_frame())?;
        }
        // The last block is filled out with zeros, which are not silence.
        let held = self.end_frame().min(self.layout.frames).saturating_sub(self.next_frame) as usize;
        if held == 0 {
            check_rest_of_pipe(&mut self.source, warnings)?;
        }
        Ok(held)
    }
}

impl Decoder for DsdDecoder {
    fn read(&mut self, samples: &mut [f64], warnings: &mut Warnings) -> Result<usize> {
        while self.decimator.as_ref().is_some_and(Decimator::needs_input) {
            let held = self.hold(warnings)?;
            self.decimator
                .iter_mut()
                .for_each(|decimator| decimator.add(&self.groups[..held / 8 * self.layout.channels]));
            self.next_frame += held as u64;
        }
        if let Some(decimator) = &mut self.decimator {
            return Ok(decimator.read(samples));
        }
        let held @ 1.. = self.hold(warnings)? else { return Ok(0) };
        let (channels, offset) = (self.layout.channels, (self.next_frame - self.first_frame) as usize);
        let groups = &self.groups[offset / 8 * channels..];
        let frames = match held.min(samples.len() / channels) / 8 {
            whole @ 1.. if offset.is_multiple_of(8) => {
                dispatch!(Level::new(), _ => expand(groups, channels, &mut samples[..8 * whole * channels]));
                8 * whole
            }
            _ => {
                let frame = samples[..channels].iter_mut().zip(groups);
                frame.for_each(|(sample, &byte)| *sample = LEVELS[usize::from(byte)][offset % 8]);
                1
            }
        };
        self.next_frame += frames as u64;
        Ok(frames)
    }

    fn decimate_dsd(&mut self) -> bool {
        let Layout { rate_hz, channels, frames, .. } = self.layout;
        let is_fresh = self.end_frame() == 0 && self.decimator.is_none();
        let can = is_fresh && rate_hz.is_multiple_of(8) && frames.is_multiple_of(8);
        if can {
            self.decimator = Some(Decimator::new(channels));
        }
        can
    }

    fn seek(&mut self, frame: u64) -> Result<()> {
        self.next_frame = frame.min(self.layout.frames);
        let row_frames = 8 * self.layout.block_bytes as u64;
        let first_frame = self.next_frame / row_frames * row_frames;
        self.source.seek_to(self.start + first_frame / 8 * self.layout.channels as u64)?;
        self.refill(first_frame)
    }
}

/// Each byte's samples, lowest bit first.
static LEVELS: [[f64; 8]; 256] = {
    let (mut levels, mut index) = ([[0.0; 8]; 256], 0);
    while index < 8 * 256 {
        levels[index / 8][index % 8] = if (index / 8) >> (index % 8) & 1 == 1 { 1.0 } else { -1.0 };
        index += 1;
    }
    levels
};

#[inline(always)]
fn expand(groups: &[u8], channels: usize, samples: &mut [f64]) {
    let levels = |byte: u8| &LEVELS[usize::from(byte)];
    if channels == 2 {
        for (frames, &[left, right]) in samples.as_chunks_mut::<16>().0.iter_mut().zip(groups.as_chunks().0) {
            let pair = [*levels(left), *levels(right)];
            (0..16).for_each(|index| frames[index] = pair[index % 2][index / 2]);
        }
        return;
    }
    for (frames, group) in samples.chunks_exact_mut(8 * channels).zip(groups.chunks_exact(channels)) {
        for (channel, &byte) in group.iter().enumerate() {
            (0..8).for_each(|bit| frames[bit * channels + channel] = levels(byte)[bit]);
        }
    }
}
