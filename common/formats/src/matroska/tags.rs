//! Matroska's tags, which say by their target whether a title is the album's or the track's.

use super::ebml::{children, find, id, number};
use crate::Metadata;
use crate::bytes::push_limited;
use crate::error::{Result, Warnings};
use crate::metadata::{Tag, Text};

const ALBUM_LEVEL: u64 = 50;

/// Takes the body of `Tags`, or that of `Info`, which may hold a title.
pub(super) fn parse(body: &[u8], metadata: &mut Metadata) -> Result<()> {
    if let Some(title) = find(body, id::TITLE) {
        return push_limited(&mut metadata.tags, Tag::new("TITLE", Text::from_field(title)));
    }
    let level = |tag| find(tag, id::TARGETS).and_then(|targets| number(targets, id::TARGET_TYPE_VALUE));
    let has_parts = children(body).any(|(_, tag)| level(tag).is_some_and(|level| level < ALBUM_LEVEL));
    for (_, tag) in children(body) {
        let is_of_album = has_parts && level(tag).unwrap_or(ALBUM_LEVEL) >= ALBUM_LEVEL;
        // Those of one track are its muxer's statistics, or may belong to the picture.
        if find(tag, id::TARGETS).and_then(|targets| number(targets, id::TAG_TRACK_UID)) > Some(0)
            && !has_parts
        {
            continue;
        }
        for (_, simple) in children(tag).filter(|(id, _)| *id == id::SIMPLE_TAG) {
            let (Some(name), Some(value)) = (find(simple, id::TAG_NAME), find(simple, id::TAG_STRING)) else {
                continue;
            };
            let name = String::from_utf8_lossy(name);
            let name = match &*name {
                "TITLE" if is_of_album => "ALBUM",
                "ARTIST" if is_of_album => "ALBUMARTIST",
                "ALBUM_ARTIST" => "ALBUMARTIST",
                "PART_NUMBER" => {
                    if is_of_album {
                        "DISCNUMBER"
                    } else {
                        "TRACKNUMBER"
                    }
                }
                "DATE_RELEASED" | "DATE_RECORDED" => "DATE",
                other => other,
            };
            push_limited(&mut metadata.tags, Tag::new(name, Text::from_field(value)))?;
        }
    }
    Ok(())
}

pub(super) fn warn_if_not_kept(element: u32, warnings: &mut Warnings) {
    match element {
        id::CHAPTERS => warnings.add("its chapters are not kept"),
        id::ATTACHMENTS => warnings.add("its attachments are not kept"),
        _ => {}
    }
}
