//! Writes ID3 version 2.4, or 2.3 if that is what the source had.

use std::collections::HashMap;

use super::{LATIN_1, UNKNOWN_LANGUAGE, UTF_8, UTF_16, dates, pairs};
use crate::Metadata;
use crate::bytes::Put;
use crate::metadata::{ChunkHome, Dialect, Tag, TagOrigin};

/// What sets one frame of text apart from another. ID3 allows each only once, with all its values.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key<'a> {
    id: [u8; 4],
    language: Option<[u8; 3]>,
    description: Option<&'a str>,
}

impl<'a> Key<'a> {
    fn of(tag: &'a Tag) -> Self {
        let (stem, description) = tag.name.split_once(':').unwrap_or((&tag.name, ""));
        let (id, language) = match tag.origin {
            TagOrigin::Id3 { frame, language } => (frame, language),
            _ => {
                let id = Dialect::Id3.id_of(stem).filter(|id| id[0] != b'T' || stem == tag.name);
                (id.unwrap_or(*b"TXXX"), UNKNOWN_LANGUAGE)
            }
        };
        match &id {
            b"TXXX" => Self { id, language: None, description: Some(&tag.name) },
            b"COMM" | b"USLT" => Self { id, language: Some(language), description: Some(description) },
            _ => Self { id, language: None, description: None },
        }
    }
}

/// A whole ID3v2 tag with `tags` and the pictures and unknown frames of `metadata`, if there are any.
pub(crate) fn tag(tags: &[&Tag], metadata: &Metadata) -> Option<Vec<u8>> {
    let is_old = metadata.has_old_id3;
    let mut bytes = Vec::new();
    bytes.put(b"ID3").put(&[if is_old { 3 } else { 4 }, 0, 0]).be32(0);
    let header_bytes = bytes.len();
    let mut add_frame = |id: &[u8; 4], fields: &[u8], data: &[u8]| {
        let size = (fields.len() + data.len()) as u32;
        bytes.put(id).be32(if is_old { size } else { seven_bit_size(size) }).be16(0).put(fields).put(data);
    };

    let mut values: HashMap<Key, Vec<&Tag>> = HashMap::new();
    for tag in tags {
        values.entry(Key::of(tag)).or_default().push(tag);
    }
    for key in tags.iter().map(|tag| Key::of(tag)) {
        let Some(tags) = values.remove(&key) else { continue };
        let mut texts: Vec<_> = tags.iter().map(|tag| tag.value.decoded()).collect();
        if let (true, b"TYER" | b"TDRC", [date]) = (is_old, &key.id, &texts[..])
            && let Some(frames) = dates::split(date)
        {
            frames.iter().for_each(|(id, digits)| add_frame(id, &[LATIN_1], digits.as_bytes()));
            continue;
        }
        if pairs::name_of(&key.id).is_some() {
            texts =
                texts.iter().flat_map(|text| pairs::split(text).map(|part| part.to_owned().into())).collect();
        } else if key.language.is_some() {
            texts = vec![texts.join("\n").into()];
        }
        texts.splice(..0, key.description.map(Into::into));
        let encoding = encoding_for(is_old, texts.iter().all(|text| text.is_ascii()));
        let mut body = vec![encoding];
        body.extend(key.language.iter().flatten());
        texts.iter().for_each(|text| put_text(&mut body, text, encoding));
        add_frame(&key.id, &body, &[]);
    }
    for picture in &metadata.pictures {
        let encoding = encoding_for(is_old, picture.description.bytes().is_ascii());
        let mut fields = vec![encoding];
        fields.put(picture.media_type.bytes()).put(&[0, picture.kind.try_into().unwrap_or(0)]);
        put_text(&mut fields, &picture.description.decoded(), encoding);
        add_frame(b"APIC", &fields, &picture.data);
    }
    for chunk in metadata.chunks_of(ChunkHome::Id3) {
        add_frame(&chunk.id, &[], &chunk.body);
    }

    // ID3 allows padding, and SoX loses its place after an AIFF chunk of odd length.
    bytes.resize(bytes.len().next_multiple_of(2), 0);
    let size = (bytes.len() - header_bytes) as u32;
    bytes[header_bytes - 4..header_bytes].copy_from_slice(&seven_bit_size(size).to_be_bytes());
    (size > 0).then_some(bytes)
}

fn seven_bit_size(size: u32) -> u32 {
    (0..4).map(|byte| (size >> (7 * byte) & 0x7F) << (8 * byte)).sum()
}

fn encoding_for(is_old: bool, is_ascii: bool) -> u8 {
    match (is_ascii, is_old) {
        (true, _) => LATIN_1,
        (false, true) => UTF_16,
        (false, false) => UTF_8,
    }
}

fn put_text(body: &mut Vec<u8>, text: &str, encoding: u8) {
    if encoding == UTF_16 {
        body.extend([0xFEFF].into_iter().chain(text.encode_utf16()).chain([0]).flat_map(u16::to_le_bytes));
    } else {
        body.put(text.as_bytes()).put(&[0]);
    }
}
