//! The bodies of FLAC's metadata blocks (RFC 9639, section 8).

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use crate::bytes::Order::{Big, Little};
use crate::bytes::{Fields, Put, push_limited};
use crate::error::Result;
use crate::metadata::{CueIndex, CueSheet, CueTrack, Picture, Tag, Text};
use crate::{Codec, Container, Info, Metadata};

pub(super) const STREAM_INFO: u8 = 0;
pub(super) const PADDING: u8 = 1;
pub(super) const APPLICATION: u8 = 2;
pub(super) const SEEK_TABLE: u8 = 3;
pub(super) const COMMENTS: u8 = 4;
pub(super) const CUE_SHEET: u8 = 5;
pub(super) const PICTURE: u8 = 6;
/// Set in the kind of the last block.
pub(super) const LAST: u8 = 0x80;

#[derive(Clone, Copy, Default)]
pub(crate) struct StreamInfo {
    /// The least and most frames in a block.
    pub block_frames: [u16; 2],
    /// The least and most bytes in a block, in 24 bits each.
    pub block_bytes: [u8; 6],
    pub rate_hz: u32,
    pub channels: usize,
    pub bits: u32,
    pub frames: Option<u64>,
    pub md5: [u8; 16],
}

impl StreamInfo {
    pub const MOST_FRAMES: u64 = (1 << 36) - 1;

    pub fn parse(body: &[u8]) -> Result<Self> {
        let mut fields = Fields::new(body, Big);
        let (block_frames, block_bytes, packed) =
            ([fields.u16()?, fields.u16()?], fields.array()?, fields.u64()?);
        Ok(Self {
            block_frames,
            block_bytes,
            rate_hz: (packed >> 44) as u32,
            channels: (packed >> 41 & 7) as usize + 1,
            bits: (packed >> 36 & 31) as u32 + 1,
            frames: Some(packed & Self::MOST_FRAMES).filter(|&frames| frames > 0),
            md5: fields.array()?,
        })
    }

    pub fn info(&self) -> Result<Info> {
        let info = Info::coded(Codec::Flac, Some(self.bits), self.rate_hz, self.channels)?;
        Ok(Info { container: Container::Flac, frames: self.frames, ..info })
    }

    /// The speakers that RFC 9639 gives to 3 channels or more, unless a tag says otherwise.
    pub fn implied_mask(&self) -> Option<u32> {
        [0x7, 0x33, 0x607, 0x60F, 0x70F, 0x63F].get(self.channels.checked_sub(3)?).copied()
    }

    pub fn body(&self) -> Vec<u8> {
        let shape = u64::from(self.rate_hz) << 8 | (self.channels as u64 - 1) << 5 | u64::from(self.bits - 1);
        let mut body = Vec::new();
        body.be16(self.block_frames[0]).be16(self.block_frames[1]).put(&self.block_bytes);
        body.be64(shape << 36 | self.frames.unwrap_or(0)).put(&self.md5);
        body
    }
}

/// The most that a block's 24-bit size can count.
pub(super) const MOST_BLOCK_BYTES: usize = (1 << 24) - 1;

pub(super) fn put_block(bytes: &mut Vec<u8>, kind: u8, body: &[u8]) {
    bytes.be32(u32::from(kind) << 24 | body.len() as u32).put(body);
}

/// Vorbis comments, which in Ogg may hold pictures.
pub(crate) fn parse_comments(body: &[u8], metadata: &mut Metadata) -> Result<()> {
    let mut fields = Fields::new(body, Little);
    let _vendor = fields.counted()?;
    for _ in 0..fields.u32()? {
        // It should be UTF-8, but old taggers wrote their own code page.
        let comment = Text::from(fields.counted()?.to_vec());
        let comment = comment.decoded();
        let (name, value) = comment.split_once('=').unwrap_or(("COMMENT", &comment));
        let is_picture = name.eq_ignore_ascii_case("METADATA_BLOCK_PICTURE");
        match is_picture.then(|| BASE64_STANDARD.decode(value)) {
            Some(Ok(block)) => push_limited(&mut metadata.pictures, parse_picture(&block)?)?,
            _ => push_limited(&mut metadata.tags, Tag::new(name, value))?,
        }
    }
    Ok(())
}

pub(super) fn comments_body(tags: &[&Tag]) -> Vec<u8> {
    const VENDOR: &[u8] = b"Resinc";
    let mut body = Vec::new();
    body.le32(VENDOR.len() as u32).put(VENDOR).le32(tags.len() as u32);
    for tag in tags {
        let name = tag.name.replace(|letter| letter == '=' || !(' '..='}').contains(&letter), "_");
        let comment = format!("{name}={}", tag.value.decoded());
        body.le32(comment.len() as u32).put(comment.as_bytes());
    }
    body
}

pub(super) fn parse_picture(body: &[u8]) -> Result<Picture> {
    let mut fields = Fields::new(body, Big);
    Ok(Picture {
        kind: fields.u32()?,
        media_type: Text::from_field(fields.counted()?),
        description: Text::from_field(fields.counted()?),
        shape: [fields.u32()?, fields.u32()?, fields.u32()?, fields.u32()?],
        data: fields.counted()?.into(),
    })
}

pub(super) fn picture_body(picture: &Picture) -> Vec<u8> {
    let (media_type, description) = (picture.media_type.bytes(), picture.description.decoded());
    let mut body = Vec::new();
    body.be32(picture.kind).be32(media_type.len() as u32).put(media_type);
    body.be32(description.len() as u32)
        .put(description.as_bytes())
        .extend(picture.shape.into_iter().flat_map(u32::to_be_bytes));
    body.be32(picture.data.len() as u32).put(&picture.data);
    body
}

pub(super) fn parse_cue_sheet(body: &[u8]) -> Result<CueSheet> {
    let mut fields = Fields::new(body, Big);
    let (catalog, lead_in_frames) = (Text::from_field(fields.bytes(128)?), fields.u64()?);
    let mut sheet =
        CueSheet { catalog, lead_in_frames, is_cd: fields.bytes(259)?[0] & 0x80 != 0, tracks: Vec::new() };
    for _ in 0..fields.u8()? {
        let (frame, number, isrc) = (fields.u64()?, fields.u8()?, Text::from_field(fields.bytes(12)?));
        let mut track = CueTrack { number, frame, isrc, flags: fields.bytes(14)?[0], indices: Vec::new() };
        for _ in 0..fields.u8()? {
            track.indices.push(CueIndex { offset_frames: fields.u64()?, number: fields.bytes(4)?[0] });
        }
        sheet.tracks.push(track);
    }
    Ok(sheet)
}

pub(super) fn cue_sheet_body(sheet: &CueSheet) -> Vec<u8> {
    let mut body = Vec::new();
    body.padded(sheet.catalog.bytes(), 128)
        .be64(sheet.lead_in_frames)
        .padded(&[u8::from(sheet.is_cd) << 7], 259);
    body.put(&[sheet.tracks.len() as u8]);
    for track in &sheet.tracks {
        // Only a CD's lead-out is track 170.
        let number =
            if track.indices.is_empty() && track.number == 170 && !sheet.is_cd { 255 } else { track.number };
        body.be64(track.frame).put(&[number]).padded(track.isrc.bytes(), 12).padded(&[track.flags], 14);
        body.put(&[track.indices.len() as u8]);
        for index in &track.indices {
            body.be64(index.offset_frames).padded(&[index.number], 4);
        }
    }
    body
}
