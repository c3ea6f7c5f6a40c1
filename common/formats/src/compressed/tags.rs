//! The tags and pictures that Symphonia finds in Ogg and MP4 files.

use symphonia::core::formats::FormatReader;
use symphonia::core::meta::{self, RawValue, StandardTag, StandardVisualKey, Visual};

use crate::Metadata;
use crate::bytes::push_limited;
use crate::error::{Result, Warnings};
use crate::metadata::{Dialect, Picture, Tag};

pub(super) fn collect(
    demuxer: &mut dyn FormatReader,
    metadata: &mut Metadata,
    warnings: &mut Warnings,
) -> Result<()> {
    if demuxer.chapters().is_some() {
        warnings.add("its chapters are not kept");
    }
    let mut log = demuxer.metadata();
    let Some(revision) = log.skip_to_latest() else { return Ok(()) };
    for found in revision.per_track.iter().map(|track| &track.metadata).chain([&revision.media]) {
        for tag in &found.tags {
            match convert_tag(tag) {
                // Symphonia gives a comment such as "3/12" once for each meaning.
                Some(tag) if metadata.tags.last() == Some(&tag) => {}
                Some(tag) => push_limited(&mut metadata.tags, tag)?,
                None => warnings.add(format!("dropped the {} tag, which is not text", tag.raw.key)),
            }
        }
        for visual in &found.visuals {
            push_limited(&mut metadata.pictures, convert_picture(visual))?;
        }
    }
    Ok(())
}

fn convert_tag(tag: &meta::Tag) -> Option<Tag> {
    let key = tag.raw.key.strip_prefix("com.apple.iTunes:").unwrap_or(&tag.raw.key);
    let name = Dialect::Mp4.name_of(key);
    Some(match (&tag.raw.value, &tag.std) {
        (RawValue::String(text), _) => Tag::new(name, text.as_str()),
        (_, Some(StandardTag::TrackNumber(number))) => Tag::new("TRACKNUMBER", number.to_string()),
        (_, Some(StandardTag::TrackTotal(number))) => Tag::new("TRACKTOTAL", number.to_string()),
        (_, Some(StandardTag::DiscNumber(number))) => Tag::new("DISCNUMBER", number.to_string()),
        (_, Some(StandardTag::DiscTotal(number))) => Tag::new("DISCTOTAL", number.to_string()),
        (_, Some(StandardTag::Genre(genre))) => Tag::new("GENRE", genre.as_str()),
        (RawValue::Binary(_), _) => return None,
        (RawValue::Boolean(flag), _) => Tag::new(name, u8::from(*flag).to_string()),
        (value, _) => Tag::new(name, value.to_string()),
    })
}

fn convert_picture(visual: &Visual) -> Picture {
    let kind = match visual.usage {
        Some(StandardVisualKey::FrontCover) | None => 3,
        Some(StandardVisualKey::BackCover) => 4,
        Some(StandardVisualKey::Leaflet) => 5,
        Some(StandardVisualKey::Media) => 6,
        Some(_) => 0,
    };
    let [width, height] = visual.dimensions.map_or([0; 2], |size| [size.width, size.height]);
    Picture {
        kind,
        media_type: visual.media_type.clone().unwrap_or_default().into(),
        description: visual.tags.first().map(|tag| tag.raw.value.to_string()).unwrap_or_default().into(),
        shape: [width, height, 0, 0],
        data: visual.data[..].into(),
    }
}
