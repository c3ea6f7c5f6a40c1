//! Tags to and from the text chunks of WAV and AIFF, which may repeat those of an ID3 tag.

use std::collections::HashSet;

use super::{ChunkHome, Dialect, Metadata, Tag, TagOrigin, Text};
use crate::bytes::push_limited;
use crate::error::Result;

/// The tags of a WAV or AIFF file, which has text chunks for the common ones and an ID3 tag for the rest.
pub(crate) struct SplitTags<'a> {
    pub chunks: Vec<([u8; 4], &'a Text)>,
    pub id3: Vec<&'a Tag>,
}

impl Metadata {
    /// Takes a WAV `INFO` entry or an AIFF text chunk.
    pub(crate) fn add_tag_chunk(&mut self, dialect: Dialect, id: [u8; 4], body: &[u8]) -> Result<()> {
        let name = dialect.name_of(&String::from_utf8_lossy(&id)).into();
        push_limited(
            &mut self.tags,
            Tag { name, value: Text::from_field(body), origin: TagOrigin::Chunk(dialect, id) },
        )
    }

    /// The tags without the repeats of a file that stores them in two places.
    pub fn distinct_tags(&self) -> Vec<&Tag> {
        distinct(self.tags.iter())
    }

    pub(crate) fn split_tags(&self, dialect: Dialect) -> SplitTags<'_> {
        let mut chunks: Vec<_> =
            self.tags.iter().filter_map(|tag| Some((tag.id_in(dialect)?, &tag.value))).collect();
        let others = distinct(self.tags.iter().filter(|tag| tag.id_in(dialect).is_none()));
        let mut needs_id3 =
            !chunks.is_empty() || !self.pictures.is_empty() || self.chunks_of(ChunkHome::Id3).count() > 0;
        if chunks.is_empty() {
            for tag in &others {
                let free_id =
                    dialect.id_of(&tag.name).filter(|id| chunks.iter().all(|(taken, _)| taken != id));
                chunks.extend(free_id.map(|id| (id, &tag.value)));
                // A text chunk does not state its encoding, so anything but ASCII also goes into an ID3 tag.
                needs_id3 |= free_id.is_none()
                    || !tag.value.bytes().is_ascii()
                    || matches!(tag.origin, TagOrigin::Id3 { .. });
            }
        }
        SplitTags { chunks, id3: if needs_id3 { others } else { Vec::new() } }
    }
}

fn distinct<'a>(tags: impl Iterator<Item = &'a Tag>) -> Vec<&'a Tag> {
    let mut seen = HashSet::new();
    tags.filter(|tag| {
        let language = match tag.origin {
            TagOrigin::Id3 { language, .. } if !matches!(&language, b"XXX" | b"eng" | b"\0\0\0") => {
                Some(language)
            }
            _ => None,
        };
        seen.insert((tag.name.to_ascii_uppercase(), tag.value.decoded(), language))
    })
    .collect()
}
