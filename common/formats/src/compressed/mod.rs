//! ALAC, Vorbis and MP3, through Symphonia.

mod caf;
mod decode;
mod demuxer;
mod mp3;
mod surround;
mod tags;
mod track;

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

pub(super) use self::caf::{AlacChunks, open_caf};
use self::decode::PacketDecoder;
use self::demuxer::demuxer;
pub(super) use self::mp3::open_mp3;
use super::decoder::Opened;
use super::error::{Result, Warnings};
use super::source::{SharedSource, Source};
use super::{Container, Metadata};

/// `metadata` is what our own parsers found.
pub(super) fn open(
    source: Source,
    container: Container,
    mut metadata: Metadata,
    warnings: &mut Warnings,
) -> Result<Opened> {
    let mut source = SharedSource::new(source);
    let is_chained = container == Container::Ogg && ends_in_another_stream(&mut source)?;
    let mut demuxer = demuxer(source.clone(), container)?;
    tags::collect(demuxer.as_mut(), &mut metadata, warnings)?;
    let (decoder, channel_mask) = PacketDecoder::new(source, container, demuxer)?;
    metadata.channel_mask = channel_mask.or(metadata.channel_mask);
    let mut info = decoder.info().clone();
    // The length that is stated is only the first link's.
    info.frames.take_if(|_| is_chained);
    Ok(Opened { info, metadata, decoder: Box::new(decoder) })
}

/// Whether the last page of an Ogg file has another serial number than its first.
fn ends_in_another_stream(source: &mut SharedSource) -> Result<bool> {
    const MOST_PAGE_BYTES: u64 = 65_307;
    const SERIAL: Range<usize> = 14..18;
    let Some(length) = source.length() else { return Ok(false) };
    let (mut first, mut last) = (Vec::new(), Vec::new());
    source.by_ref().take(SERIAL.end as u64).read_to_end(&mut first)?;
    source.seek(SeekFrom::Start(length.saturating_sub(MOST_PAGE_BYTES)))?;
    source.by_ref().take(MOST_PAGE_BYTES).read_to_end(&mut last)?;
    source.rewind()?;
    let header = last.windows(SERIAL.end).rfind(|header| header.starts_with(b"OggS\0"));
    Ok(header.is_some_and(|header| header.get(SERIAL) != first.get(SERIAL)))
}
