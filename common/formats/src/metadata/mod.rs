//! One model for the metadata of every container. Positions are frames from the start, in 64 bits.

mod broadcast;
mod change;
mod channels;
mod gapless;
mod positions;
mod pull;
mod rescale;
mod stale;
mod tag_chunks;
mod tags;
mod text;
mod timecode;
mod xml;

use std::borrow::Cow;
use std::sync::Arc;

pub use broadcast::Broadcast;
pub use change::{Change, Placement, Timing};
pub(super) use gapless::Gapless;
pub use positions::{CueIndex, CueSheet, CueTrack, Instrument, Loop, LoopKind, Marker, Region, Sampler};
pub(super) use tags::{Dialect, TagOrigin};
pub use tags::{Picture, Tag};
pub use text::Text;
pub(super) use timecode::TIME_REFERENCE_TAG;
pub use timecode::Timecode;

use super::OutputContainer;
use super::bytes::{chunk_name, push_limited};
use super::error::{Error, Result, Warnings};

/// Everything in a file besides its samples.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Metadata {
    /// Title, artist and the like, in the file's order. A name may come more than once.
    pub tags: Vec<Tag>,
    /// Cover art.
    pub pictures: Vec<Picture>,
    /// The speaker of each channel, as WAV's bits. `Some(0)` says that the channels are not speakers;
    /// `None` says nothing.
    pub channel_mask: Option<u32>,
    /// Whether the channels are Ambisonic B-format, as in an `.amb` file.
    pub is_b_format: bool,
    /// The `bext` chunk.
    pub broadcast: Option<Broadcast>,
    /// The `iXML` chunk.
    pub ixml: Option<Text>,
    /// Cue points, regions and AIFF markers.
    pub markers: Vec<Marker>,
    /// Loops and the root note.
    pub sampler: Option<Sampler>,
    /// The keys and velocities that play the sound.
    pub instrument: Option<Instrument>,
    /// A FLAC file's tracks.
    pub cue_sheet: Option<CueSheet>,
    /// Whatever else the file held, byte for byte.
    pub chunks: Vec<Chunk>,
    /// Whether the ID3 tag was older than 2.4. It is written as 2.3, to which its unknown frames conform.
    pub(super) has_old_id3: bool,
}

/// A piece of a file that is kept without being understood.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Chunk {
    /// Where it has a meaning, and so where it can be written.
    pub home: ChunkHome,
    /// Its four letters.
    pub id: [u8; 4],
    /// Its bytes, without a header.
    pub body: Arc<[u8]>,
}

/// The kind of file that a [`Chunk`] belongs in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChunkHome {
    /// WAV, RF64 or W64.
    Wav,
    /// AIFF or AIFC.
    Aiff,
    /// CAF.
    Caf,
    /// A frame of an ID3 tag.
    Id3,
    /// A FLAC application block.
    Flac,
}

impl Chunk {
    fn description(&self) -> String {
        let kind = match self.home {
            ChunkHome::Id3 => "ID3 frame",
            ChunkHome::Flac => "application block",
            _ => "chunk",
        };
        format!("the {} {kind}", chunk_name(&self.id))
    }
}

impl Metadata {
    /// The first value of a tag, such as `TITLE`, in any case.
    pub fn tag(&self, name: &str) -> Option<&Text> {
        self.tags.iter().find(|tag| tag.is(name)).map(|tag| &tag.value)
    }

    /// The loops of the sampler's chunk, or else the one that a game's tags declare.
    pub fn loops(&self) -> Vec<Loop> {
        let count =
            |names: &[&str]| names.iter().find_map(|name| self.tag(name)?.decoded().trim().parse().ok());
        let tagged = || {
            let start: u64 = count(&["LOOPSTART", "LOOP_START"])?;
            let end = count(&["LOOPLENGTH"]).map(|frames| start.saturating_add(frames));
            Some(Loop { start, end: end.or_else(|| count(&["LOOPEND", "LOOP_END"]))?, ..Loop::default() })
        };
        match self.sampler.as_ref().filter(|sampler| !sampler.loops.is_empty()) {
            Some(sampler) => sampler.loops.clone(),
            None => tagged().into_iter().collect(),
        }
    }

    fn ixml_bytes(&self) -> &[u8] {
        self.ixml.as_ref().map_or(&[], Text::bytes)
    }

    fn edit_ixml(&mut self, edit: impl FnOnce(&mut xml::Xml)) {
        if let Some(text) = &mut self.ixml {
            let mut xml = xml::Xml(text.bytes().into());
            edit(&mut xml);
            *text = xml.0.into();
        }
    }

    pub(super) fn is_by_ffmpeg(&self) -> bool {
        self.tag("ENCODER").is_some_and(|encoder| encoder.bytes().starts_with(b"Lavf"))
    }

    pub(super) fn keep_chunk(&mut self, home: ChunkHome, id: [u8; 4], body: &[u8]) -> Result<()> {
        push_limited(&mut self.chunks, Chunk { home, id, body: body.into() })
    }

    pub(super) fn chunks_of(&self, home: ChunkHome) -> impl Iterator<Item = &Chunk> {
        self.chunks.iter().filter(move |chunk| chunk.home == home)
    }

    /// The markers for a container that has no cue sheet, with one more for each track.
    pub(crate) fn markers_and_tracks(
        &self,
        container: OutputContainer,
        warnings: &mut Warnings,
    ) -> Cow<'_, [Marker]> {
        let Some(sheet) = &self.cue_sheet else { return Cow::Borrowed(&self.markers) };
        warnings.add(format!("{container} cannot carry a cue sheet: its tracks became markers"));
        let last_id = self.markers.iter().map(|marker| marker.id).max().unwrap_or(0);
        let tracks = sheet.starts().zip(1..).map(|((track, frame), count)| {
            let label = format!("Track {:02}", track.number).into();
            Marker { id: last_id.wrapping_add(count), frame, label, ..Marker::default() }
        });
        self.markers.iter().cloned().chain(tracks).collect()
    }

    /// Warns of each chunk that is not from one of the `homes` that `container` offers.
    pub(super) fn warn_of_homeless_chunks(
        &self,
        homes: &[ChunkHome],
        container: OutputContainer,
        warnings: &mut Warnings,
    ) {
        for chunk in self.chunks.iter().filter(|chunk| !homes.contains(&chunk.home)) {
            warnings.cannot_carry(container, &chunk.description());
        }
    }
}

/// Damaged metadata costs only itself: the audio is still worth having. The limits stay fatal.
pub(super) fn tolerate(result: Result<()>, what: &str, warnings: &mut Warnings) -> Result<()> {
    match result {
        Err(Error::Damaged(cause)) => {
            warnings.add(format!("{what} is damaged and is not kept whole: {cause}"))
        }
        other => other?,
    }
    Ok(())
}
