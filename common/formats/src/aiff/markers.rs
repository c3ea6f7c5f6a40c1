//! The `MARK` chunk, and `INST`, whose two loops run from marker to marker.

use std::collections::HashSet;

use crate::Metadata;
use crate::OutputContainer::Aiff;
use crate::bytes::Order::Big;
use crate::bytes::{Fields, Put, push_limited};
use crate::error::{Result, Warnings};
use crate::metadata::{Instrument, Loop, LoopKind, Marker, Sampler, Text};

/// Ids are positive 16-bit numbers, and the loops may need four.
const MOST_MARKERS: usize = i16::MAX as usize - 4;

pub(super) fn parse_markers(body: &[u8], markers: &mut Vec<Marker>) -> Result<()> {
    let mut fields = Fields::new(body, Big);
    for _ in 0..fields.u16()? {
        let (id, frame, label_bytes) =
            (fields.u16()?.into(), fields.u32()?.into(), usize::from(fields.u8()?));
        push_limited(
            markers,
            Marker { id, frame, label: Text::from_field(fields.bytes(label_bytes)?), ..Marker::default() },
        )?;
        if label_bytes % 2 == 0 && !fields.rest().is_empty() {
            fields.u8()?;
        }
    }
    Ok(())
}

/// Call it once the markers are known.
pub(super) fn parse_instrument(body: &[u8], rate_hz: u32, metadata: &mut Metadata) -> Result<()> {
    let mut fields = Fields::new(body, Big);
    let (root_note, detune_cents, ranges) = (fields.u8()?, fields.u8()? as i8, fields.array()?);
    let instrument = Instrument { root_note, detune_cents, ranges, gain_db: fields.u16()? as i16 };
    let mut sampler = Sampler { period_ns: Sampler::period_ns_at(rate_hz), ..Sampler::default() };
    sampler.set_pitch(instrument.pitch());
    for _sustain_then_release in 0..2 {
        let (mode, start_id, end_id) = (fields.u16()?, fields.u16()?, fields.u16()?);
        let frame_of = |id: u16| {
            metadata.markers.iter().find(|marker| marker.id == u32::from(id)).map(|marker| marker.frame)
        };
        if let (1 | 2, Some(start), Some(end)) = (mode, frame_of(start_id), frame_of(end_id))
            && start < end
        {
            let kind = if mode == 1 { LoopKind::FORWARD } else { LoopKind::ALTERNATING };
            sampler.loops.push(Loop { id: start_id.into(), kind, start, end, ..Loop::default() });
        }
    }
    (metadata.instrument, metadata.sampler) = (Some(instrument), Some(sampler));
    Ok(())
}

pub(super) fn put_markers_and_instrument(chunks: &mut Vec<u8>, metadata: &Metadata, warnings: &mut Warnings) {
    let mut markers = fitting_markers(metadata.markers_and_tracks(Aiff, warnings).into_owned(), warnings);
    let loops =
        loop_fields(metadata.sampler.as_ref().map_or(&[], |sampler| &sampler.loops), &mut markers, warnings);
    if !markers.is_empty() {
        let mut body = Vec::new();
        body.be16(markers.len() as u16);
        for marker in &markers {
            let label = &marker.label.bytes()[..marker.label.bytes().len().min(255)];
            body.be16(marker.id as u16)
                .be32(marker.frame as u32)
                .put(&[label.len() as u8])
                .padded(label, label.len() | 1);
        }
        chunks.chunk(Big, b"MARK", &body);
    }
    let from_sampler = metadata.sampler.as_ref().map(|sampler| {
        let mut instrument =
            Instrument { root_note: 0, detune_cents: 0, gain_db: 0, ranges: [0, 127, 1, 127] };
        instrument.set_pitch(sampler.pitch());
        instrument
    });
    if let Some(Instrument { root_note, detune_cents, gain_db, ranges }) =
        metadata.instrument.or(from_sampler)
    {
        let mut body = vec![root_note, detune_cents as u8];
        chunks.chunk(Big, b"INST", body.put(&ranges).be16(gain_db as u16).padded(&loops, 12));
    }
}

fn fitting_markers(mut markers: Vec<Marker>, warnings: &mut Warnings) -> Vec<Marker> {
    let count = markers.len();
    markers.retain(|marker| marker.frame <= u32::MAX.into());
    markers.truncate(MOST_MARKERS);
    let has_length = |marker: &Marker| marker.region.as_ref().is_some_and(|region| region.frames > 0);
    for (is_lost, what) in [
        (markers.len() < count, "markers past 32 bits or past 32763 in number"),
        (markers.iter().any(has_length), "the lengths of regions"),
        (markers.iter().any(|marker| !marker.note.is_empty()), "the notes on markers"),
        (markers.iter().any(|marker| marker.label.bytes().len() > 255), "the ends of labels past 255 bytes"),
    ] {
        if is_lost {
            warnings.cannot_carry(Aiff, what);
        }
    }
    // Comments refer to markers by id, so ids stay if they can.
    let mut ids = HashSet::new();
    if !markers
        .iter()
        .all(|marker| (1..=MOST_MARKERS).contains(&(marker.id as usize)) && ids.insert(marker.id))
    {
        markers.iter_mut().zip(1..).for_each(|(marker, id)| marker.id = id);
    }
    markers
}

/// The sustain and release loops, with a marker added for each end that has none.
fn loop_fields(loops: &[Loop], markers: &mut Vec<Marker>, warnings: &mut Warnings) -> Vec<u8> {
    let mut fields = Vec::new();
    for repeat in loops {
        if repeat.kind.0 > LoopKind::ALTERNATING.0
            || repeat.end.max(repeat.start) > u32::MAX.into()
            || fields.len() == 12
        {
            warnings.cannot_carry(Aiff, "a loop that runs backward or comes third");
            continue;
        }
        fields.be16(repeat.kind.0 as u16 + 1);
        for (frame, label) in [(repeat.start, "loop start"), (repeat.end, "loop end")] {
            let id =
                markers.iter().find(|marker| marker.frame == frame).map(|marker| marker.id).unwrap_or_else(
                    || {
                        let id = markers.iter().map(|marker| marker.id).max().unwrap_or(0) + 1;
                        markers.push(Marker { id, frame, label: label.into(), ..Marker::default() });
                        id
                    },
                );
            fields.be16(id as u16);
        }
    }
    fields
}
