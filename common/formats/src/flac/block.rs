//! One block of FLAC's audio, which FLAC calls a frame.

use std::io::{ErrorKind, Read};

use flac_codec::decode::FlacSampleReader;
use flac_codec::metadata::Streaminfo;
use flac_codec::stream::FrameHeader;

use super::MAGIC;
use super::blocks::{self, StreamInfo};
use crate::error::{Result, damaged};
use crate::guard::guarded;

pub(crate) struct BlockHeader {
    pub first_frame: u64,
    pub frames: u64,
}

#[derive(PartialEq, Eq)]
pub(crate) enum Fault {
    /// The bytes end before the block does.
    CutShort,
    Damaged,
}

/// `flac_codec` reads whole files, so each block is given to it as a file of its own.
#[derive(Clone)]
pub(crate) struct BlockDecoder {
    file_header: Vec<u8>,
    model: Streaminfo,
    block_frames: u16,
    scale: f64,
}

impl BlockDecoder {
    pub fn new(stream: StreamInfo) -> Result<Self> {
        // Without a length and sizes, which are often wrong, it has no reason to refuse a sound block.
        let open = StreamInfo { frames: None, block_frames: [16, u16::MAX], block_bytes: [0; 6], ..stream };
        let mut file_header = MAGIC.to_vec();
        blocks::put_block(&mut file_header, blocks::STREAM_INFO | blocks::LAST, &open.body());
        let model = guarded(|| {
            FlacSampleReader::new(&file_header[..]).map(|file| file.metadata().streaminfo().clone())
        })?
        .map_err(|error| damaged(format!("its STREAMINFO block is wrong ({error})")))?;
        Ok(Self {
            file_header,
            model,
            block_frames: stream.block_frames[1],
            scale: 0.5f64.powi(stream.bits as i32 - 1),
        })
    }

    /// Blocks of a fixed size carry their own number, and not their first frame's.
    pub fn set_block_frames(&mut self, frames: u16) {
        self.block_frames = frames;
    }

    pub fn header(&self, mut bytes: &[u8]) -> Option<BlockHeader> {
        matches!(bytes, [0xFF, 0xF8 | 0xF9, ..]).then_some(())?;
        let header = guarded(|| FrameHeader::read(&mut bytes, &self.model)).ok()?.ok()?;
        let unit_frames = if header.blocking_strategy { 1 } else { self.block_frames.into() };
        let first_frame = header.frame_number.0.saturating_mul(unit_frames);
        Some(BlockHeader { first_frame, frames: u16::from(header.block_size).into() })
    }

    /// Replaces `samples` with those of the block that `bytes` open, shows `inspect` the integers, and returns its size.
    pub fn decode(
        &self,
        bytes: &[u8],
        samples: &mut Vec<f64>,
        inspect: impl FnOnce(&[i32]),
    ) -> Result<usize, Fault> {
        let mut rest = bytes;
        let decode = || {
            let mut file =
                FlacSampleReader::new(self.file_header.chain(&mut rest)).map_err(|_| Fault::Damaged)?;
            match file.fill_buf() {
                Ok([]) => Err(Fault::CutShort),
                Ok(integers) => {
                    inspect(integers);
                    samples.clear();
                    samples.extend(integers.iter().map(|&value| f64::from(value) * self.scale));
                    Ok(())
                }
                Err(flac_codec::Error::Io(error)) if error.kind() == ErrorKind::UnexpectedEof => {
                    Err(Fault::CutShort)
                }
                Err(_) => Err(Fault::Damaged),
            }
        };
        guarded(decode).unwrap_or(Err(Fault::Damaged))?;
        Ok(bytes.len() - rest.len())
    }
}
