//! Uncompressed audio, in whatever container.

mod encode;
mod pack;
mod unpack;

pub(super) use encode::{Envelope, PcmEncoder};
pub(super) use pack::{pack_floats, pack_integers};
pub(super) use unpack::Encoding;

use super::bytes::Order;
use super::chunks::{self, Extent, Style};
use super::decoder::{Decoder, Opened, warn_truncated};
use super::error::{Result, Warnings};
use super::info::{Codec, Info, SampleFormat};
use super::source::Source;
use super::{Container, Metadata, trailer};

/// Samples are read and written in pieces that stay in the processor's cache.
pub(super) const PIECE_BYTES: usize = 128 << 10;

/// A pipe of unknown length is read this far ahead, to see the tags at its end in time.
const TRAILER_BYTES: usize = 64 << 10;

/// What a container's header says of its samples.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub rate_hz: u32,
    pub channels: usize,
    pub encoding: Encoding,
    pub order: Order,
    /// The bits that count, of those that a sample takes up.
    pub bits: u32,
}

impl Layout {
    pub fn new(rate_hz: u32, channels: usize, encoding: Encoding, order: Order) -> Self {
        Self { rate_hz, channels, encoding, order, bits: 8 * encoding.bytes() as u32 }
    }

    pub fn frame_bytes(&self) -> usize {
        self.channels * self.encoding.bytes()
    }

    /// All but the length.
    pub fn info(&self, container: Container) -> Result<Info> {
        let (codec, format) = match self.encoding {
            Encoding::ALaw => (Codec::ALaw, SampleFormat::I16),
            Encoding::MuLaw => (Codec::MuLaw, SampleFormat::I16),
            Encoding::F32 => (Codec::Pcm, SampleFormat::F32),
            Encoding::F64 => (Codec::Pcm, SampleFormat::F64),
            _ => (Codec::Pcm, SampleFormat::holding(self.bits)?),
        };
        Ok(Info {
            container,
            format,
            bits: Some(self.bits),
            ..Info::coded(codec, None, self.rate_hz, self.channels)?
        })
    }
}

struct PcmDecoder {
    source: Source,
    layout: Layout,
    extent: Extent,
    /// The style of the chunks that may follow the audio in a pipe.
    style: Option<Style>,
    /// Whether this is a pipe with a header, whose end has yet to be looked at.
    awaits_trailer: bool,
    following: Option<Source>,
    piece: Vec<u8>,
}

/// Opens the samples at `extent`, where `source` stands.
pub(super) fn open(
    source: Source,
    (container, style): (Container, Option<Style>),
    layout: Layout,
    mut extent: Extent,
    metadata: Metadata,
    warnings: &mut Warnings,
) -> Result<Opened> {
    let info = layout.info(container)?;
    let frame_bytes = layout.frame_bytes() as u64;
    if let Some(present) = source.remaining() {
        let claimed = extent.bytes.unwrap_or(present);
        if claimed / frame_bytes > present / frame_bytes {
            warn_truncated(warnings, present / frame_bytes, claimed / frame_bytes);
        }
        extent.bytes = Some(claimed.min(present));
    }
    let info = Info { frames: extent.bytes.map(|bytes| bytes / frame_bytes), ..info };
    let following = extent.following.and_then(|position| source.fork(position));
    let awaits_trailer = source.is_pipe() && container != Container::Raw;
    let decoder = PcmDecoder { source, layout, extent, style, awaits_trailer, following, piece: Vec::new() };
    Ok(Opened { info, metadata, decoder: Box::new(decoder) })
}

impl PcmDecoder {
    fn end(&mut self, warnings: &mut Warnings) -> Result<()> {
        let read = self.source.position() - self.extent.start;
        // Some writers count the chunk's padding as audio.
        let most_padding_bytes = if self.style == Some(Style::W64) { 7 } else { 1 };
        let stray_bytes = read % self.layout.frame_bytes() as u64;
        if stray_bytes > most_padding_bytes && self.extent.bytes.is_none_or(|bytes| bytes == read) {
            warnings.add("the audio ends in the middle of a frame, which is left out");
        }
        self.extent.bytes = Some(read);
        if std::mem::take(&mut self.awaits_trailer)
            && chunks::finish_pipe(&mut self.source, self.style, read, warnings)?
        {
            self.following = Some(self.source.split_off());
        }
        Ok(())
    }
}

impl Decoder for PcmDecoder {
    fn read(&mut self, samples: &mut [f64], warnings: &mut Warnings) -> Result<usize> {
        let frame_bytes = self.layout.frame_bytes();
        let frames = (samples.len() / self.layout.channels).min(PIECE_BYTES / frame_bytes);
        let read = self.source.position() - self.extent.start;
        if self.awaits_trailer && self.extent.bytes.is_none() {
            let look_bytes = frames * frame_bytes + TRAILER_BYTES;
            let ahead = self.source.peek(look_bytes)?;
            self.extent.bytes = (ahead.len() < look_bytes).then(|| read + trailer::start(ahead) as u64);
        }
        let left = self.extent.bytes.map_or(u64::MAX, |bytes| bytes.saturating_sub(read));
        if left == 0 && !self.awaits_trailer {
            return Ok(0);
        }
        let wanted = left.min((frames * frame_bytes) as u64) as usize;
        if self.piece.len() < wanted {
            self.piece.resize(wanted, 0);
        }
        let filled = self.source.fill(&mut self.piece[..wanted])?;
        let frames = filled / frame_bytes;
        let bytes = &self.piece[..frames * frame_bytes];
        self.layout.encoding.unpack(self.layout.order, bytes, &mut samples[..frames * self.layout.channels]);
        if filled < wanted || filled as u64 == left {
            self.end(warnings)?;
        }
        Ok(frames)
    }

    fn seek(&mut self, frame: u64) -> Result<()> {
        let offset = frame.saturating_mul(self.layout.frame_bytes() as u64);
        Ok(self.source.seek_to(self.extent.start + offset.min(self.extent.bytes.unwrap_or(0)))?)
    }

    fn take_following(&mut self) -> Option<Source> {
        self.following.take()
    }
}
