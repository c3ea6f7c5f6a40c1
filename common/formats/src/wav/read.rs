//! Finds a WAV file's samples, whatever its sizes claim.

use super::{WavMetadata, format};
use crate::bytes::{Fields, Order};
use crate::chunks::{self, Header, Style, Visitor};
use crate::decoder::Opened;
use crate::error::{Result, Warnings, damaged};
use crate::pcm::{self, Layout};
use crate::source::Source;
use crate::{Container, Metadata};

struct WavVisitor {
    container: Container,
    order: Order,
    layout: Option<Layout>,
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
    // The outer size is wrong too often to be of any use.
    let (style, outer_bytes) =
        if container == Container::W64 { (Style::W64, 40) } else { (Style::Iff(order), 12) };
    source.skip(outer_bytes)?;

    let mut visitor = WavVisitor {
        container,
        order,
        layout: None,
        long_audio_bytes: None,
        parser: WavMetadata::default(),
        metadata,
    };
    let extent = chunks::walk(&mut source, style, b"data", &mut visitor, warnings)?;
    let layout = visitor.layout.ok_or_else(|| damaged("no `fmt` chunk describes its audio"))?;
    visitor.parser.finish(&mut visitor.metadata);
    pcm::open(source, (container, Some(style)), layout, extent, visitor.metadata, warnings)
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
            b"fmt " if self.layout.is_none() => {
                self.layout = Some(format::parse(&body, self.order, &mut self.metadata)?)
            }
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
