//! Sun and NeXT's AU.

use super::bytes::{Fields, Order};
use super::chunks::{self, Budget, Extent};
use super::decoder::Opened;
use super::error::{Result, Warnings, damaged, needs_ffmpeg};
use super::metadata::{Tag, Text};
use super::pcm::{self, Encoding, Layout};
use super::source::Source;
use super::{Container, Metadata};

const HEADER_BYTES: u64 = 24;

pub(super) fn open(mut source: Source, mut metadata: Metadata, warnings: &mut Warnings) -> Result<Opened> {
    let header = source.take_bytes(HEADER_BYTES)?;
    let order = if header.starts_with(b".snd") { Order::Big } else { Order::Little };
    let mut fields = Fields::new(&header[4..], order);
    let (offset, size, code) = (u64::from(fields.u32()?), fields.u32()?, fields.u32()?);
    let encoding = match code {
        1 => Encoding::MuLaw,
        2..=5 => Encoding::integer(code as usize - 1)?,
        6 => Encoding::F32,
        7 => Encoding::F64,
        27 => Encoding::ALaw,
        23..=26 => return Err(needs_ffmpeg("G.72x in an AU file")),
        _ => return Err(needs_ffmpeg(format!("encoding {code} in an AU file"))),
    };
    let layout = Layout::new(fields.u32()?, fields.u32()? as usize, encoding, order);

    let note_bytes =
        offset.checked_sub(HEADER_BYTES).ok_or_else(|| damaged("its audio starts inside its header"))?;
    Budget::default().spend(note_bytes)?;
    let note = Text::from_field(
        &source.take_whole(note_bytes)?.ok_or_else(|| damaged("it ends inside its header"))?,
    );
    for line in note.decoded().lines().filter(|line| !line.trim().is_empty()).take(256) {
        let (name, value) =
            line.split_once('=').filter(|(name, _)| name.len() < 32).unwrap_or(("COMMENT", line));
        metadata.tags.push(Tag::new(name.to_ascii_uppercase().replace("TRACK", "TRACKNUMBER"), value));
    }
    let mut extent = Extent::new(&source, Some(size.into()).filter(|_| size != 0 && size != u32::MAX))?;
    chunks::settle_end(&mut extent, &source, warnings)?;
    pcm::open(source, (Container::Au, None), layout, extent, metadata, warnings)
}
