//! The sound of Matroska and WebM files (RFC 9559).

mod demuxer;
mod ebml;
mod tags;
mod track;

use self::demuxer::MatroskaDemuxer;
use self::ebml::{children, id, number};
use self::track::Track;
use crate::chunks::Budget;
use crate::decoder::Opened;
use crate::error::{Result, Warnings, damaged};
use crate::metadata::tolerate;
use crate::packets::{self, Length};
use crate::source::Source;
use crate::tracks::TrackChoice;
use crate::{Container, Metadata};

pub(crate) fn open(
    mut source: Source,
    choice: TrackChoice,
    mut metadata: Metadata,
    warnings: &mut Warnings,
) -> Result<Opened> {
    let (mut tracks, mut tick_ns, mut budget) = (None, 1_000_000, Budget::default());
    let (mut segment_start, mut segment_end, mut later) = (0, None, Vec::new());
    while let Some(header) = ebml::peek_header(&mut source)?.filter(|header| header.id != id::CLUSTER) {
        source.skip(header.header_bytes)?;
        let size = header.size.unwrap_or(0);
        if header.id == id::SEGMENT {
            segment_start = source.position();
            segment_end = header.size.map(|size| segment_start.saturating_add(size));
        } else if matches!(header.id, id::SEEK_HEAD | id::INFO | id::TRACKS | id::TAGS) {
            budget.spend(size)?;
            let body = source.take_bytes(size)?;
            if !ebml::passes_checksum(&body) {
                warnings.add("damaged: a header fails its checksum");
            }
            match header.id {
                id::SEEK_HEAD => later
                    .extend(children(&body).filter_map(|(_, seek)| number(seek, id::SEEK_POSITION)).take(64)),
                id::INFO => {
                    tick_ns = number(&body, id::TIMESTAMP_SCALE).unwrap_or(tick_ns);
                    tags::parse(&body, &mut metadata)?;
                }
                id::TRACKS => tracks = Some(body),
                _ => tolerate(tags::parse(&body, &mut metadata), "the list of tags", warnings)?,
            }
        } else {
            tags::warn_if_not_kept(header.id, warnings);
            budget.spend(0)?;
            source.skip(size)?;
        }
    }
    // Tags may also follow the audio.
    for position in later.into_iter().map(|offset| segment_start.saturating_add(offset)) {
        let fork =
            source.fork(position).filter(|fork| position > source.position() && fork.remaining() > Some(0));
        let Some(mut fork) = fork else { continue };
        let Some(header) = ebml::peek_header(&mut fork)? else { continue };
        tags::warn_if_not_kept(header.id, warnings);
        if let (id::TAGS, Some(size)) = (header.id, header.size) {
            budget.spend(size)?;
            fork.skip(header.header_bytes)?;
            tolerate(tags::parse(&fork.take_bytes(size)?, &mut metadata), "the list of tags", warnings)?;
        }
    }
    let tracks = tracks.ok_or_else(|| damaged("no list of tracks comes before its audio"))?;
    let track = Track::choose(&tracks, choice, warnings)?;
    // To measure a film would mean reading all of it twice.
    let length = Length::measured_unless(source.is_pipe() || track.has_picture);
    let demuxer = MatroskaDemuxer::new(source, track, tick_ns, segment_end);
    packets::open(demuxer, Container::Matroska, length, metadata, warnings)
}
