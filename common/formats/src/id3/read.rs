//! Reads ID3 versions 1, 2.2, 2.3 and 2.4.

use std::borrow::Cow;

use super::{HEADER_BYTES, UNKNOWN_LANGUAGE, UTF_8, UTF_16, UTF_16_BIG, dates, genres, pairs};
use crate::Metadata;
use crate::bytes::{Fields, Order, before_zero, chunk_name, push_limited};
use crate::error::{Result, Warnings, damaged};
use crate::metadata::{ChunkHome, Dialect, Picture, Tag, TagOrigin, Text, tolerate};

/// A name is repeated for each of its values, so a frame with a longer one is kept unparsed.
const MOST_NAME_BYTES: usize = 128;

/// Version 2.2's three letters, each followed by the four that replaced them.
const OLD_IDS: &str = "TT1TIT1 TT2TIT2 TT3TIT3 TP1TPE1 TP2TPE2 TP3TPE3 TP4TPE4 TALTALB TYETYER TRKTRCK TPATPOS TCOTCON \
    TCMTCOM TCRTCOP TENTENC TSSTSSE TBPTBPM TKETKEY TRCTSRC TPBTPUB TCPTCMP TXTTEXT TLETLEN TXXTXXX COMCOMM ULTUSLT PICAPIC \
    TDATDAT TIMTIME TORTORY TRDTRDA TOATOPE TOTTOAL TOLTOLY TOFTOFN TLATLAN TMTTMED TFTTFLT TDYTDLY TSITSIZ IPLIPLS \
    TSTTSOT TSATSOA TSPTSOP TS2TSO2 TSCTSOC GP1GRP1 MVNMVNM MVIMVIN PCSPCST TDSTDES TIDTGID TDRTDRL TCTTCAT TKWTKWD \
    WAFWOAF WARWOAR WASWOAS WCMWCOM WCPWCOP WPBWPUB WFDWFED WXXWXXX UFIUFID POPPOPM CNTPCNT GEOGEOB MCIMCDI ETCETCO \
    SLTSYLT STCSYTC RVARVAD EQUEQUA REVRVRB BUFRBUF MLLMLLT CRAAENC";

/// The whole size of the ID3v2 tag that `start` opens, if it opens one.
pub(crate) fn tag_bytes(start: &[u8]) -> Option<u64> {
    let &[b'I', b'D', b'3', 2..=4, _, flags, a, b, c, d] = start.first_chunk::<HEADER_BYTES>()? else {
        return None;
    };
    let footer_bytes = if flags & 0x10 != 0 { HEADER_BYTES } else { 0 };
    Some((HEADER_BYTES + seven_bit_size([a, b, c, d]) + footer_bytes) as u64)
}

fn seven_bit_size(bytes: [u8; 4]) -> usize {
    bytes.iter().fold(0, |size, &byte| size << 7 | usize::from(byte & 0x7F))
}

/// Removes the zero that follows each 0xFF, put there to hide the tag from MP3 decoders.
fn resynchronised(bytes: &[u8], is_needed: bool) -> Cow<'_, [u8]> {
    if !is_needed {
        return bytes.into();
    }
    let previous = std::iter::once(&0).chain(bytes);
    bytes.iter().zip(previous).filter(|&pair| pair != (&0, &0xFF)).map(|(&byte, _)| byte).collect()
}

/// Reads a whole ID3v2 tag.
pub(crate) fn parse(tag: &[u8], metadata: &mut Metadata, warnings: &mut Warnings) -> Result<()> {
    let size = tag_bytes(tag).ok_or_else(|| damaged("it has no ID3 header"))?;
    let (version, is_unsynchronised, is_extended) = (tag[3], tag[5] & 0x80 != 0, tag[5] & 0x40 != 0);
    metadata.has_old_id3 = version < 4;
    let body =
        resynchronised(&tag[HEADER_BYTES..tag.len().min(size as usize)], is_unsynchronised && version < 4);
    let mut fields = Fields::new(&body, Order::Big);
    if is_extended {
        let size = seven_bit_size(fields.array()?);
        fields.bytes(if version == 4 { size.saturating_sub(4) } else { size })?;
    }
    while fields.rest().first().is_some_and(u8::is_ascii_uppercase) {
        let (id, body) = match version {
            2 => old_frame(&mut fields)?,
            _ => frame(&mut fields, version, is_unsynchronised)?,
        };
        match body {
            Some(body) => tolerate(parse_frame(id, &body, version, metadata), "an ID3 frame", warnings)?,
            None => warnings.add(format!(
                "dropped the {} ID3 frame: it is compressed, encrypted or obsolete",
                chunk_name(&id)
            )),
        }
    }
    dates::join(&mut metadata.tags);
    Ok(())
}

fn new_id(old: &[u8]) -> Option<[u8; 4]> {
    OLD_IDS.split(' ').find_map(|pair| pair.as_bytes().strip_prefix(old)?.try_into().ok())
}

/// A frame's id, and its body if that can be read.
type Frame<'a> = ([u8; 4], Option<Cow<'a, [u8]>>);

fn old_frame<'a>(fields: &mut Fields<'a>) -> Result<Frame<'a>> {
    let [a, b, c, high, middle, low] = fields.array()?;
    let body = fields.bytes(u32::from_be_bytes([0, high, middle, low]) as usize)?;
    let id = new_id(&[a, b, c]);
    Ok((id.unwrap_or([a, b, c, b' ']), id.map(|_| body.into())))
}

fn frame<'a>(fields: &mut Fields<'a>, version: u8, is_unsynchronised: bool) -> Result<Frame<'a>> {
    let (id, size, [_, flags]) = (fields.array::<4>()?, fields.array::<4>()?, fields.array()?);
    // iTunes has written the old names, filled out to four bytes, into newer tags. A picture's body differs too.
    let id = match id {
        [a, b, c, 0 | b' '] if &id[..3] != b"PIC" => new_id(&[a, b, c]).unwrap_or(id),
        _ => id,
    };
    // Version 2.4 has seven bits in each byte of a size, but some writers use all eight, as in 2.3.
    let has_seven_bits = version == 4 && size.is_ascii();
    let body = fields.bytes(if has_seven_bits {
        seven_bit_size(size)
    } else {
        u32::from_be_bytes(size) as usize
    })?;
    let (is_opaque, extra_bytes) = match version {
        3 => (flags & 0xC0 != 0, flags >> 5 & 1),
        _ => (flags & 0x0C != 0, (flags >> 6 & 1) + 4 * (flags & 1)),
    };
    let body = body.get(extra_bytes.into()..).filter(|_| !is_opaque);
    Ok((id, body.map(|body| resynchronised(body, version == 4 && (is_unsynchronised || flags & 2 != 0)))))
}

fn parse_frame(id: [u8; 4], body: &[u8], version: u8, metadata: &mut Metadata) -> Result<()> {
    if !matches!(&id, [b'T', ..] | b"COMM" | b"USLT" | b"APIC" | b"IPLS") {
        return metadata.keep_chunk(ChunkHome::Id3, id, body);
    }
    let mut fields = Fields::new(body, Order::Big);
    let encoding = fields.u8()?;
    if id == *b"APIC" {
        let media_type = match version {
            2 if fields.bytes(3)?.eq_ignore_ascii_case(b"PNG") => "image/png".into(),
            2 => "image/jpeg".into(),
            _ => Text::from_field(fields.terminated()),
        };
        let (kind, description) = (fields.u8()?.into(), text(&mut fields, encoding)?.into());
        let picture = Picture { kind, media_type, description, shape: [0; 4], data: fields.rest().into() };
        return push_limited(&mut metadata.pictures, picture);
    }

    let language = if matches!(&id, b"COMM" | b"USLT") { fields.array()? } else { UNKNOWN_LANGUAGE };
    let description =
        if matches!(&id, b"TXXX" | b"COMM" | b"USLT") { text(&mut fields, encoding)? } else { String::new() };
    if description.len() > MOST_NAME_BYTES {
        return metadata.keep_chunk(ChunkHome::Id3, id, body);
    }
    let common_name = Dialect::Id3.name_of(&String::from_utf8_lossy(&id)).to_owned();
    let name = match &id {
        b"TXXX" => description,
        _ if let Some(name) = pairs::name_of(&id) => name.into(),
        _ if description.is_empty() => common_name,
        _ => format!("{common_name}:{description}"),
    };
    while !fields.rest().is_empty() {
        let value = text(&mut fields, encoding)?;
        let value: Text = match &id {
            b"TCON" => genres::in_words(&value).into(),
            _ if pairs::name_of(&id).is_some() => pairs::join(&value, &text(&mut fields, encoding)?).into(),
            _ => value.into(),
        };
        if !value.is_empty() {
            push_limited(
                &mut metadata.tags,
                Tag { name: name.clone(), value, origin: TagOrigin::Id3 { frame: id, language } },
            )?;
        }
    }
    Ok(())
}

/// Reads text up to its terminator or the end.
fn text(fields: &mut Fields, encoding: u8) -> Result<String> {
    if encoding == UTF_8 {
        return Ok(String::from_utf8_lossy(fields.terminated()).into());
    }
    if !matches!(encoding, UTF_16 | UTF_16_BIG) {
        // It should be Latin-1, but is often UTF-8 or Windows-1252.
        return Ok(Text::from_field(fields.terminated()).decoded().into());
    }
    let pairs = fields.rest().as_chunks::<2>().0.split(|pair| *pair == [0, 0]).next().unwrap_or_default();
    fields.bytes((2 * pairs.len() + 2).min(fields.rest().len()))?;
    let (is_big, pairs) = match pairs {
        [[0xFE, 0xFF], rest @ ..] => (true, rest),
        [[0xFF, 0xFE], rest @ ..] => (false, rest),
        _ => (encoding == UTF_16_BIG, pairs),
    };
    let units =
        pairs.iter().map(|&pair| if is_big { u16::from_be_bytes(pair) } else { u16::from_le_bytes(pair) });
    Ok(char::decode_utf16(units).map(|unit| unit.unwrap_or(char::REPLACEMENT_CHARACTER)).collect())
}

/// Reads the ID3v1 tag that a file's last 128 bytes may be, where the file has no better value.
pub(crate) fn parse_version_1(last: &[u8; 128], metadata: &mut Metadata) {
    if !last.starts_with(b"TAG") {
        return;
    }
    let fields =
        [("TITLE", 3..33), ("ARTIST", 33..63), ("ALBUM", 63..93), ("DATE", 93..97), ("COMMENT", 97..127)];
    let texts =
        fields.map(|(name, range)| Tag::new(name, before_zero(&last[range]).trim_ascii_end().to_vec()));
    let track = (last[125] == 0 && last[126] != 0).then(|| Tag::new("TRACKNUMBER", last[126].to_string()));
    // Genre 0 is left out: it is more often a tag filled with zeros than a choice of Blues.
    let genre = genres::numbered(last[127]).filter(|_| last[127] > 0).map(|name| Tag::new("GENRE", name));
    for tag in texts.into_iter().chain(track).chain(genre) {
        if !tag.value.is_empty() && metadata.tag(&tag.name).is_none() {
            metadata.tags.push(tag);
        }
    }
}
