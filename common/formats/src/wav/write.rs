//! The bytes before and after a WAV file's samples.

use super::format;
use super::metadata::{leading_chunks, trailing_chunks};
use crate::bytes::Order::Little;
use crate::bytes::Put;
use crate::error::{Result, Warnings, unsupported};
use crate::pcm::Envelope;
use crate::{Metadata, OutputSpec};

/// The size of a `ds64` chunk's body. A `JUNK` chunk keeps its place until a file outgrows 32 bits (EBU Tech 3306).
const DS64_BYTES: usize = 28;

pub(crate) struct WavEnvelope {
    spec: OutputSpec,
    format: Vec<u8>,
    leading: Vec<u8>,
    trailing: Vec<u8>,
    has_room_for_ds64: bool,
}

impl WavEnvelope {
    pub fn new(spec: OutputSpec, metadata: &Metadata, is_pipe: bool, warnings: &mut Warnings) -> Self {
        let (mut leading, mut trailing) = (leading_chunks(metadata), trailing_chunks(metadata, warnings));
        if is_pipe {
            leading.append(&mut trailing);
        }
        // Short files keep the classic 44-byte header, which some programs assume.
        let has_room_for_ds64 = spec.frames.map_or(!is_pipe, |frames| spec.audio_bytes(frames) > 1 << 30);
        Self { spec, format: format::body(&spec, metadata), leading, trailing, has_room_for_ds64 }
    }
}

impl Envelope for WavEnvelope {
    fn header(&self, frames: Option<u64>) -> Result<Vec<u8>> {
        let short = |size: Option<u64>| size.and_then(|size| u32::try_from(size).ok()).unwrap_or(u32::MAX);
        let mut chunks = Vec::new();
        chunks.chunk(Little, b"fmt ", &self.format);
        if self.spec.format.is_float() {
            chunks.chunk(Little, b"fact", &short(frames).to_le_bytes());
        }
        chunks.put(&self.leading);

        let ds64_bytes = if self.has_room_for_ds64 { 8 + DS64_BYTES } else { 0 };
        let other_bytes = (4 + ds64_bytes + chunks.len() + 8 + self.trailing.len()) as u64;
        let audio_bytes = frames.map(|frames| self.spec.audio_bytes(frames));
        let outer_bytes = audio_bytes.map(|bytes| bytes.saturating_add(bytes % 2 + other_bytes));

        let mut header = Vec::new();
        if let (Some(frames), Some(outer_bytes @ 0xFFFF_FF00..)) = (frames, outer_bytes) {
            if !self.has_room_for_ds64 {
                return Err(unsupported("the audio passed 4 GB, far beyond the length that was expected"));
            }
            let mut ds64 = Vec::new();
            ds64.le64(outer_bytes).le64(self.spec.audio_bytes(frames)).le64(frames).le32(0);
            header.put(b"RF64").le32(u32::MAX).put(b"WAVE").chunk(Little, b"ds64", &ds64);
            header.put(&chunks).put(b"data").le32(u32::MAX);
        } else {
            header.put(b"RIFF").le32(short(outer_bytes)).put(b"WAVE");
            if self.has_room_for_ds64 {
                header.chunk(Little, b"JUNK", &[0; DS64_BYTES]);
            }
            header.put(&chunks).put(b"data").le32(short(audio_bytes));
        }
        Ok(header)
    }

    fn trailer(&self) -> &[u8] {
        &self.trailing
    }
}
