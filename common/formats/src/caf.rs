//! Reads Apple's Core Audio Format.

use std::collections::HashMap;
use std::ops::Range;

use super::bytes::{Fields, Order, push_limited};
use super::chunks::{self, Header, Style, Visitor};
use super::codecs::adpcm::{self, QUICKTIME_BLOCK_BYTES};
use super::codecs::{aac, alac, mpeg};
use super::decoder::Opened;
use super::error::{Result, Warnings, damaged, needs_ffmpeg};
use super::info::whole_rate_hz;
use super::joined::followed_by;
use super::metadata::{ChunkHome, Marker, Tag, Text, tolerate};
use super::packets::{self, Blocks, Length, Sizes};
use super::pcm::{self, Encoding, Layout};
use super::source::Source;
use super::speakers::Speakers;
use super::{Container, Metadata, foreign};

/// Many markers can share one string, so each takes only this much of it.
const MOST_LABEL_BYTES: usize = 255;
/// A packet of 65536 frames and 8 channels of 32 bits is half of this.
const MOST_PACKET_BYTES: u32 = 4 << 20;

enum Description {
    Pcm(Layout),
    /// A size of 0 means that the packet table gives each.
    Packets {
        codec: [u8; 4],
        rate_hz: u32,
        channels: usize,
        packet_bytes: u64,
        packet_frames: u32,
    },
}

#[derive(Default)]
struct CafVisitor {
    description: Option<Description>,
    strings: Vec<u8>,
    cookie: Vec<u8>,
    packet_table: Vec<u8>,
    layout: Option<Vec<u8>>,
    metadata: Metadata,
}

pub(super) fn open(mut source: Source, metadata: Metadata, warnings: &mut Warnings) -> Result<Opened> {
    source.skip(8)?;
    let mut visitor = CafVisitor { metadata, ..CafVisitor::default() };
    let extent = chunks::walk(&mut source, Style::Caf, b"data", None, &mut visitor, warnings)?;
    let CafVisitor { description, strings, cookie, packet_table, layout, mut metadata } = visitor;
    if !strings.is_empty() {
        tolerate(label_markers(&strings, &mut metadata.markers), "the `strg` chunk", warnings)?;
    }
    let speakers =
        layout.as_ref().and_then(|layout| Speakers::of_core_audio(layout, metadata.is_by_ffmpeg()));
    if let (Some(layout), None) = (&layout, &speakers) {
        metadata.keep_chunk(ChunkHome::Caf, *b"chan", layout)?;
    }
    let (codec, rate_hz, channels, packet_bytes, packet_frames) = match description
        .ok_or_else(|| damaged("no `desc` chunk describes its audio"))?
    {
        Description::Pcm(layout) => {
            let opened =
                pcm::open(source, (Container::Caf, Some(Style::Caf)), layout, extent, metadata, warnings)?;
            return Ok(Speakers::assign(speakers, opened, warnings));
        }
        Description::Packets { codec, rate_hz, channels, packet_bytes, packet_frames } => {
            (codec, rate_hz, channels, packet_bytes, packet_frames)
        }
    };
    let coding = match (&codec, aac::parse_descriptor(&cookie)) {
        (b"alac", _) => alac::coding(&cookie)?,
        (b"aac ", Some((_, config))) => aac::configured(config)?,
        (b"aac ", None) => aac::coding(2, rate_hz, channels)?,
        (b"ima4", _) => {
            adpcm::coding(adpcm::Kind::QuickTime, rate_hz, channels, QUICKTIME_BLOCK_BYTES * channels)?
        }
        _ => mpeg::coding(3, rate_hz, channels)?,
    };
    if packet_bytes == 0 && packet_table.is_empty() {
        let place = if source.is_pipe() { " before the audio, where a pipe needs it" } else { "" };
        return Err(damaged(format!("it has no packet table{place}")));
    }
    let following = extent.following_file(&source);
    let (window, sizes) =
        parse_packet_table(&packet_table, packet_frames == 0).unwrap_or((0..i64::MAX, Vec::new()));
    let sizes = if packet_bytes > 0 { Sizes::Equal(packet_bytes) } else { Sizes::Listed(sizes) };
    // ALAC has an order of its own, whatever the layout says.
    let (speakers, length) =
        (speakers.filter(|_| coding.speakers.is_none()), Length::measured_unless(source.is_pipe()));
    let opened = packets::open(
        Blocks::new(source, extent.bytes, coding, sizes, window),
        Container::Caf,
        length,
        metadata,
        warnings,
    )?;
    Ok(followed_by(Speakers::assign(speakers, opened, warnings), following))
}

/// The frames between the priming and the remainder, and the size of each packet.
fn parse_packet_table(body: &[u8], lists_frames: bool) -> Result<(Range<i64>, Vec<u32>)> {
    let mut fields = Fields::new(body, Order::Big);
    let (count, frames, priming, _remainder) =
        (fields.u64()?, fields.u64()?, i64::from(fields.u32()?), fields.u32()?);
    // Numbers take seven bits a byte; the eighth says that more follow. Zeros pad the table.
    let number = |bytes: &[u8]| {
        bytes.iter().fold(0, |size: u32, byte| (size << 7 | u32::from(byte & 0x7F)).min(MOST_PACKET_BYTES))
    };
    let numbers = fields.rest().split_inclusive(|&byte| byte < 0x80).map(number);
    let sizes =
        numbers.step_by(1 + usize::from(lists_frames)).take(count as usize).take_while(|&size| size > 0);
    Ok((
        priming..if frames == 0 { i64::MAX } else { priming.saturating_add_unsigned(frames) },
        sizes.collect(),
    ))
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
            b"kuki" => self.cookie = body,
            b"pakt" => self.packet_table = body,
            b"chan" => self.layout = Some(body),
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
        b"alac" | b"aac " | b"ima4" | b".mp1" | b".mp2" | b".mp3" => {
            return Ok(Description::Packets {
                codec,
                rate_hz,
                channels,
                packet_bytes: frame_bytes as u64,
                packet_frames,
            });
        }
        b"lpcm" if flags & 1 != 0 => Encoding::float(sample_bytes)?,
        b"lpcm" => Encoding::integer(sample_bytes)?,
        b"alaw" => Encoding::ALaw,
        b"ulaw" => Encoding::MuLaw,
        _ => return Err(needs_ffmpeg(foreign::codec_name(&codec))),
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
            "ALBUM_ARTIST" => "ALBUMARTIST",
            "DISC" => "DISCNUMBER",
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
