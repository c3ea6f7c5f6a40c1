//! The bytes before and after an AIFF file's samples.

use super::EXPONENT_BIAS;
use super::markers::put_markers_and_instrument;
use crate::OutputContainer::Aiff;
use crate::bytes::Order::Big;
use crate::bytes::Put;
use crate::error::{Result, Warnings, unsupported};
use crate::metadata::{ChunkHome, Dialect};
use crate::pcm::Envelope;
use crate::{MAX_METADATA_BYTES, Metadata, OutputSpec, SampleFormat, id3, speakers, wav};

/// AIFF has no size that means unknown. This is the one that SoX sends down a pipe.
const UNKNOWN_AUDIO_BYTES: u64 = 0x7F00_0000;
const AIFC_VERSION: u32 = 0xA280_5140;

/// Refuses audio that 32-bit sizes cannot count, with room left for any metadata.
pub(crate) fn check(spec: &OutputSpec, frames: u64) -> Result<()> {
    if spec.audio_bytes(frames) > u64::from(u32::MAX) - 4 * MAX_METADATA_BYTES {
        return Err(unsupported("the audio is too long for AIFF, which ends at 4 GB: write WAV or FLAC"));
    }
    Ok(())
}

pub(crate) struct AiffEnvelope {
    spec: OutputSpec,
    leading: Vec<u8>,
    trailing: Vec<u8>,
}

impl AiffEnvelope {
    pub fn new(spec: OutputSpec, metadata: &Metadata, is_pipe: bool, warnings: &mut Warnings) -> Self {
        let (mut leading, mut trailing) = (Vec::new(), Vec::new());
        if let Some(mask) = metadata.channel_mask {
            leading.chunk(Big, b"CHAN", &speakers::layout_of_mask(mask));
        }
        put_markers_and_instrument(&mut leading, metadata, warnings);
        let tags = metadata.split_tags(Dialect::Aiff);
        for (id, text) in tags.chunks {
            leading.chunk(Big, &id, text.bytes());
        }
        if let Some(text) = &metadata.ixml {
            trailing.chunk(Big, b"iXML", &wav::ixml_body(text));
        }
        if let Some(tag) = id3::tag(&tags.id3, metadata) {
            trailing.chunk(Big, b"ID3 ", &tag);
        }
        for chunk in metadata.chunks_of(ChunkHome::Aiff) {
            trailing.chunk(Big, &chunk.id, &chunk.body);
        }
        if is_pipe {
            leading.append(&mut trailing);
        }

        if metadata.broadcast.is_some() {
            warnings.cannot_carry(Aiff, "the `bext` chunk and its timecode");
        }
        if metadata.is_b_format {
            warnings.cannot_carry(Aiff, "the mark of Ambisonic B-format");
        }
        metadata.warn_of_homeless_chunks(&[ChunkHome::Aiff, ChunkHome::Id3], Aiff, warnings);
        Self { spec, leading, trailing }
    }
}

impl Envelope for AiffEnvelope {
    fn header(&self, frames: Option<u64>) -> Result<Vec<u8>> {
        let OutputSpec { format, rate_hz, channels, .. } = self.spec;
        let frames = frames.unwrap_or(UNKNOWN_AUDIO_BYTES / self.spec.audio_bytes(1));
        check(&self.spec, frames)?;
        let (audio_bytes, power) = (self.spec.audio_bytes(frames) as u32, rate_hz.ilog2());

        let (mut common, mut form) = (Vec::new(), Vec::new());
        common.be16(channels as u16).be32(frames as u32).be16(format.bits() as u16);
        common.be16(EXPONENT_BIAS as u16 + power as u16).be64(u64::from(rate_hz) << (63 - power));
        if format.is_float() {
            // The compression's name is left empty.
            common.put(if format == SampleFormat::F32 { b"fl32" } else { b"fl64" }).be16(0);
            form.put(b"AIFC").chunk(Big, b"FVER", &AIFC_VERSION.to_be_bytes());
        } else {
            form.put(b"AIFF");
        }
        form.chunk(Big, b"COMM", &common).put(&self.leading).put(b"SSND").be32(8 + audio_bytes).be64(0);

        let mut header = b"FORM".to_vec();
        header
            .be32(((form.len() + self.trailing.len()) as u32).saturating_add(audio_bytes.next_multiple_of(2)))
            .put(&form);
        Ok(header)
    }

    fn trailer(&self) -> &[u8] {
        &self.trailing
    }
}
