//! Decodes FLAC's audio, and seeks in it by bisection, so that no seek table is needed.

use std::io::{self, BufReader, Cursor, ErrorKind, Read, Seek, SeekFrom};

use flac_codec::decode::FlacSampleReader;
use flac_codec::stream::FrameHeader;

use super::MAGIC;
use super::blocks::{self, StreamInfo};
use crate::decoder::Decoder;
use crate::error::{Error, Result, Warnings, damaged};
use crate::guard::guarded;
use crate::source::{SharedSource, Source};

/// Bisection stops when this little is left to decode.
const NEAR_BYTES: u64 = 64 << 10;

type Blocks = FlacSampleReader<BufReader<io::Chain<Cursor<Vec<u8>>, SharedSource>>>;

pub(super) struct FlacDecoder {
    source: SharedSource,
    stream: StreamInfo,
    /// `None` after the end.
    blocks: Option<Blocks>,
    /// The number of the frame that `blocks` gives next.
    next_frame: u64,
    /// Frames before this one are passed over.
    wanted_frame: u64,
}

impl FlacDecoder {
    pub fn new(source: Source, stream: StreamInfo) -> Result<Self> {
        let source = SharedSource::new(source);
        let mut decoder = Self { source, stream, blocks: None, next_frame: 0, wanted_frame: 0 };
        decoder.blocks = Some(decoder.blocks_from(0)?);
        Ok(decoder)
    }

    /// A decoder for the block at which the source stands, which starts with `frame`.
    fn blocks_from(&self, frame: u64) -> Result<Blocks> {
        // The decoder gets a header with no length, or it would refuse a stream that turns out longer or shorter.
        let mut header = MAGIC.to_vec();
        blocks::put_block(
            &mut header,
            blocks::STREAM_INFO | blocks::LAST,
            &StreamInfo { frames: None, ..self.stream }.body(),
        );
        let bytes = BufReader::with_capacity(32 << 10, Cursor::new(header).chain(self.source.clone()));
        guarded(|| FlacSampleReader::new(bytes))?.map_err(|error| explain(error, frame))
    }

    /// The offset and first frame of a block that starts within [`NEAR_BYTES`] after `offset`.
    fn block_after(&mut self, offset: u64) -> Result<Option<(u64, u64)>> {
        let mut window = Vec::new();
        self.source.seek(SeekFrom::Start(offset))?;
        self.source.by_ref().take(NEAR_BYTES).read_to_end(&mut window)?;
        let model = self.blocks_from(0)?.metadata().streaminfo().clone();
        // Audio can imitate a header and its 8-bit checksum, so the whole block has to decode.
        let mut tries = 0;
        for start in (0..window.len()).filter(|&start| matches!(window[start..], [0xFF, 0xF8 | 0xF9, ..])) {
            let Ok(Ok(header)) = guarded(|| FrameHeader::read(&mut &window[start..], &model)) else {
                continue;
            };
            let unit_frames = if header.blocking_strategy { 1 } else { self.stream.block_frames[1].into() };
            let (offset, frame) = (offset + start as u64, header.frame_number.0.saturating_mul(unit_frames));
            self.source.seek(SeekFrom::Start(offset))?;
            let mut blocks = self.blocks_from(frame)?;
            if guarded(|| blocks.fill_buf().is_ok()).unwrap_or(false) {
                return Ok(Some((offset, frame)));
            }
            tries += 1;
            if tries == 8 {
                break;
            }
        }
        Ok(None)
    }
}

fn explain(error: flac_codec::Error, frame: u64) -> Error {
    match error {
        flac_codec::Error::Io(error)
            if !matches!(error.kind(), ErrorKind::InvalidData | ErrorKind::InvalidInput) =>
        {
            error.into()
        }
        error => damaged(format!("its audio does not decode after frame {frame} ({error})")),
    }
}

impl Decoder for FlacDecoder {
    fn read(&mut self, samples: &mut [f64], warnings: &mut Warnings) -> Result<usize> {
        let (channels, scale) = (self.stream.channels, 0.5f64.powi(self.stream.bits as i32 - 1));
        // The decoder is put back only after a good block, so it is never used after the end or a failure.
        while let Some(mut blocks) = self.blocks.take() {
            let decoded = match guarded(|| blocks.fill_buf())? {
                Ok([]) => break,
                Ok(decoded) => decoded,
                // A tag may follow the audio.
                Err(_) if self.stream.frames == Some(self.next_frame) => break,
                Err(flac_codec::Error::Io(error)) if error.kind() == ErrorKind::UnexpectedEof => {
                    if self.stream.frames.is_none() {
                        warnings
                            .add(format!("truncated: the audio breaks off after {} frames", self.next_frame));
                    }
                    break;
                }
                Err(error) => return Err(explain(error, self.next_frame)),
            };
            let skipped =
                self.wanted_frame.saturating_sub(self.next_frame).min((decoded.len() / channels) as u64)
                    as usize;
            let frames = (decoded.len() / channels - skipped).min(samples.len() / channels);
            for (sample, &value) in
                samples[..frames * channels].iter_mut().zip(&decoded[skipped * channels..])
            {
                *sample = f64::from(value) * scale;
            }
            blocks.consume((skipped + frames) * channels);
            self.next_frame += (skipped + frames) as u64;
            self.blocks = Some(blocks);
            if frames > 0 {
                return Ok(frames);
            }
        }
        Ok(0)
    }

    fn seek(&mut self, frame: u64) -> Result<()> {
        self.blocks = None;
        if self.stream.frames.is_some_and(|frames| frame >= frames) {
            return Ok(());
        }
        let (mut low, mut low_frame, mut high) = (0, 0, self.source.length().unwrap_or(0));
        while high > low + NEAR_BYTES {
            let middle = low.midpoint(high);
            match self.block_after(middle)? {
                Some((offset, first_frame)) if first_frame <= frame => {
                    (low, low_frame) = (offset, first_frame)
                }
                _ => high = middle,
            }
        }
        self.source.seek(SeekFrom::Start(low))?;
        (self.blocks, self.next_frame, self.wanted_frame) =
            (Some(self.blocks_from(low_frame)?), low_frame, frame);
        Ok(())
    }
}
