//! Sorts a WAV file's chunks into the metadata model, and makes them again.

use super::markers::{MarkerParts, put_markers};
use super::sampler::{instrument_body, parse_instrument, parse_sampler, sampler_body};
use crate::bytes::Order::{self, Little};
use crate::bytes::{Fields, Put, chunk_name};
use crate::error::{Result, Warnings};
use crate::metadata::{Broadcast, ChunkHome, Dialect, TagOrigin, Text, tolerate};
use crate::{Metadata, OutputContainer, chunks, id3};

/// Takes a WAV file's chunks one by one.
#[derive(Default)]
pub(crate) struct WavMetadata {
    markers: MarkerParts,
}

impl WavMetadata {
    pub fn parse(
        &mut self,
        id: [u8; 4],
        body: &[u8],
        order: Order,
        metadata: &mut Metadata,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let result = match (&id, body.split_first_chunk()) {
            // These describe the samples, and are made anew.
            (b"fmt " | b"fact" | b"ds64", _) => Ok(()),
            (b"data", _) => {
                warnings.add("a second `data` chunk is left out");
                Ok(())
            }
            (b"bext", _) => Broadcast::parse(body, order).map(|chunk| metadata.broadcast = Some(chunk)),
            (b"iXML", _) => parse_ixml(body, ChunkHome::Wav, metadata),
            (b"cue ", _) => self.markers.parse_cue(body, order),
            (b"r64m", _) => self.markers.parse_long(body),
            (b"smpl", _) => parse_sampler(body, order).map(|sampler| metadata.sampler = Some(sampler)),
            (b"inst", _) => parse_instrument(body).map(|instrument| metadata.instrument = Some(instrument)),
            (b"id3 " | b"ID3 ", _) => id3::parse(body, metadata, warnings),
            (b"LIST" | b"list", Some((b"INFO", entries))) => {
                each_entry(entries, order, |id, body| metadata.add_tag_chunk(Dialect::Info, id, body))
            }
            (b"LIST" | b"list", Some((b"adtl", entries))) => each_entry(entries, order, |id, body| {
                if !self.markers.parse_detail(id, body, order)? {
                    warnings.add(format!(
                        "dropped a marker's {} entry, which is of no known kind",
                        chunk_name(&id)
                    ));
                }
                Ok(())
            }),
            _ if order == Order::Big || !chunks::is_id(&id) => {
                warnings.add(format!(
                    "dropped the {} chunk, which has no form in a plain WAV file",
                    chunk_name(&id)
                ));
                Ok(())
            }
            _ => metadata.keep_chunk(ChunkHome::Wav, id, body),
        };
        tolerate(result, &format!("the {} chunk", chunk_name(&id)), warnings)
    }

    pub fn finish(self, metadata: &mut Metadata) {
        metadata.markers.append(&mut self.markers.finish());
        let stated = metadata.chunks_of(ChunkHome::Wav).find(|chunk| chunk.id == *b"CSET");
        if let Some(code_page) = stated.and_then(|chunk| Fields::new(&chunk.body, Little).u16().ok()) {
            let tags = metadata
                .tags
                .iter_mut()
                .filter(|tag| matches!(tag.origin, TagOrigin::Chunk(..)))
                .map(|tag| &mut tag.value);
            let markers =
                metadata.markers.iter_mut().flat_map(|marker| [&mut marker.label, &mut marker.note]);
            tags.chain(markers).for_each(|text| text.set_code_page(code_page));
        }
    }
}

/// iXML in UTF-16, or with no root, cannot be edited, so it stays a chunk.
pub(crate) fn parse_ixml(body: &[u8], home: ChunkHome, metadata: &mut Metadata) -> Result<()> {
    let text = Text::from_field(body);
    if !text.decoded().contains("<BWFXML") {
        return metadata.keep_chunk(home, *b"iXML", body);
    }
    metadata.ixml = Some(text);
    Ok(())
}

/// iXML asks for an even length, made up with a space.
pub(crate) fn ixml_body(text: &Text) -> Vec<u8> {
    [text.bytes(), &b" "[..text.bytes().len() % 2]].concat()
}

fn each_entry(
    entries: &[u8],
    order: Order,
    mut visit: impl FnMut([u8; 4], &[u8]) -> Result<()>,
) -> Result<()> {
    let mut fields = Fields::new(entries, order);
    while fields.rest().len() >= 8 && chunks::is_id(fields.rest()) {
        let (id, body) = (fields.array()?, fields.counted()?);
        visit(id, body)?;
        if body.len() % 2 == 1 && !fields.rest().is_empty() && chunks::is_padded(fields.rest(), order) {
            fields.u8()?;
        }
    }
    Ok(())
}

/// The chunks that recorders put before the audio, where a reader of the header alone finds them.
pub(super) fn leading_chunks(metadata: &Metadata) -> Vec<u8> {
    let mut chunks = Vec::new();
    if let Some(broadcast) = &metadata.broadcast {
        chunks.chunk(Little, b"bext", &broadcast.body());
    }
    if let Some(text) = &metadata.ixml {
        chunks.chunk(Little, b"iXML", &ixml_body(text));
    }
    chunks
}

/// All other chunks. After the audio, they cannot trip a simple reader.
pub(super) fn trailing_chunks(metadata: &Metadata, warnings: &mut Warnings) -> Vec<u8> {
    let mut chunks = Vec::new();
    put_markers(&mut chunks, &metadata.markers_and_tracks(OutputContainer::Wav, warnings), warnings);
    if let Some(sampler) = &metadata.sampler {
        chunks.chunk(Little, b"smpl", &sampler_body(sampler, warnings));
    }
    if let Some(instrument) = &metadata.instrument {
        chunks.chunk(Little, b"inst", &instrument_body(instrument));
    }
    let tags = metadata.split_tags(Dialect::Info);
    if !tags.chunks.is_empty() {
        let mut list = b"INFO".to_vec();
        for (id, text) in tags.chunks {
            list.chunk(Little, &id, &[text.bytes(), &[0]].concat());
        }
        chunks.chunk(Little, b"LIST", &list);
    }
    if let Some(tag) = id3::tag(&tags.id3, metadata) {
        chunks.chunk(Little, b"id3 ", &tag);
    }
    for chunk in metadata.chunks_of(ChunkHome::Wav) {
        chunks.chunk(Little, &chunk.id, &chunk.body);
    }
    metadata.warn_of_homeless_chunks(&[ChunkHome::Wav, ChunkHome::Id3], OutputContainer::Wav, warnings);
    chunks
}
