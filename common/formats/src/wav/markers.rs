//! Markers: the `cue ` chunk, the names and lengths in `LIST adtl`, and RF64's `r64m` for positions past 32 bits.

use std::collections::{HashMap, HashSet};

use crate::OutputContainer;
use crate::bytes::Order::{self, Little};
use crate::bytes::{Fields, Put, push_limited};
use crate::error::{Result, Warnings};
use crate::metadata::{Marker, Region, Text};

const LONG_MARKER_BYTES: usize = 320;
const LONG_LABEL_BYTES: usize = 256;

/// Gathers markers from chunks that may come in any order.
#[derive(Default)]
pub(super) struct MarkerParts {
    points: Vec<Marker>,
    long_points: Vec<Marker>,
    /// Labels, notes and regions, each as an otherwise empty marker.
    details: Vec<Marker>,
}

impl MarkerParts {
    pub fn parse_cue(&mut self, body: &[u8], order: Order) -> Result<()> {
        let mut fields = Fields::new(body, order);
        for _ in 0..fields.u32()? {
            let (id, play_position, _chunk_and_block) = (fields.u32()?, fields.u32()?, fields.bytes(12)?);
            // Writers fill in either position, or both.
            let frame = Some(fields.u32()?).filter(|&offset| offset > 0).unwrap_or(play_position).into();
            push_limited(&mut self.points, Marker { id, frame, ..Marker::default() })?;
        }
        Ok(())
    }

    /// EBU Tech 3306 (2009), annex A.4.
    pub fn parse_long(&mut self, body: &[u8]) -> Result<()> {
        for entry in body.as_chunks::<LONG_MARKER_BYTES>().0 {
            let mut fields = Fields::new(entry, Little);
            let (flags, frame, _byte_offsets) = (fields.u32()?, fields.u64()?, fields.bytes(16)?);
            let (label, id) = (Text::from_field(fields.bytes(LONG_LABEL_BYTES)?), fields.u32()?);
            if flags & 1 != 0 {
                push_limited(&mut self.long_points, Marker { id, frame, label, ..Marker::default() })?;
            }
        }
        Ok(())
    }

    /// Takes an entry of `LIST adtl`, and says whether it is of a known kind.
    pub fn parse_detail(&mut self, kind: [u8; 4], body: &[u8], order: Order) -> Result<bool> {
        let mut fields = Fields::new(body, order);
        let mut detail = Marker { id: fields.u32()?, ..Marker::default() };
        match &kind {
            b"labl" => detail.label = Text::from_field(fields.rest()),
            b"note" => detail.note = Text::from_field(fields.rest()),
            b"ltxt" => {
                let (frames, purpose) = (fields.u32()?.into(), fields.array()?);
                let locale = [fields.u16()?, fields.u16()?, fields.u16()?, fields.u16()?];
                let mut text = Text::from_field(fields.rest());
                text.set_code_page(locale[3]);
                detail.region = Some(Region { frames, purpose, locale, text });
            }
            _ => return Ok(false),
        }
        push_limited(&mut self.details, detail).map(|()| true)
    }

    pub fn finish(self) -> Vec<Marker> {
        let mut markers = self.points;
        let frames: HashSet<_> = markers.iter().map(|marker| marker.frame).collect();
        let mut spare_id = markers.iter().chain(&self.long_points).map(|marker| marker.id).max().unwrap_or(0);
        for mut marker in self.long_points.into_iter().filter(|marker| !frames.contains(&marker.frame)) {
            if marker.id == 0 {
                spare_id = spare_id.wrapping_add(1);
                marker.id = spare_id;
            }
            markers.push(marker);
        }
        let index_of: HashMap<_, _> =
            markers.iter().enumerate().rev().map(|(index, marker)| (marker.id, index)).collect();
        for detail in self.details {
            let Some(&index) = index_of.get(&detail.id) else { continue };
            match detail {
                Marker { region: Some(region), .. } => markers[index].region = Some(region),
                Marker { label, .. } if !label.is_empty() => markers[index].label = label,
                Marker { note, .. } if !note.is_empty() => markers[index].note = note,
                _ => {}
            }
        }
        markers
    }
}

pub(super) fn put_markers(chunks: &mut Vec<u8>, markers: &[Marker], warnings: &mut Warnings) {
    let short: Vec<_> =
        markers.iter().filter_map(|marker| Some((marker.id, u32::try_from(marker.frame).ok()?))).collect();
    if !short.is_empty() {
        let mut cue = Vec::new();
        cue.le32(short.len() as u32);
        for &(id, frame) in &short {
            cue.le32(id).le32(frame).put(b"data").le64(0).le32(frame);
        }
        chunks.chunk(Little, b"cue ", &cue);
    }
    if short.len() < markers.len() {
        let mut long = Vec::new();
        for marker in markers {
            const VALID_WITH_LABEL_IN_ADTL: u32 = 0b1001;
            long.le32(VALID_WITH_LABEL_IN_ADTL).le64(marker.frame).padded(&[], 16 + LONG_LABEL_BYTES);
            long.le32(marker.id).padded(&[], 32);
        }
        chunks.chunk(Little, b"r64m", &long);
    }

    let mut details = b"adtl".to_vec();
    for marker in markers {
        if let Some(region) = &marker.region {
            match u32::try_from(region.frames) {
                Ok(frames) => _ = details.chunk(Little, b"ltxt", &region_body(marker.id, frames, region)),
                Err(_) => warnings.cannot_carry(OutputContainer::Wav, "a region's length past 32 bits"),
            }
        }
        for (kind, text) in [(b"labl", &marker.label), (b"note", &marker.note)] {
            if !text.is_empty() {
                details.chunk(Little, kind, Vec::new().le32(marker.id).put(text.bytes()).put(&[0]));
            }
        }
    }
    if details.len() > 4 {
        chunks.chunk(Little, b"LIST", &details);
    }
}

fn region_body(id: u32, frames: u32, region: &Region) -> Vec<u8> {
    let mut body = Vec::new();
    body.le32(id)
        .le32(frames)
        .put(&region.purpose)
        .extend(region.locale.into_iter().flat_map(u16::to_le_bytes));
    if !region.text.is_empty() {
        body.put(region.text.bytes()).put(&[0]);
    }
    body
}
