//! Reads AIFF, and AIFC with uncompressed, G.711 or ADPCM samples.

use super::EXPONENT_BIAS;
use super::markers::{parse_instrument, parse_markers};
use crate::bytes::{Fields, Order, chunk_name};
use crate::chunks::{self, Header, Style, Visitor};
use crate::codecs::adpcm::{self, QUICKTIME_BLOCK_BYTES};
use crate::decoder::Opened;
use crate::error::{Result, Warnings, damaged, needs_ffmpeg};
use crate::info::whole_rate_hz;
use crate::joined::followed_by;
use crate::metadata::{ChunkHome, Dialect, tolerate};
use crate::packets::{self, Blocks, Length, Sizes};
use crate::pcm::{self, Encoding, Layout};
use crate::source::Source;
use crate::speakers::Speakers;
use crate::{Container, Metadata, foreign, id3, wav};

const STYLE: Style = Style::Iff(Order::Big);

/// Takes an AIFF file's chunks one by one.
#[derive(Default)]
pub(crate) struct AiffMetadata {
    instrument: Option<Vec<u8>>,
    /// ffmpeg alone puts `CHAN` before `COMM`.
    has_common: bool,
    pub speakers: Option<Speakers>,
}

impl AiffMetadata {
    pub fn parse(
        &mut self,
        id: [u8; 4],
        body: &[u8],
        metadata: &mut Metadata,
        warnings: &mut Warnings,
    ) -> Result<()> {
        self.has_common |= id == *b"COMM";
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
            b"CHAN" if let Some(speakers) = Speakers::of_core_audio(body, !self.has_common) => {
                self.speakers = Some(speakers);
                Ok(())
            }
            _ if !chunks::is_id(&id) => Err(damaged("its name is not text")),
            _ => metadata.keep_chunk(ChunkHome::Aiff, id, body),
        };
        tolerate(result, &format!("the {} chunk", chunk_name(&id)), warnings)
    }

    pub fn finish(self, rate_hz: u32, metadata: &mut Metadata, warnings: &mut Warnings) -> Result<()> {
        let result = self.instrument.map_or(Ok(()), |body| parse_instrument(&body, rate_hz, metadata));
        tolerate(result, "the `INST` chunk", warnings)
    }
}

/// The `COMM` chunk.
struct Common {
    layout: Layout,
    frames: u64,
    is_adpcm: bool,
}

#[derive(Default)]
struct AiffVisitor {
    is_aifc: bool,
    common: Option<Common>,
    /// The size to which the audio chunk may be filled out.
    block_bytes: u64,
    parser: AiffMetadata,
    metadata: Metadata,
}

pub(crate) fn open(mut source: Source, metadata: Metadata, warnings: &mut Warnings) -> Result<Opened> {
    let form = source.take_bytes(12)?;
    let outer_end = source.position() - 4 + u64::from(Fields::new(&form[4..], Order::Big).u32()?);
    let mut visitor = AiffVisitor { is_aifc: form.ends_with(b"AIFC"), metadata, ..AiffVisitor::default() };
    let mut extent = chunks::walk(&mut source, STYLE, b"SSND", Some(outer_end), &mut visitor, warnings)?;
    let AiffVisitor { common, block_bytes, mut parser, mut metadata, .. } = visitor;
    let Common { layout, frames, is_adpcm } =
        common.ok_or_else(|| damaged("no `COMM` chunk describes its audio"))?;
    let speakers = parser.speakers.take();
    parser.finish(layout.rate_hz, &mut metadata, warnings)?;
    let opened = if is_adpcm {
        let (bytes, length) =
            (QUICKTIME_BLOCK_BYTES * layout.channels, Length::measured_unless(source.is_pipe()));
        let coding = adpcm::coding(adpcm::Kind::QuickTime, layout.rate_hz, layout.channels, bytes)?;
        let following = extent.following_file(&source);
        let blocks = Blocks::new(source, extent.bytes, coding, Sizes::Equal(16 * bytes as u64), 0..i64::MAX);
        followed_by(packets::open(blocks, Container::Aiff, length, metadata, warnings)?, following)
    } else {
        let frame_bytes = layout.frame_bytes().max(1) as u64;
        // A writer that cannot seek leaves a count of 0, or of about 2 GB.
        let is_counted = frames > 0 && !(0x7EFF_F000..=0x7F00_0008).contains(&(frames * frame_bytes));
        match extent
            .bytes
            .filter(|_| is_counted)
            .map(|bytes| (bytes / frame_bytes, bytes.checked_sub(frames * frame_bytes)))
        {
            // The chunk may be filled out to a whole block, or count its pad byte.
            Some((_, Some(excess))) if excess <= block_bytes.max(frame_bytes - 1).max(1) => {
                extent.bytes = Some(frames * frame_bytes)
            }
            Some((held, _)) => warnings.add(format!(
                "its header states {frames} frames, but its audio chunk has {held}: all are read"
            )),
            None => {}
        }
        pcm::open(source, (Container::Aiff, Some(STYLE)), layout, extent, metadata, warnings)?
    };
    Ok(Speakers::assign(speakers, opened, warnings))
}

impl Visitor for AiffVisitor {
    fn audio(&mut self, header: Header, source: &mut Source) -> Result<Option<u64>> {
        let fields = Fields::new(&source.take_bytes(8)?, Order::Big).u64()?;
        let offset = fields >> 32;
        self.block_bytes = fields & 0xFFFF;
        source.skip(offset)?;
        match header.size.saturating_sub(8 + offset) {
            0 => chunks::empty_or_unfinished(source),
            size => chunks::true_size_of_32_bits(size, source),
        }
    }

    fn chunk(&mut self, id: [u8; 4], body: Vec<u8>, warnings: &mut Warnings) -> Result<()> {
        if id == *b"COMM" {
            self.common = Some(parse_common(&body, self.is_aifc, warnings)?);
        }
        self.parser.parse(id, &body, &mut self.metadata, warnings)
    }
}

fn parse_common(body: &[u8], is_aifc: bool, warnings: &mut Warnings) -> Result<Common> {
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
        b"ima4" => (Encoding::I16, Order::Big, 16),
        _ => return Err(needs_ffmpeg(foreign::codec_name(&compression))),
    };
    let is_adpcm = compression.eq_ignore_ascii_case(b"ima4");
    Ok(Common { layout: Layout { rate_hz, channels, encoding, order, bits }, frames, is_adpcm })
}
