//! Tags and pictures, and the names that each container gives to the same tag.

use std::sync::Arc;

use super::Text;

/// One value of one tag.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tag {
    /// Its name as a Vorbis comment, such as `TITLE`, or else the name that the file used.
    /// It may hold control characters.
    pub name: String,
    /// Its value.
    pub value: Text,
    pub(crate) origin: TagOrigin,
}

/// Where a tag was found, so that it goes back to the same place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TagOrigin {
    /// A WAV `INFO` entry or an AIFF text chunk.
    Chunk(Dialect, [u8; 4]),
    Id3 {
        frame: [u8; 4],
        language: [u8; 3],
    },
    Elsewhere,
}

/// An image, with the fields of FLAC's picture block. Sizes are 0 where the file does not state them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Picture {
    /// What it shows, as ID3 numbers it: 3 is the front cover.
    pub kind: u32,
    /// Such as `image/png`.
    pub media_type: Text,
    /// A caption.
    pub description: Text,
    /// Width, height, bits a pixel, and colours in the palette.
    pub shape: [u32; 4],
    /// The image file.
    pub data: Arc<[u8]>,
}

impl Picture {
    /// A front cover from a file that says nothing else of it.
    pub(crate) fn cover(data: &[u8]) -> Self {
        let media_type = match data {
            [0x89, ..] => "image/png",
            [b'B', b'M', ..] => "image/bmp",
            [b'G', b'I', b'F', ..] => "image/gif",
            _ => "image/jpeg",
        };
        Self { kind: 3, media_type: media_type.into(), data: data.into(), ..Self::default() }
    }
}

/// A family of four-letter tag names. The number is its column in [`NAMES`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    Id3 = 1,
    Info = 2,
    Aiff = 3,
    Mp4 = 4,
}

/// Vorbis comment, ID3 frame, WAV `INFO` entry, AIFF chunk, MP4 atom. For writing, the first match counts.
const NAMES: &[[&str; 5]] = &[
    ["TITLE", "TIT2", "INAM", "NAME", "©nam"],
    ["ARTIST", "TPE1", "IART", "AUTH", "©ART"],
    ["ALBUM", "TALB", "IPRD", "", "©alb"],
    ["ALBUMARTIST", "TPE2", "", "", "aART"],
    ["COMMENT", "COMM", "ICMT", "ANNO", "©cmt"],
    ["COPYRIGHT", "TCOP", "ICOP", "(c) ", "cprt"],
    ["DATE", "TDRC", "ICRD", "", "©day"],
    ["DATE", "TYER", "", "", ""],
    ["GENRE", "TCON", "IGNR", "", "©gen"],
    ["TRACKNUMBER", "TRCK", "ITRK", "", "trkn"],
    ["TRACKNUMBER", "", "IPRT", "", ""],
    ["DISCNUMBER", "TPOS", "", "", "disk"],
    ["COMPOSER", "TCOM", "IMUS", "", "©wrt"],
    ["CONDUCTOR", "TPE3", "", "", "©con"],
    ["REMIXER", "TPE4", "", "", ""],
    ["LYRICIST", "TEXT", "", "", ""],
    ["LYRICS", "USLT", "", "", "©lyr"],
    ["GROUPING", "TIT1", "", "", "©grp"],
    ["SUBTITLE", "TIT3", "", "", ""],
    ["BPM", "TBPM", "", "", "tmpo"],
    ["INITIALKEY", "TKEY", "", "", ""],
    ["ISRC", "TSRC", "", "", "©isr"],
    ["LABEL", "TPUB", "", "", "©lab"],
    ["LANGUAGE", "TLAN", "ILNG", "", ""],
    ["MEDIA", "TMED", "IMED", "", ""],
    ["MOOD", "TMOO", "", "", ""],
    ["COMPILATION", "TCMP", "", "", "cpil"],
    ["ORIGINALDATE", "TDOR", "", "", ""],
    ["ORIGINALDATE", "TORY", "", "", ""],
    ["ALBUMSORT", "TSOA", "", "", "soal"],
    ["ARTISTSORT", "TSOP", "", "", "soar"],
    ["TITLESORT", "TSOT", "", "", "sonm"],
    ["ALBUMARTISTSORT", "TSO2", "", "", "soaa"],
    ["ENCODER", "TSSE", "ISFT", "", "©too"],
    ["ENCODER", "", "", "", "©swr"],
    ["ENCODEDBY", "TENC", "ITCH", "", "©enc"],
    ["ENGINEER", "", "IENG", "", ""],
    ["KEYWORDS", "", "IKEY", "", ""],
    ["SUBJECT", "", "ISBJ", "", ""],
    ["SOURCE", "", "ISRC", "", ""],
    ["DESCRIPTION", "", "", "", "desc"],
];

impl Dialect {
    /// The common name of the tag that this dialect calls `id`.
    pub fn name_of(self, id: &str) -> &str {
        NAMES.iter().find(|row| !id.is_empty() && row[self as usize] == id).map_or(id, |row| row[0])
    }

    /// What this dialect calls the tag with the common name `name`.
    pub fn id_of(self, name: &str) -> Option<[u8; 4]> {
        let row = NAMES.iter().find(|row| row[0].eq_ignore_ascii_case(name))?;
        row[self as usize].as_bytes().try_into().ok()
    }
}

impl Tag {
    /// A tag under its name as a Vorbis comment.
    pub fn new(name: impl Into<String>, value: impl Into<Text>) -> Self {
        Self { name: name.into(), value: value.into(), origin: TagOrigin::Elsewhere }
    }

    pub(crate) fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    pub(super) fn id_in(&self, dialect: Dialect) -> Option<[u8; 4]> {
        match self.origin {
            TagOrigin::Chunk(origin, id) if origin == dialect => Some(id),
            _ => None,
        }
    }
}
