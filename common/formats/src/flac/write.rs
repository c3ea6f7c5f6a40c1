//! Writes FLAC: our own metadata blocks, then the frames that `flac_codec` encodes.

use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, channel};

use flac_codec::encode::{FlacSampleWriter, Options};

use super::blocks::{self, MOST_BLOCK_BYTES, StreamInfo, put_block};
use super::seek_table::SeekTable;
use super::{MAGIC, MASK_TAG};
use crate::OutputContainer::Flac;
use crate::error::{Result, Warnings, unsupported};
use crate::guard::guarded;
use crate::metadata::{ChunkHome, TIME_REFERENCE_TAG, Tag};
use crate::pcm::Envelope;
use crate::sink::Sink;
use crate::wav::WavEnvelope;
use crate::{Metadata, OutputSpec};

const BLOCK_FRAMES: u16 = 4096;
/// Room for a tag editor to work in without rewriting the audio.
const PADDING_BYTES: usize = 4096;
/// The encoder's own header, which ours replaces: the magic number and a STREAMINFO block.
const CODEC_HEADER_BYTES: u64 = 42;
const MD5_OF_NOTHING: u128 = 0xD41D_8CD9_8F00_B204_E980_0998_ECF8_427E;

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

/// Stands in for the file that the encoder expects to own and seek in, and sends on each write with its position.
struct Relay {
    position: u64,
    writes: Sender<(u64, Vec<u8>)>,
}

impl Write for Relay {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writes.send((self.position, bytes.into())).map_err(|_| io::ErrorKind::BrokenPipe)?;
        self.position += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Relay {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match to {
            SeekFrom::Start(position) => self.position = position,
            SeekFrom::Current(0) => {}
            _ => return Err(io::ErrorKind::Unsupported.into()),
        }
        Ok(self.position)
    }
}

/// Counts the bytes that the encoder has written, of which some still wait in the buffer.
struct Counted {
    buffer: BufWriter<Relay>,
    bytes: Arc<AtomicU64>,
}

impl Write for Counted {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.buffer.write_all(bytes)?;
        self.bytes.store(self.bytes.load(Relaxed) + bytes.len() as u64, Relaxed);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.buffer.flush()
    }
}

impl Seek for Counted {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.buffer.seek(to)
    }
}

pub(crate) struct FlacEncoder {
    /// `None` once it has finished.
    codec: Option<FlacSampleWriter<Counted>>,
    encoded_bytes: Arc<AtomicU64>,
    written_samples: u64,
    /// A pipe has none, as its header cannot be written again.
    seek_table: Option<SeekTable>,
    writes: Receiver<(u64, Vec<u8>)>,
    stream: StreamInfo,
    /// The WAV file whose chunks are stored, as `flac --keep-foreign-metadata` stores them.
    foreign: Option<WavEnvelope>,
}

fn encoding<T>(work: impl FnOnce() -> Result<T, flac_codec::Error>) -> Result<T> {
    guarded(work)?.map_err(|error| unsupported(format!("the FLAC encoder failed: {error}")))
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
        let (sender, writes) = channel();
        let buffer = BufWriter::with_capacity(64 << 10, Relay { position: 0, writes: sender });
        let encoded_bytes = Arc::<AtomicU64>::default();
        let relay = Counted { buffer, bytes: encoded_bytes.clone() };
        // The stereo mode is estimated. Trying each would mean encoding left, right, mid and side, to keep two.
        let options = Options::default().fast_channel_correlation(true).no_padding().no_seektable();
        let options = options.block_size(BLOCK_FRAMES).map_err(io::Error::other)?;
        let codec = encoding(|| FlacSampleWriter::new(relay, options, rate_hz, bits, channels as u8, None))?;
        let stream = StreamInfo {
            block_frames: [BLOCK_FRAMES; 2],
            rate_hz,
            channels,
            bits,
            frames,
            ..StreamInfo::default()
        };
        let encoder = Self {
            codec: Some(codec),
            encoded_bytes,
            written_samples: 0,
            seek_table: (!sink.is_pipe()).then(|| SeekTable::new(rate_hz, BLOCK_FRAMES.into(), frames)),
            writes,
            stream,
            foreign: foreign_wav(spec, metadata, warnings),
        };
        sink.write_all(&encoder.blocks_with_lengths(warnings)?)?;
        write_other_blocks(metadata, &stream, sink, warnings)?;
        Ok(encoder)
    }

    pub fn write(&mut self, mut samples: &[i32], sink: &mut Sink) -> Result<()> {
        let spacing = self
            .seek_table
            .as_ref()
            .map_or(u64::MAX, |table| table.spacing_frames * self.stream.channels as u64);
        while !samples.is_empty() {
            // A piece ends at each seek point, where the encoder has just finished a block.
            let room = (spacing - self.written_samples % spacing).min(1 << 16) as usize;
            let piece;
            (piece, samples) = samples.split_at(room.min(samples.len()));
            encoding(|| self.codec.as_mut().map_or(Ok(()), |codec| codec.write(piece)))?;
            self.pass_on(sink)?;
            self.written_samples += piece.len() as u64;
            if let Some(table) =
                self.seek_table.as_mut().filter(|_| self.written_samples.is_multiple_of(spacing))
            {
                table.offsets.push(self.encoded_bytes.load(Relaxed) - CODEC_HEADER_BYTES);
            }
        }
        Ok(())
    }

    pub fn finish(mut self, frames: u64, sink: &mut Sink, warnings: &mut Warnings) -> Result<()> {
        // The encoder refuses an empty stream, which is just the header.
        if let Some(codec) = self.codec.take().filter(|_| frames > 0) {
            encoding(|| codec.finalize())?;
            let codec_header = self.pass_on(sink)?;
            self.stream = StreamInfo::parse(codec_header.get(8..).unwrap_or_default())?;
        } else {
            self.stream.md5 = MD5_OF_NOTHING.to_be_bytes();
        }
        self.stream.frames = Some(frames);
        Ok(sink.rewrite_start(&self.blocks_with_lengths(warnings)?)?)
    }

    /// Writes the frames that have been encoded, and returns the encoder's header if that came too.
    fn pass_on(&self, sink: &mut Sink) -> Result<Vec<u8>> {
        let mut codec_header = Vec::new();
        for (position, bytes) in self.writes.try_iter() {
            let (header, frames) =
                bytes.split_at(bytes.len().min(CODEC_HEADER_BYTES.saturating_sub(position) as usize));
            codec_header.truncate(position as usize);
            codec_header.extend(header);
            sink.write_all(frames)?;
        }
        Ok(codec_header)
    }

    /// The start of the file, which is written again once the length is known.
    fn blocks_with_lengths(&self, warnings: &mut Warnings) -> Result<Vec<u8>> {
        let mut bytes = MAGIC.to_vec();
        put_block(&mut bytes, blocks::STREAM_INFO, &self.stream.body());
        if let Some(table) = &self.seek_table {
            put_block(
                &mut bytes,
                blocks::SEEK_TABLE,
                &table.body(self.written_samples / self.stream.channels as u64),
            );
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
