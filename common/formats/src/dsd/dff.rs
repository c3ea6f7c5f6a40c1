//! The chunks of a DSDIFF file, version 1.5.

use super::bits::{self, Layout};
use crate::bytes::{Fields, Order, chunk_name, push_limited};
use crate::chunks::{self, Header, Style, Visitor};
use crate::decoder::Opened;
use crate::error::{Result, Warnings, damaged, needs_ffmpeg};
use crate::joined::followed_by;
use crate::metadata::{Tag, Text, tolerate};
use crate::source::Source;
use crate::speakers::Speakers;
use crate::{Container, Metadata, id3};

#[derive(Default)]
struct DffVisitor {
    rate_hz: u32,
    channels: usize,
    speakers: Option<Speakers>,
    metadata: Metadata,
}

pub(crate) fn open(mut source: Source, metadata: Metadata, warnings: &mut Warnings) -> Result<Opened> {
    source.skip(16)?;
    let mut visitor = DffVisitor { metadata, ..DffVisitor::default() };
    let extent = chunks::walk(&mut source, Style::Dff, b"DSD ", None, &mut visitor, warnings)?;
    let DffVisitor { rate_hz, channels, speakers, metadata } = visitor;
    if channels == 0 {
        return Err(damaged("no `PROP` chunk describes its audio"));
    }
    let following = extent.following_file(&source);
    source.end_after(extent.bytes.unwrap_or(0));
    let frames = (extent.bytes.unwrap_or(0) / channels as u64).saturating_mul(8);
    let layout = Layout { rate_hz, channels, block_bytes: 1, is_lowest_bit_first: false, frames };
    let opened = bits::open(source, Container::Dff, layout, metadata, warnings)?;
    Ok(followed_by(Speakers::assign(speakers, opened, warnings), following))
}

/// Calls `visit` for each chunk inside another.
fn each_chunk(body: &[u8], mut visit: impl FnMut(&[u8; 4], Fields) -> Result<()>) -> Result<()> {
    let mut fields = Fields::new(body, Order::Big);
    while fields.rest().len() >= 12 {
        let (id, size) = (fields.array()?, fields.u64()? as usize);
        visit(&id, Fields::new(fields.bytes(size)?, Order::Big))?;
        fields.bytes((size % 2).min(fields.rest().len()))?;
    }
    Ok(())
}

impl DffVisitor {
    fn property(&mut self, id: &[u8; 4], mut fields: Fields, warnings: &mut Warnings) -> Result<()> {
        match id {
            b"FS  " => self.rate_hz = fields.u32()?,
            b"CMPR" if fields.rest().starts_with(b"DST ") => {
                return Err(needs_ffmpeg("DSD compressed as DST"));
            }
            b"CHNL" => {
                self.channels = fields.u16()?.into();
                let names = fields.rest().as_chunks().0.iter().map(|id| match id {
                    b"SLFT" | b"MLFT" => "L",
                    b"SRGT" | b"MRGT" => "R",
                    b"C   " => "C",
                    b"LFE " => "LFE",
                    b"LS  " => "BL",
                    b"RS  " => "BR",
                    _ => "?",
                });
                self.speakers = Speakers::named(&names.collect::<Vec<_>>().join(" "));
            }
            b"ID3 " => {
                tolerate(id3::parse(fields.rest(), &mut self.metadata, warnings), "the ID3 tag", warnings)?
            }
            _ => {}
        }
        Ok(())
    }
}

impl Visitor for DffVisitor {
    fn audio(&mut self, header: Header, _source: &mut Source) -> Result<Option<u64>> {
        Ok(Some(header.size))
    }

    fn chunk(&mut self, id: [u8; 4], body: Vec<u8>, warnings: &mut Warnings) -> Result<()> {
        let result = match &id {
            b"PROP" => {
                return each_chunk(body.get(4..).unwrap_or_default(), |id, fields| {
                    self.property(id, fields, warnings)
                });
            }
            b"ID3 " => id3::parse(&body, &mut self.metadata, warnings),
            b"DIIN" => each_chunk(&body, |id, mut fields| {
                let name = match id {
                    b"DITI" => "TITLE",
                    b"DIAR" => "ARTIST",
                    _ => return Ok(()),
                };
                push_limited(&mut self.metadata.tags, Tag::new(name, Text::from_field(fields.counted()?)))
            }),
            b"FVER" => Ok(()),
            _ => {
                warnings.add(format!("dropped the {} chunk, which only DSDIFF can carry", chunk_name(&id)));
                Ok(())
            }
        };
        tolerate(result, &format!("the {} chunk", chunk_name(&id)), warnings)
    }
}
