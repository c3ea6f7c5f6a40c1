//! Ogg (RFC 3533), with Vorbis, Opus or FLAC in it.

mod demuxer;
mod headers;
mod pages;

use self::demuxer::OggDemuxer;
use crate::decoder::Opened;
use crate::error::{Result, Warnings};
use crate::packets::{self, Length};
use crate::source::Source;
use crate::tracks::TrackChoice;
use crate::{Container, Metadata};

pub(crate) fn open(
    source: Source,
    track: TrackChoice,
    mut metadata: Metadata,
    warnings: &mut Warnings,
) -> Result<Opened> {
    let length = Length::measured_unless(source.is_pipe());
    let demuxer = OggDemuxer::open(source, track, &mut metadata, warnings)?;
    packets::open(demuxer, Container::Ogg, length, metadata, warnings)
}
