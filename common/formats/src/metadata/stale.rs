//! The metadata that cannot be recomputed, and what each piece stops being true after.

use super::{Chunk, ChunkHome, Tag};

/// What a piece of metadata describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Basis {
    /// The very samples: peaks, overviews, checksums.
    Samples,
    /// Counts of frames, or the rate, in a form that we cannot edit.
    Frames,
    /// Times in seconds, tempo or key.
    Speed,
    /// Positions that are rescaled, which only a speed curve makes false.
    Positions,
    /// The level.
    Level,
    /// The channels, or a level that is corrected for a gain but cannot be for a mix.
    Channels,
}

impl Basis {
    pub fn reason(self) -> &'static str {
        match self {
            Self::Samples => "it describes the old samples",
            Self::Frames => "it counts in the old frames",
            Self::Speed => "it describes the old speed",
            Self::Positions => "a speed curve makes its positions false",
            Self::Level => "it describes the old level",
            Self::Channels => "it describes the old channels",
        }
    }

    pub fn of_chunk(chunk: &Chunk) -> Option<Self> {
        Some(match (chunk.home, &chunk.id) {
            (ChunkHome::Id3, b"MLLT" | b"ASPI" | b"SEEK" | b"AENC" | b"RBUF") => Self::Samples,
            (ChunkHome::Id3, b"CHAP" | b"CTOC" | b"ETCO" | b"SYLT" | b"SYTC" | b"POSS") => Self::Speed,
            (ChunkHome::Id3, b"RVA2" | b"RVAD") => Self::Level,
            (ChunkHome::Id3, _) => return None,
            (_, b"PEAK" | b"peak" | b"levl" | b"ovwf" | b"ovvw" | b"DGDA" | b"LGWV" | b"MD5 " | b"mext") => {
                Self::Samples
            }
            (
                _,
                b"regn" | b"elm1" | b"elmo" | b"strc" | b"trns" | b"tlst" | b"qlty" | b"ResU" | b"AESD"
                | b"iXML" | b"clm " | b"srge" | b"uhWT" | b"wsmp" | b"wamd" | b"bxml" | b"sxml" | b"dbmd",
            ) => Self::Frames,
            (_, b"acid" | b"basc" | b"axml" | b"chna" | b"guan" | b"_PMX" | b"MIDI") => Self::Speed,
            (_, b"plst") => Self::Positions,
            _ => return None,
        })
    }

    /// What a chunk describes besides [`of_chunk`](Self::of_chunk).
    pub fn channels_of_chunk(chunk: &Chunk) -> Option<Self> {
        let names: [&[u8; 4]; 7] = [b"chna", b"axml", b"bxml", b"sxml", b"dbmd", b"CHAN", b"chan"];
        names.contains(&&chunk.id).then_some(Self::Channels)
    }

    pub fn of_tag(tag: &Tag) -> Option<Self> {
        let name = tag.name.to_ascii_uppercase();
        Some(match name.strip_prefix("COMMENT:").unwrap_or(&name) {
            "REPLAYGAIN_TRACK_PEAK" | "REPLAYGAIN_ALBUM_PEAK" | "ITUNSMPB" | "TSIZ" | "MD5" => Self::Samples,
            name if name.starts_with("ACCURATERIP") => Self::Samples,
            "BPM" | "INITIALKEY" | "TLEN" | "CUESHEET" | "TIMECODE" | "ISMP" => Self::Speed,
            name if name.strip_prefix("CHAPTER").is_some_and(|rest| rest.starts_with(char::is_numeric)) => {
                Self::Speed
            }
            "LOOPSTART" | "LOOPEND" | "LOOPLENGTH" | "LOOP_START" | "LOOP_END" | "TIME_REFERENCE" => {
                Self::Positions
            }
            "REPLAYGAIN_TRACK_GAIN" | "REPLAYGAIN_ALBUM_GAIN" => Self::Channels,
            "ITUNNORM" | "R128_TRACK_GAIN" | "R128_ALBUM_GAIN" => Self::Level,
            _ => return None,
        })
    }
}
