//! Reads Apple's Core Audio Format.

use std::collections::HashMap;

use super::bytes::{Fields, Order, push_limited};
use super::chunks::{self, Header, Style, Visitor};
use super::compressed::{self, AlacChunks};
use super::decoder::Opened;
use super::error::{Result, Warnings, damaged, unsupported};
use super::info::whole_rate_hz;
use super::metadata::{ChunkHome, Marker, Tag, Text, tolerate};
use super::pcm::{self, Encoding, Layout};
use super::source::Source;
use super::{Container, Metadata, speakers};

/// Many markers can share one string, so each takes only this much of it.
const MOST_LABEL_BYTES: usize = 255;

enum Description {
    Pcm(Layout),
    Alac { packet_frames: u32 },
}

#[derive(Default)]
struct CafVisitor {
    description: Option<Description>,
    strings: Vec<u8>,
    alac: AlacChunks,
    metadata: Metadata,
}

pub(super) fn open(mut source: Source, metadata: Metadata, warnings: &mut Warnings) -> Result<Opened> {
    source.skip(8)?;
    let mut visitor = CafVisitor { metadata, ..CafVisitor::default() };
    let extent = chunks::walk(&mut source, Style::Caf, b"data", &mut visitor, warnings)?;
    let CafVisitor { description, strings, alac, mut metadata } = visitor;
    if !strings.is_empty() {
        tolerate(label_markers(&strings, &mut metadata.markers), "the `strg` chunk", warnings)?;
    }
    match description.ok_or_else(|| damaged("no `desc` chunk describes its audio"))? {
        Description::Pcm(layout) => {
            pcm::open(source, (Container::Caf, Some(Style::Caf)), layout, extent, metadata, warnings)
        }
        Description::Alac { packet_frames } => {
            compressed::open_caf(source, AlacChunks { packet_frames, ..alac }, metadata)
        }
    }
}

impl Visitor for CafVisitor {
    fn audio(&mut self, header: Header, source: &mut Source) -> Result<Option<u64>> {
        const EDIT_COUNT_BYTES: u64 = 4;
        source.skip(EDIT_COUNT_BYTES)?;
        match header.size {
            u64::MAX => Ok(None),
            ..=EDIT_COUNT_BYTES => chunks::empty_or_unfinished(source),
            size => Ok(Some(size - EDIT_COUNT_BYTES)),
        }
    }

    fn chunk(&mut self, id: [u8; 4], body: Vec<u8>, warnings: &mut Warnings) -> Result<()> {
        let metadata = &mut self.metadata;
        match &id {
            b"desc" => self.description = Some(parse_description(&body, warnings)?),
            b"kuki" => self.alac.cookie = body,
            b"pakt" => self.alac.packet_table = body,
            b"chan" if speakers::mask_of_layout(&body).is_some() => {
                metadata.channel_mask = speakers::mask_of_layout(&body)
            }
            // The decoder puts ALAC's channels in WAV's order.
            b"chan" if matches!(self.description, Some(Description::Alac { .. })) => {}
            b"info" => tolerate(parse_tags(&body, &mut metadata.tags), "the `info` chunk", warnings)?,
            b"mark" => tolerate(parse_markers(&body, &mut metadata.markers), "the `mark` chunk", warnings)?,
            b"strg" => self.strings = body,
            _ => metadata.keep_chunk(ChunkHome::Caf, id, &body)?,
        }
        Ok(())
    }
}

fn parse_description(body: &[u8], warnings: &mut Warnings) -> Result<Description> {
    let mut fields = Fields::new(body, Order::Big);
    let rate_hz = whole_rate_hz(f64::from_bits(fields.u64()?), warnings)?;
    let (codec, flags, frame_bytes) = (fields.array()?, fields.u32()?, fields.u32()? as usize);
    let (packet_frames, channels, bits) = (fields.u32()?, fields.u32()? as usize, fields.u32()?);
    let sample_bytes = frame_bytes / channels.max(1);
    let encoding = match &codec {
        b"alac" => return Ok(Description::Alac { packet_frames }),
        b"lpcm" if flags & 1 != 0 => Encoding::float(sample_bytes)?,
        b"lpcm" => Encoding::integer(sample_bytes)?,
        b"alaw" => Encoding::ALaw,
        b"ulaw" => Encoding::MuLaw,
        _ => {
            return Err(unsupported(format!(
                "{} audio in a CAF file is not supported",
                chunks::name(&codec)
            )));
        }
    };
    let order = if flags & 2 != 0 { Order::Little } else { Order::Big };
    Ok(Description::Pcm(Layout {
        rate_hz,
        channels,
        encoding,
        order,
        bits: bits.min(8 * encoding.bytes() as u32),
    }))
}

fn parse_tags(body: &[u8], tags: &mut Vec<Tag>) -> Result<()> {
    let mut fields = Fields::new(body, Order::Big);
    for _ in 0..fields.u32()? {
        let key = String::from_utf8_lossy(fields.terminated()).to_ascii_uppercase();
        let name = match key.as_str() {
            "" => break,
            "COMMENTS" => "COMMENT",
            "YEAR" | "RECORDED DATE" => "DATE",
            "TRACK NUMBER" | "TRACK" => "TRACKNUMBER",
            "TEMPO" => "BPM",
            "KEY SIGNATURE" => "INITIALKEY",
            "ENCODING APPLICATION" => "ENCODER",
            other => other,
        };
        push_limited(tags, Tag::new(name, Text::from_field(fields.terminated())))?;
    }
    Ok(())
}

fn parse_markers(body: &[u8], markers: &mut Vec<Marker>) -> Result<()> {
    let mut fields = Fields::new(body, Order::Big);
    let (_time_type, count) = (fields.u32()?, fields.u32()?);
    for _ in 0..count {
        let (_kind, frame, id) = (fields.u32()?, f64::from_bits(fields.u64()?), fields.u32()?);
        let _time_and_channel = fields.bytes(12)?;
        push_limited(markers, Marker { id, frame: frame.round() as u64, ..Marker::default() })?;
    }
    Ok(())
}

fn label_markers(strings: &[u8], markers: &mut [Marker]) -> Result<()> {
    let mut fields = Fields::new(strings, Order::Big);
    let mut entries = Vec::new();
    for _ in 0..fields.u32()? {
        push_limited(&mut entries, (fields.u32()?, fields.u64()? as usize))?;
    }
    let offsets: HashMap<_, _> = entries.into_iter().collect();
    for (marker, number) in markers.iter_mut().zip(1..) {
        let text =
            offsets.get(&marker.id).and_then(|&offset| fields.rest().get(offset..)).unwrap_or_default();
        marker.label = Text::from_field(&text[..text.len().min(MOST_LABEL_BYTES)]);
        // Until now the id has named the label, which markers may share. Other containers need one each.
        marker.id = number;
    }
    Ok(())
}
