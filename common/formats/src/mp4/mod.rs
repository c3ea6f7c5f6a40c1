//! The sound of MP4 and QuickTime files (ISO/IEC 14496-12), whole or in fragments.

mod atoms;
mod demuxer;
mod description;
mod edits;
mod fragments;
mod samples;
mod tags;

use self::atoms::{children, find};
use self::demuxer::Mp4Demuxer;
use self::fragments::Fragments;
use self::samples::Samples;
use crate::decoder::Opened;
use crate::error::{Error, Result, Warnings, damaged, unsupported};
use crate::joined::followed_by;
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
    let file_start = source.position();
    let movie = read_movie(&mut source)?;
    let following = following_file(&source)?;
    if let Some(next) = &following {
        source.end_after(next.position() - source.position());
    }
    let is_sound =
        |track: &&[u8]| find(track, "mdia/hdlr").and_then(|handler| handler.get(8..12)) == Some(b"soun");
    let tracks: Vec<_> =
        children(&movie).filter(|(id, _)| id == b"trak").map(|(_, body)| body).filter(is_sound).collect();
    let is_enabled = |track: &&[u8]| {
        find(track, "tkhd").and_then(|header| header.get(3)).is_some_and(|flags| flags & 1 == 1)
    };
    let track =
        tracks[choice.among(tracks.len(), tracks.iter().position(is_enabled).unwrap_or(0), warnings)?];

    tolerate(tags::parse(&movie, &mut metadata, warnings), "the list of tags", warnings)?;
    if find(&movie, "udta/chpl").or(find(track, "tref/chap")).is_some() {
        warnings.add("its chapters are not kept");
    }
    let table = atoms::need(track, "mdia/minf/stbl")?;
    let description = description::parse(atoms::need(table, "stsd")?, metadata.is_by_ffmpeg(), warnings)?;
    let ticks_per_second = atoms::after_dates(atoms::need(track, "mdia/mdhd")?)?;
    let mut samples = Samples::new(&description, ticks_per_second, file_start, &source)?;
    samples.read_table(table)?;
    let fragments = Fragments::new(&movie, track, source.position())?;
    let end = fragments.is_none().then_some(samples.end_frame());
    let edits = edits::parse(&movie, track, &samples, end, metadata.take_gapless())?;
    let length = match end.filter(|_| samples.is_regular()) {
        Some(end) => Length::Stated(Some(edits::frames(&edits, end))),
        None => Length::measured_unless(source.is_pipe()),
    };
    let demuxer = Mp4Demuxer::new(source, description.coding, samples, fragments, edits);
    Ok(followed_by(packets::open(demuxer, Container::Mp4, length, metadata, warnings)?, following))
}

/// The file that is joined to this one, among the atoms at which `source` stands. A pipe cannot look ahead.
fn following_file(source: &Source) -> Result<Option<Source>> {
    let Some(mut rest) = source.fork(source.position()) else { return Ok(None) };
    while !rest.peek(8)?.first_chunk().is_some_and(atoms::opens_file) {
        let Some((_, size)) = atoms::next_header(&mut rest)? else { return Ok(None) };
        rest.skip(size)?;
    }
    Ok(Some(rest))
}

/// The body of the `moov` atom, which indexes the rest.
fn read_movie(source: &mut Source) -> Result<Vec<u8>> {
    let mut is_picture = false;
    while let Some((id, size)) = atoms::next_header(source)? {
        // HEIC and AVIF photographs are MP4 files with this atom in its place.
        is_picture |= id == *b"meta";
        match &id {
            b"moov" => return atoms::read_index(source, size),
            b"mdat" if source.is_pipe() && size > 0 => {
                return Err(unsupported(
                    "it has no index before its audio, where a pipe needs it: name the file instead",
                ));
            }
            _ => source.skip(size)?,
        }
    }
    Err(if is_picture {
        Error::NoSound
    } else {
        damaged("it has no index of its audio, as when a recording or a copy is cut short")
    })
}
