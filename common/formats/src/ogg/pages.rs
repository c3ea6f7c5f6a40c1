//! Ogg's pages, and the packets that lie across them.

use crc::{Algorithm, CRC_32_CKSUM, Crc, Table};

use crate::MAX_METADATA_BYTES;
use crate::bytes::{Fields, Order};
use crate::error::{Error, Result};
use crate::source::Source;
use crate::trailer;

static CRC: Crc<u32, Table<16>> = Crc::<u32, Table<16>>::new(&Algorithm { xorout: 0, ..CRC_32_CKSUM });
const HEADER_BYTES: usize = 27;

pub(super) struct Page {
    continues_packet: bool,
    pub is_first: bool,
    pub is_last: bool,
    /// The position after the last packet that ends on this page.
    pub granule: i64,
    pub serial: u32,
    sequence: u32,
    lacing: Vec<u8>,
    pub body: Vec<u8>,
}

/// The next page that passes its checksum, and how many bytes of anything but tags came before it.
pub(super) fn next(source: &mut Source) -> Result<(Option<Page>, u64)> {
    let mut skipped = 0;
    loop {
        let start = source.peek(HEADER_BYTES + 255)?;
        if start.is_empty() {
            return Ok((None, skipped));
        }
        if let Some(size) = trailer::tag_bytes(start).filter(|_| skipped == 0) {
            source.skip(size)?;
            continue;
        }
        if let Some(size) = page_bytes(start)
            && let Some(page) = parse(source.peek(size)?)
        {
            source.skip(size as u64)?;
            return Ok((Some(page), skipped));
        }
        source.skip(1)?;
        skipped += 1;
    }
}

fn page_bytes(start: &[u8]) -> Option<usize> {
    start.strip_prefix(b"OggS\0")?;
    let lacing = start.get(HEADER_BYTES..HEADER_BYTES + usize::from(*start.get(HEADER_BYTES - 1)?))?;
    Some(HEADER_BYTES + lacing.iter().map(|&size| 1 + usize::from(size)).sum::<usize>())
}

#[allow(unexpected_cfgs, reason = "cargo-fuzz sets it")]
fn parse(page: &[u8]) -> Option<Page> {
    let mut fields = Fields::new(&page[5..], Order::Little);
    let (flags, granule, serial) = (fields.u8().ok()?, fields.u64().ok()? as i64, fields.u32().ok()?);
    let (sequence, checksum, segments) = (fields.u32().ok()?, fields.u32().ok()?, fields.u8().ok()?);
    let mut digest = CRC.digest();
    [&page[..22], &[0; 4], &page[26..]].into_iter().for_each(|part| digest.update(part));
    // A fuzzer could never get past the checksum.
    ((digest.finalize() == checksum || cfg!(fuzzing)) && page_bytes(page) == Some(page.len()))
        .then_some(())?;
    let lacing = fields.bytes(segments.into()).ok()?.into();
    let [continues_packet, is_first, is_last] = [1, 2, 4].map(|flag| flags & flag != 0);
    Some(Page {
        continues_packet,
        is_first,
        is_last,
        granule,
        serial,
        sequence,
        lacing,
        body: fields.rest().into(),
    })
}

/// Joins the pages of one logical stream into packets.
#[derive(Default)]
pub(super) struct Joiner {
    next_sequence: Option<u32>,
    /// The start of a packet that runs on into the next page.
    open_packet: Option<Vec<u8>>,
}

impl Joiner {
    /// How many pages are missing before this one; less than none if it comes late.
    pub fn missing_before(&self, page: &Page) -> i32 {
        self.next_sequence.map_or(0, |next| page.sequence.wrapping_sub(next) as i32)
    }

    /// The whole packets that end on this page.
    pub fn packets(&mut self, page: &Page) -> Result<Vec<Vec<u8>>> {
        if !page.continues_packet {
            self.open_packet = Some(Vec::new());
        } else if self.missing_before(page) != 0 {
            self.open_packet = None;
        }
        self.next_sequence = Some(page.sequence.wrapping_add(1));
        let (mut packets, mut body) = (Vec::new(), Fields::new(&page.body, Order::Little));
        for &size in &page.lacing {
            let segment = body.bytes(size.into())?;
            if let Some(packet) = &mut self.open_packet {
                packet.extend_from_slice(segment);
                if packet.len() as u64 > MAX_METADATA_BYTES {
                    return Err(Error::TooMuchMetadata);
                }
            }
            if size < 255 {
                packets.extend(self.open_packet.replace(Vec::new()));
            }
        }
        Ok(packets)
    }
}
