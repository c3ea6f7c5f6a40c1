//! Finds a WAV file's samples, whatever its sizes claim.

use super::WavMetadata;
use super::format::{self, Format};
use crate::bytes::{Fields, Order};
use crate::chunks::{self, Header, Style, Visitor};
use crate::decoder::Opened;
use crate::error::{Result, Warnings, damaged};
use crate::joined::followed_by;
use crate::packets::{self, Blocks, Length, Sizes};
use crate::source::Source;
use crate::{Container, Metadata, mpeg, pcm};

struct WavVisitor {
    container: Container,
    order: Order,
    format: Option<Format>,
    /// The length according to `fact`, which matters only for compressed audio.
    frames: Option<u32>,
    /// The size of the audio according to `ds64`.
    long_audio_bytes: Option<u64>,
    parser: WavMetadata,
    metadata: Metadata,
}

pub(crate) fn open(mut source: Source, metadata: Metadata, warnings: &mut Warnings) -> Result<Opened> {
    let (container, order) = match source.peek(4)? {
        b"riff" => (Container::W64, Order::Little),
        b"RIFF" => (Container::Wav, Order::Little),
        b"RIFX" => (Container::Wav, Order::Big),
        _ => (Container::Rf64, Order::Little),
    };
    // The outer size is wrong too often to be more than a hint.
    let (style, outer_bytes) =
        if container == Container::W64 { (Style::W64, 40) } else { (Style::Iff(order), 12) };
    let outer_size = Fields::new(&source.take_bytes(outer_bytes)?[4..], order).u32()?;
    let outer_end = (container == Container::Wav).then(|| source.position() - 4 + u64::from(outer_size));

    let mut visitor = WavVisitor {
        container,
        order,
        format: None,
        frames: None,
        long_audio_bytes: None,
        parser: WavMetadata::default(),
        metadata,
    };
    let extent = chunks::walk(&mut source, style, b"data", outer_end, &mut visitor, warnings)?;
    let format = visitor.format.ok_or_else(|| damaged("no `fmt` chunk describes its audio"))?;
    visitor.parser.finish(&mut visitor.metadata);
    let following = extent.following_file(&source);
    match format {
        Format::Pcm(layout) => {
            pcm::open(source, (container, Some(style)), layout, extent, visitor.metadata, warnings)
        }
        Format::Blocks(coding, block_bytes) => {
            let length = Length::measured_unless(source.is_pipe());
            let end = visitor.frames.filter(|&frames| frames > 0).map_or(i64::MAX, i64::from);
            let blocks = Blocks::new(source, extent.bytes, coding, Sizes::Equal(block_bytes), 0..end);
            Ok(followed_by(packets::open(blocks, container, length, visitor.metadata, warnings)?, following))
        }
        Format::Mpeg => {
            if extent.bytes > source.remaining() && !source.is_pipe() {
                warnings.add("truncated: the audio ends before its header says");
            }
            source.end_after(extent.bytes.unwrap_or(u64::MAX));
            let mut opened = mpeg::open(source, true, visitor.metadata, warnings)?;
            opened.info.container = container;
            Ok(followed_by(opened, following))
        }
    }
}

impl Visitor for WavVisitor {
    fn audio(&mut self, header: Header, source: &mut Source) -> Result<Option<u64>> {
        let (size, is_long) = match self.long_audio_bytes {
            Some(size) if header.size == u64::from(u32::MAX) => (size, true),
            _ => (header.size, self.container == Container::W64),
        };
        Ok(match size {
            0 => chunks::empty_or_unfinished(source)?,
            // A writer that cannot seek leaves the largest size it can, less a header or two.
            0x7FFF_FFFF_FFFF_0000..=0x7FFF_FFFF_FFFF_FFFF | 0xFFFF_FFFF_FFFF_0000.. => None,
            _ if is_long => Some(size),
            _ => chunks::true_size_of_32_bits(size, source)?,
        })
    }

    fn chunk(&mut self, id: [u8; 4], body: Vec<u8>, warnings: &mut Warnings) -> Result<()> {
        match &id {
            b"fmt " if self.format.is_none() => {
                self.format = Some(format::parse(&body, self.order, &mut self.metadata, warnings)?)
            }
            b"fact" => self.frames = Fields::new(&body, self.order).u32().ok(),
            b"ds64" => {
                let mut fields = Fields::new(&body, self.order);
                let (_outer_bytes, audio_bytes) = (fields.u64()?, fields.u64()?);
                self.long_audio_bytes = Some(audio_bytes);
            }
            _ => self.parser.parse(id, &body, self.order, &mut self.metadata, warnings)?,
        }
        Ok(())
    }
}
