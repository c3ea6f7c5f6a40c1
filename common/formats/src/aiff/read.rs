//! Reads AIFF, and AIFC with uncompressed or G.711 samples.

use super::EXPONENT_BIAS;
use super::markers::{parse_instrument, parse_markers};
use crate::bytes::{Fields, Order};
use crate::chunks::{self, Header, Style, Visitor};
use crate::decoder::Opened;
use crate::error::{Result, Warnings, damaged, unsupported};
use crate::info::whole_rate_hz;
use crate::metadata::{ChunkHome, Dialect, tolerate};
use crate::pcm::{self, Encoding, Layout};
use crate::source::Source;
use crate::{Container, Metadata, id3, speakers, wav};

const STYLE: Style = Style::Iff(Order::Big);

/// Takes an AIFF file's chunks one by one.
#[derive(Default)]
pub(crate) struct AiffMetadata {
    instrument: Option<Vec<u8>>,
}

impl AiffMetadata {
    pub fn parse(
        &mut self,
        id: [u8; 4],
        body: &[u8],
        metadata: &mut Metadata,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let result = match &id {
            b"COMM" | b"FVER" | b"SSND" => Ok(()),
            b"NAME" | b"AUTH" | b"(c) " | b"ANNO" => metadata.add_tag_chunk(Dialect::Aiff, id, body),
            b"ID3 " | b"id3 " => id3::parse(body, metadata, warnings),
            b"iXML" => wav::parse_ixml(body, ChunkHome::Aiff, metadata),
            b"MARK" => parse_markers(body, &mut metadata.markers),
            b"INST" => {
                self.instrument = Some(body.into());
                Ok(())
            }
            b"CHAN" if speakers::mask_of_layout(body).is_some() => {
                metadata.channel_mask = speakers::mask_of_layout(body);
                Ok(())
            }
            _ if !chunks::is_id(&id) => Err(damaged("its name is not text")),
            _ => metadata.keep_chunk(ChunkHome::Aiff, id, body),
        };
        tolerate(result, &format!("the {} chunk", chunks::name(&id)), warnings)
    }

    pub fn finish(self, rate_hz: u32, metadata: &mut Metadata, warnings: &mut Warnings) -> Result<()> {
        let result = self.instrument.map_or(Ok(()), |body| parse_instrument(&body, rate_hz, metadata));
        tolerate(result, "the `INST` chunk", warnings)
    }
}

#[derive(Default)]
struct AiffVisitor {
    is_aifc: bool,
    /// With the number of frames.
    layout: Option<(Layout, u64)>,
    parser: AiffMetadata,
    metadata: Metadata,
}

pub(crate) fn open(mut source: Source, metadata: Metadata, warnings: &mut Warnings) -> Result<Opened> {
    let mut visitor = AiffVisitor {
        is_aifc: source.take_bytes(12)?.ends_with(b"AIFC"),
        metadata,
        ..AiffVisitor::default()
    };
    let mut extent = chunks::walk(&mut source, STYLE, b"SSND", &mut visitor, warnings)?;
    let AiffVisitor { layout, parser, mut metadata, .. } = visitor;
    let (layout, frames) = layout.ok_or_else(|| damaged("no `COMM` chunk describes its audio"))?;
    parser.finish(layout.rate_hz, &mut metadata, warnings)?;
    // The chunk may be filled out to a whole block, or count its pad byte.
    if frames > 0 {
        extent.bytes = extent.bytes.map(|bytes| bytes.min(frames * layout.frame_bytes() as u64));
    }
    pcm::open(source, (Container::Aiff, Some(STYLE)), layout, extent, metadata, warnings)
}

impl Visitor for AiffVisitor {
    fn audio(&mut self, header: Header, source: &mut Source) -> Result<Option<u64>> {
        let offset = u64::from(Fields::new(&source.take_bytes(8)?, Order::Big).u32()?);
        source.skip(offset)?;
        match header.size.saturating_sub(8 + offset) {
            0 => chunks::empty_or_unfinished(source),
            size => chunks::true_size_of_32_bits(size, source),
        }
    }

    fn chunk(&mut self, id: [u8; 4], body: Vec<u8>, warnings: &mut Warnings) -> Result<()> {
        if id == *b"COMM" {
            self.layout = Some(parse_common(&body, self.is_aifc, warnings)?);
        }
        self.parser.parse(id, &body, &mut self.metadata, warnings)
    }
}

fn parse_common(body: &[u8], is_aifc: bool, warnings: &mut Warnings) -> Result<(Layout, u64)> {
    let mut fields = Fields::new(body, Order::Big);
    let (channels, frames, stated_bits) =
        (fields.u16()?.into(), fields.u32()?.into(), u32::from(fields.u16()?));
    let (exponent, mantissa) = (i32::from(fields.u16()?), fields.u64()?);
    let rate_hz = whole_rate_hz(mantissa as f64 * 2f64.powi(exponent - EXPONENT_BIAS - 63), warnings)?;
    let compression = if is_aifc { fields.array()? } else { *b"NONE" };
    let integer = || Encoding::integer(stated_bits.div_ceil(8) as usize);
    let (encoding, order, bits) = match &compression.map(|letter| letter.to_ascii_lowercase()) {
        b"none" | b"twos" => (integer()?, Order::Big, stated_bits),
        b"sowt" => (integer()?, Order::Little, stated_bits),
        b"in24" => (Encoding::I24, Order::Big, 24),
        b"42ni" | b"42n1" => (Encoding::I24, Order::Little, 24),
        b"in32" => (Encoding::I32, Order::Big, 32),
        b"23ni" => (Encoding::I32, Order::Little, 32),
        b"raw " => (Encoding::U8, Order::Big, 8),
        b"fl32" => (Encoding::F32, Order::Big, 32),
        b"fl64" => (Encoding::F64, Order::Big, 64),
        b"alaw" => (Encoding::ALaw, Order::Big, 8),
        b"ulaw" => (Encoding::MuLaw, Order::Big, 8),
        _ => {
            return Err(unsupported(format!(
                "{} audio in an AIFC file is not supported",
                chunks::name(&compression)
            )));
        }
    };
    Ok((Layout { rate_hz, channels, encoding, order, bits }, frames))
}
