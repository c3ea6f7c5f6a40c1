//! The packets that open each kind of audio stream.

use crate::Metadata;
use crate::bytes::Order;
use crate::codecs::{self, Coding, opus, vorbis};
use crate::error::{Result, Warnings, damaged, needs_ffmpeg};
use crate::flac;
use crate::metadata::tolerate;
use crate::source::Source;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Vorbis,
    Opus,
    Flac,
    Foreign(&'static str),
}

impl Kind {
    /// The kind of audio that a stream's first packet announces. Pictures and subtitles have none.
    pub fn of(packet: &[u8]) -> Option<Self> {
        let kinds: [(&[u8], _); 7] = [
            (b"\x01vorbis", Self::Vorbis),
            (b"OpusHead", Self::Opus),
            (b"\x7FFLAC", Self::Flac),
            (b"Speex   ", Self::Foreign("Speex")),
            (b"fLaC", Self::Foreign("FLAC in the first form of Ogg")),
            (b"CELT    ", Self::Foreign("CELT")),
            (b"\x01audio", Self::Foreign("OGM audio")),
        ];
        kinds.into_iter().find(|(start, _)| packet.starts_with(start)).map(|(_, kind)| kind)
    }

    /// How many of a stream's first `packets` are headers, once all of those have come.
    pub fn header_count(self, packets: &[Vec<u8>]) -> Option<usize> {
        let count = match self {
            Self::Vorbis => 3,
            Self::Opus => 2,
            Self::Flac => {
                let is_audio = |packet: &Vec<u8>| packet.first() == Some(&0xFF);
                let is_last = packets.last()?.first()? & 0x80 != 0;
                packets.iter().position(is_audio).or(is_last.then_some(packets.len()))?
            }
            Self::Foreign(_) => 1,
        };
        (packets.len() >= count).then_some(count)
    }

    /// The coding, and the frames to skip at the start.
    pub fn parse(
        self,
        headers: &[Vec<u8>],
        metadata: &mut Metadata,
        warnings: &mut Warnings,
    ) -> Result<(Coding, i64)> {
        let after = |index: usize, bytes: usize| {
            let rest = headers.get(index).and_then(|header| header.get(bytes..));
            rest.ok_or_else(|| damaged("a header of its audio is cut short"))
        };
        let (coding, comments) = match self {
            Self::Vorbis => ((vorbis::coding(after(0, 0)?, after(2, 0)?)?, 0), after(1, 7)?),
            Self::Opus => (opus::coding(after(0, 9)?, Order::Little)?, after(1, 8)?),
            Self::Flac => {
                let blocks = [after(0, 13)?, &headers[1..].concat()].concat();
                let stream = flac::read_blocks(&mut Source::of_bytes(blocks), metadata, warnings)?;
                return Ok((codecs::flac::coding(stream, metadata.channel_mask)?, 0));
            }
            Self::Foreign(name) => return Err(needs_ffmpeg(name)),
        };
        tolerate(flac::parse_comments(comments, metadata), "the list of tags", warnings)?;
        Ok(coding)
    }
}
