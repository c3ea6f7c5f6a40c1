//! Reads a FLAC file's metadata blocks.

use super::blocks::{self, StreamInfo};
use super::decode::FlacDecoder;
use super::{MAGIC, MASK_TAG};
use crate::aiff::AiffMetadata;
use crate::bytes::{Fields, Order, push_limited};
use crate::chunks::{Budget, is_filler};
use crate::decoder::Opened;
use crate::error::{Result, Warnings, damaged};

use crate::metadata::{ChunkHome, TIME_REFERENCE_TAG, tolerate};
use crate::source::Source;
use crate::wav::WavMetadata;
use crate::{Info, Metadata};

#[derive(Default)]
struct Parser {
    metadata: Metadata,
    wav: WavMetadata,
    aiff: AiffMetadata,
}

pub(crate) fn open(mut source: Source, mut metadata: Metadata, warnings: &mut Warnings) -> Result<Opened> {
    source.skip(MAGIC.len() as u64)?;
    let stream = read_blocks(&mut source, &mut metadata, warnings)?;
    // A length of 0 means unknown, unless nothing follows.
    let info = Info { frames: stream.frames.or(source.peek(1)?.is_empty().then_some(0)), ..stream.info()? };
    Ok(Opened { info, metadata, decoder: Box::new(FlacDecoder::new(source, stream)) })
}

/// Reads the metadata blocks, which Ogg and Matroska hold too.
pub(crate) fn read_blocks(
    source: &mut Source,
    metadata: &mut Metadata,
    warnings: &mut Warnings,
) -> Result<StreamInfo> {
    let (mut parser, mut budget, mut stream) =
        (Parser { metadata: std::mem::take(metadata), ..Parser::default() }, Budget::default(), None);
    let cut_short = || damaged("it ends inside its metadata, before any audio");
    loop {
        let header = u32::from_be_bytes(source.take_bytes(4)?.try_into().map_err(|_| cut_short())?);
        let (kind, size) = ((header >> 24) as u8, u64::from(header & 0xFF_FFFF));
        if matches!(kind & !blocks::LAST, blocks::PADDING | blocks::SEEK_TABLE) {
            budget.spend(0)?;
            source.skip(size)?;
        } else {
            budget.spend(size)?;
            let body = source.take_whole(size)?.ok_or_else(cut_short)?;
            match kind & !blocks::LAST {
                blocks::STREAM_INFO => stream = Some(StreamInfo::parse(&body)?),
                kind => tolerate(parser.block(kind, &body, warnings), "a metadata block", warnings)?,
            }
        }
        // Some writers forget to mark the last block.
        if kind & blocks::LAST != 0 || matches!(source.peek(2)?, [] | [0xFF, 0xF8 | 0xF9]) {
            break;
        }
    }

    let stream = stream.ok_or_else(|| damaged("no STREAMINFO block describes its audio"))?;
    stream.info()?;
    *metadata = parser.finish(&stream, warnings)?;
    Ok(stream)
}

impl Parser {
    fn block(&mut self, kind: u8, body: &[u8], warnings: &mut Warnings) -> Result<()> {
        match kind {
            blocks::COMMENTS => blocks::parse_comments(body, &mut self.metadata)?,
            blocks::PICTURE => push_limited(&mut self.metadata.pictures, blocks::parse_picture(body)?)?,
            blocks::CUE_SHEET => self.metadata.cue_sheet = Some(blocks::parse_cue_sheet(body)?),
            blocks::APPLICATION => self.application(body, warnings)?,
            _ => warnings.add(format!("dropped a metadata block of the reserved type {kind}")),
        }
        Ok(())
    }

    /// `flac --keep-foreign-metadata` stores each chunk of a WAV or AIFF file in a block of its own.
    fn application(&mut self, body: &[u8], warnings: &mut Warnings) -> Result<()> {
        let mut fields =
            Fields::new(body, if body.starts_with(b"aiff") { Order::Big } else { Order::Little });
        let application = fields.array()?;
        match &application {
            b"riff" | b"aiff" => {}
            b"w64 " => {
                warnings.add("dropped the chunks that were stored from a W64 file");
                return Ok(());
            }
            _ => return self.metadata.keep_chunk(ChunkHome::Flac, application, fields.rest()),
        }
        let id = fields.array()?;
        if is_filler(&id) || matches!(&id, b"RIFF" | b"RF64" | b"FORM" | b"data" | b"SSND") {
            return Ok(());
        }
        match &application {
            b"riff" => self.wav.parse(id, fields.counted()?, Order::Little, &mut self.metadata, warnings),
            _ => self.aiff.parse(id, fields.counted()?, &mut self.metadata, warnings),
        }
    }

    fn finish(self, stream: &StreamInfo, warnings: &mut Warnings) -> Result<Metadata> {
        let Self { mut metadata, wav, aiff } = self;
        wav.finish(&mut metadata);
        let stored_mask = aiff.speakers.as_ref().map(|speakers| speakers.mask);
        aiff.finish(stream.rate_hz, &mut metadata, warnings)?;
        let tagged_mask = metadata.tag(MASK_TAG).and_then(|text| {
            u32::from_str_radix(text.decoded().to_ascii_lowercase().strip_prefix("0x")?, 16).ok()
        });
        metadata.channel_mask = tagged_mask.or(stored_mask).or(stream.implied_mask());
        let has_bext = metadata.broadcast.is_some();
        metadata.tags.retain(|tag| !(tag.is(MASK_TAG) || has_bext && tag.is(TIME_REFERENCE_TAG)));
        Ok(metadata)
    }
}
