//! Writes a FLAC file: its metadata, and then its audio.

use std::io::{self, Write};

use super::blocks::{self, MOST_BLOCK_BYTES, StreamInfo, put_block};
use super::checksum::AudioMd5;
use super::encode::{BLOCK_FRAMES, Batches};
use super::seek_table::SeekTable;
use super::{MAGIC, MASK_TAG};
use crate::OutputContainer::Flac;
use crate::error::{Result, Warnings, unsupported};
use crate::metadata::{ChunkHome, TIME_REFERENCE_TAG, Tag};
use crate::pcm::Envelope;
use crate::sink::Sink;
use crate::wav::WavEnvelope;
use crate::{Metadata, OutputSpec};

/// Room for a tag editor to work in without rewriting the audio.
const PADDING_BYTES: usize = 4096;

pub(crate) fn check(spec: &OutputSpec) -> Result<()> {
    let limit = match spec {
        OutputSpec { format, .. } if format.is_float() => "float samples",
        OutputSpec { channels: 9.., .. } => "more than 8 channels",
        OutputSpec { rate_hz: 0x10_0000.., .. } => "a rate above 1048575 Hz",
        OutputSpec { frames: Some(frames), .. } if *frames > StreamInfo::MOST_FRAMES => "2^36 frames or more",
        _ => return Ok(()),
    };
    Err(unsupported(format!("FLAC cannot hold {limit}")))
}

/// What the header says of the blocks that have been written.
#[derive(Default)]
struct Tally {
    blocks: u64,
    bytes: u64,
    /// The least and most bytes in a block.
    sizes: Option<[usize; 2]>,
    /// A pipe has none, as its header cannot be written again.
    seek_table: Option<SeekTable>,
}

impl Tally {
    fn write(&mut self, bytes: &[u8], sizes: &[usize], sink: &mut Sink) -> io::Result<()> {
        for &size in sizes {
            let frame = self.blocks * BLOCK_FRAMES as u64;
            if let Some(table) =
                self.seek_table.as_mut().filter(|table| frame.is_multiple_of(table.spacing_frames))
            {
                table.offsets.push(self.bytes);
            }
            let [least, most] = self.sizes.unwrap_or([size; 2]);
            self.sizes = Some([least.min(size), most.max(size)]);
            self.blocks += 1;
            self.bytes += size as u64;
        }
        sink.write_all(bytes)
    }
}

pub(crate) struct FlacEncoder {
    batches: Batches,
    tally: Tally,
    /// A pipe has none.
    md5: Option<AudioMd5>,
    stream: StreamInfo,
    /// The WAV file whose chunks are stored, as `flac --keep-foreign-metadata` stores them.
    foreign: Option<WavEnvelope>,
}

impl FlacEncoder {
    /// Writes the header.
    pub fn new(
        spec: OutputSpec,
        metadata: &Metadata,
        sink: &mut Sink,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let OutputSpec { rate_hz, channels, frames, .. } = spec;
        let bits = spec.format.bits();
        if bits == 32 {
            warnings
                .add("32-bit FLAC is recent: SoX, libsndfile and older versions of ffmpeg cannot read it");
        }
        let stream = StreamInfo {
            block_frames: [BLOCK_FRAMES as u16; 2],
            rate_hz,
            channels,
            bits,
            frames,
            ..StreamInfo::default()
        };
        let seek_table = (!sink.is_pipe()).then(|| SeekTable::new(rate_hz, BLOCK_FRAMES as u64, frames));
        let encoder = Self {
            batches: Batches::new(stream),
            tally: Tally { seek_table, ..Tally::default() },
            md5: (!sink.is_pipe()).then(|| AudioMd5::new(bits)),
            stream,
            foreign: foreign_wav(spec, metadata, warnings),
        };
        sink.write_all(&encoder.blocks_with_lengths(0, warnings)?)?;
        write_other_blocks(metadata, &stream, sink, warnings)?;
        Ok(encoder)
    }

    pub fn use_cores(&mut self, cores: usize) {
        self.batches.use_cores(cores);
    }

    pub fn write(&mut self, samples: &[i32], sink: &mut Sink) -> Result<()> {
        self.md5.iter_mut().for_each(|md5| md5.add(samples));
        Ok(self.batches.add(samples, &mut |bytes, sizes| self.tally.write(bytes, sizes, sink))?)
    }

    /// Writes every whole block, and with `is_last` the short one that ends the stream.
    pub fn flush(&mut self, is_last: bool, sink: &mut Sink) -> Result<()> {
        Ok(self.batches.flush(is_last, &mut |bytes, sizes| self.tally.write(bytes, sizes, sink))?)
    }

    pub fn finish(mut self, frames: u64, sink: &mut Sink, warnings: &mut Warnings) -> Result<()> {
        self.flush(true, sink)?;
        let [least, most] = self.tally.sizes.unwrap_or_default().map(|size| size as u64);
        self.stream.block_bytes.copy_from_slice(&(least << 24 | most).to_be_bytes()[2..]);
        self.stream.md5 = self.md5.as_ref().map(AudioMd5::sum).unwrap_or_default();
        self.stream.frames = Some(frames);
        Ok(sink.rewrite_start(&self.blocks_with_lengths(frames, warnings)?)?)
    }

    /// The start of the file, which is written again once the length is known.
    fn blocks_with_lengths(&self, written_frames: u64, warnings: &mut Warnings) -> Result<Vec<u8>> {
        let mut bytes = MAGIC.to_vec();
        put_block(&mut bytes, blocks::STREAM_INFO, &self.stream.body());
        if let Some(table) = &self.tally.seek_table {
            put_block(&mut bytes, blocks::SEEK_TABLE, &table.body(written_frames));
        }
        let Some(wav) = &self.foreign else { return Ok(bytes) };
        let chunks = [&wav.header(self.stream.frames)?, wav.trailer()].concat();
        let (mut rest, mut size) = (&chunks[..], 12);
        while let Some(chunk) = rest.split_off(..size) {
            put_if_it_fits(&mut bytes, blocks::APPLICATION, &[b"riff", chunk].concat(), "a chunk", warnings);
            size = match *rest {
                [b'd', b'a', b't', b'a', ..] => 8,
                [_, _, _, _, a, b, c, d, ..] => {
                    8 + (u32::from_le_bytes([a, b, c, d]) as usize).next_multiple_of(2)
                }
                _ => break,
            };
        }
        Ok(bytes)
    }
}

fn put_if_it_fits(bytes: &mut Vec<u8>, kind: u8, body: &[u8], what: &str, warnings: &mut Warnings) {
    if body.len() <= MOST_BLOCK_BYTES {
        put_block(bytes, kind, body);
    } else {
        warnings.cannot_carry(Flac, &format!("{what} of over 16 MiB"));
    }
}

/// A WAV file around the metadata for which FLAC has no block, if there is any.
fn foreign_wav(spec: OutputSpec, metadata: &Metadata, warnings: &mut Warnings) -> Option<WavEnvelope> {
    let Metadata { broadcast, ixml, markers, sampler, instrument, channel_mask, .. } = metadata.clone();
    let chunks = metadata.chunks_of(ChunkHome::Wav).cloned().collect();
    let mut foreign =
        Metadata { broadcast, ixml, markers, sampler, instrument, chunks, ..Metadata::default() };
    if foreign == Metadata::default() {
        return None;
    }
    foreign.channel_mask = channel_mask;
    Some(WavEnvelope::new(spec, &foreign, false, warnings))
}

fn write_other_blocks(
    metadata: &Metadata,
    stream: &StreamInfo,
    sink: &mut Sink,
    warnings: &mut Warnings,
) -> Result<()> {
    // Without a tag, FLAC would give speakers to channels that have none.
    let implied = stream.implied_mask();
    let mask = metadata.channel_mask.or(implied.map(|_| 0)).filter(|&mask| Some(mask) != implied);
    let mask = mask.map(|mask| Tag::new(MASK_TAG, format!("0x{mask:04X}")));
    let start = metadata
        .broadcast
        .as_ref()
        .map(|chunk| Tag::new(TIME_REFERENCE_TAG, chunk.time_reference.to_string()));
    let mut tags = metadata.distinct_tags();
    for added in mask.iter().chain(&start) {
        tags.retain(|tag| !tag.is(&added.name));
        tags.push(added);
    }

    let mut bytes = Vec::new();
    put_if_it_fits(&mut bytes, blocks::COMMENTS, &blocks::comments_body(&tags), "tags", warnings);
    if let Some(sheet) = &metadata.cue_sheet {
        put_block(&mut bytes, blocks::CUE_SHEET, &blocks::cue_sheet_body(sheet));
    }
    for chunk in metadata.chunks_of(ChunkHome::Flac) {
        put_if_it_fits(
            &mut bytes,
            blocks::APPLICATION,
            &[&chunk.id, &chunk.body[..]].concat(),
            "a block",
            warnings,
        );
    }
    for picture in &metadata.pictures {
        put_if_it_fits(&mut bytes, blocks::PICTURE, &blocks::picture_body(picture), "a picture", warnings);
        sink.write_all(&std::mem::take(&mut bytes))?;
    }
    put_block(&mut bytes, blocks::PADDING | blocks::LAST, &[0; PADDING_BYTES]);
    if metadata.is_b_format {
        warnings.cannot_carry(Flac, "the mark of Ambisonic B-format");
    }
    metadata.warn_of_homeless_chunks(&[ChunkHome::Flac, ChunkHome::Wav], Flac, warnings);
    Ok(sink.write_all(&bytes)?)
}
