//! Finds the packets of a bare stream, between tags, damage and the joins of several files.

use std::collections::HashMap;

use crc::{CRC_16_ARC, CRC_16_CMS, Crc, Digest, Table};

use super::gapless::{DECODER_DELAY_FRAMES, Summary};
use super::sync::{self, Header, LOOK_BYTES};
use crate::error::{Result, Warnings, needs_ffmpeg};
use crate::joined::check_rest_of_pipe;
use crate::metadata::Gapless;
use crate::packets::{Demuxer, Timeline};
use crate::source::Source;
use crate::trailer;

static LAME_CRC: Crc<u16, Table<16>> = Crc::<u16, Table<16>>::new(&CRC_16_ARC);
static PACKET_CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_CMS);

/// One of the files that may have been joined into this one.
struct Part {
    last: Header,
    summary: Summary,
    itunes: Option<Gapless>,
    checksum: Digest<'static, u16, Table<16>>,
    /// Those that were lost included.
    packets: u64,
    packet_bytes: u64,
    widest_gap: Option<Gap>,
}

#[derive(Clone, Copy)]
struct Gap {
    offset: u64,
    bytes: u64,
    packets: u64,
}

/// What lies between two packets.
#[derive(Default)]
struct Junk {
    /// Those of tags left out.
    bytes: u64,
    is_all_zeros: bool,
    has_tag: bool,
}

pub(super) struct MpegDemuxer {
    source: Source,
    start: u64,
    itunes: Option<Gapless>,
    part: Option<Part>,
    /// The packets lost at an offset, as an earlier pass worked out from the count in a header.
    known_gaps: HashMap<u64, u64>,
}

impl MpegDemuxer {
    pub fn new(source: Source, itunes: Option<Gapless>) -> Self {
        Self { start: source.position(), source, itunes, part: None, known_gaps: HashMap::new() }
    }

    /// Goes to the next packet, if there is one.
    fn synchronise(&mut self) -> Result<(Option<Header>, Junk)> {
        let mut junk = Junk { is_all_zeros: true, ..Junk::default() };
        let (shape, mut is_in_step) = (self.part.as_ref().map(|part| part.last.shape()), true);
        let mut is_in_picture = false;
        loop {
            let bytes = self.source.peek(LOOK_BYTES)?;
            let is_usual = |header: &Header| Some(header.shape()) == shape;
            let is_likely = !is_in_picture
                && (shape.is_none()
                    || is_in_step
                    || Header::parse(bytes).is_some_and(|header| is_usual(&header)));
            let header = Header::parse(bytes).filter(|header| is_in_step && is_usual(header));
            let mut step = 1;
            if let Some(header) = header.or_else(|| sync::confirmed(bytes, is_likely)) {
                match cut_short_at(bytes, header.bytes()) {
                    None => return Ok((Some(header), junk)),
                    Some(cut) => step = cut as u64,
                }
            }
            let Some(&first) = bytes.first() else { return Ok((None, junk)) };
            is_in_picture |= trailer::is_not_audio(bytes);
            // Three letters are too little to go by in the middle of damage.
            let is_sure = is_in_step || !bytes.starts_with(b"TAG") || bytes.len() == 128;
            if let Some(size) = trailer::tag_bytes(bytes).filter(|_| is_sure) {
                if bytes.starts_with(b"APETAGEX") && size == 32 {
                    junk.bytes = 0;
                }
                (step, junk.has_tag, is_in_step) = (size, true, true);
            } else {
                junk.bytes += if is_in_picture { 0 } else { step };
                (junk.is_all_zeros, is_in_step) = (junk.is_all_zeros && first == 0, false);
            }
            self.source.skip(step)?;
        }
    }

    /// Trims the end of a part, and holds it to its header.
    fn end_part(&mut self, timeline: &mut Timeline, is_cut: bool, warnings: &mut Warnings) {
        let Some(part) = self.part.take() else { return };
        if let Some(gapless) = part.itunes.filter(|gapless| gapless.describes(timeline.position)) {
            timeline.end_at(timeline.window.start.saturating_add(gapless.frames));
        }
        let Some(stated) = part.summary.packets else { return };
        // Some writers count the header's own packet.
        if (stated - 1..=stated).contains(&part.packets) {
            let end = timeline.position - part.summary.trims.map_or(0, |(_, end)| end);
            if end >= timeline.window.start {
                timeline.end_at(end);
            } else {
                warnings.add("its LAME header would trim more than it holds, so its end is not trimmed");
            }
            let differs = part.summary.checksum.is_some_and(|checksum| checksum != part.checksum.finalize());
            if differs && part.widest_gap.is_none() {
                warnings.add("its audio fails the checksum in its LAME header: it was damaged or edited");
            }
        }
        // Where the bit rate varies, only this count tells how much a gap has taken.
        let could_hold = |gap: &Gap, packets: &u64| *packets <= gap.bytes / 24 + 1;
        let corrected = part.widest_gap.filter(|_| !is_cut).and_then(|gap| {
            let packets = (stated + gap.packets).checked_sub(part.packets)?;
            could_hold(&gap, &packets).then_some((gap.offset, packets))
        });
        self.known_gaps.extend(corrected);
        let (present, stated_frames) = (part.packets * part.last.frames(), stated * part.last.frames());
        if part.packets + 1 < stated {
            warnings
                .add(format!("truncated: it holds {present} of the {stated_frames} frames in its header"));
        } else if part.packets > stated {
            warnings
                .add(format!("its header states {stated_frames} frames, but {present} follow: all are read"));
        }
    }

    fn start_part(
        &mut self,
        header: Header,
        summary: Summary,
        is_first: bool,
        timeline: &mut Timeline,
    ) -> Result<()> {
        let itunes = self.itunes.filter(|_| is_first && summary.trims.is_none());
        let decoder_delay = if header.is_aac() { 0 } else { DECODER_DELAY_FRAMES };
        let delay =
            summary.trims.map(|(start, _)| start).or(itunes.map(|gapless| gapless.delay + decoder_delay));
        timeline.start(&header.coding()?, delay.unwrap_or(0)..i64::MAX);
        let checksum = LAME_CRC.digest();
        self.part = Some(Part {
            last: header,
            summary,
            itunes,
            checksum,
            packets: 0,
            packet_bytes: 0,
            widest_gap: None,
        });
        Ok(())
    }

    /// Takes `bytes` before `offset` for packets of the usual size.
    fn lose(&mut self, offset: u64, bytes: u64, timeline: &mut Timeline, warnings: &mut Warnings) {
        let Some(part) = &mut self.part else { return };
        let usual_bytes =
            part.packet_bytes.checked_div(part.packets).unwrap_or(part.last.bytes() as u64).max(1);
        let packets =
            self.known_gaps.get(&offset).copied().unwrap_or((bytes + usual_bytes / 2) / usual_bytes);
        if part.widest_gap.is_none_or(|gap| gap.bytes < bytes) {
            part.widest_gap = Some(Gap { offset, bytes, packets });
        }
        part.packets += packets;
        part.packet_bytes += packets * usual_bytes;
        if packets > 0 {
            timeline.lose(packets * part.last.frames(), warnings);
        }
        warnings.add(format!("damaged: the {bytes} bytes before byte {offset} are not audio"));
    }
}

/// Where another packet or a tag starts inside this one, if nothing follows it where it should end.
fn cut_short_at(bytes: &[u8], size: usize) -> Option<usize> {
    let after = bytes.get(size..)?;
    if after.is_empty() || Header::parse(after).is_some() || trailer::tag_bytes(after).is_some() {
        return None;
    }
    (4..size).find(|&at| {
        let rest = &bytes[at..];
        sync::confirmed(rest, false).is_some()
            || (rest.starts_with(b"ID3") && trailer::tag_bytes(rest).is_some())
    })
}

impl Demuxer for MpegDemuxer {
    fn advance(&mut self, timeline: &mut Timeline, warnings: &mut Warnings) -> Result<bool> {
        let is_first = self.source.position() == self.start;
        let (header, junk) = self.synchronise()?;
        let offset = self.source.position();
        let packet =
            header.map(|header| self.source.take_whole(header.bytes() as u64)).transpose()?.flatten();
        let warn_of_junk = |warnings: &mut Warnings| {
            if junk.bytes > 0 && !junk.is_all_zeros {
                warnings.add(format!(
                    "the {} bytes before byte {offset} are no whole packet, and are left out",
                    junk.bytes
                ));
            }
        };
        let (Some(header), Some(mut packet)) = (header, packet) else {
            let has_count = self.part.as_ref().is_some_and(|part| part.summary.packets.is_some());
            if header.is_some() && !has_count {
                timeline.break_off();
            }
            self.end_part(timeline, header.is_some(), warnings);
            warn_of_junk(warnings);
            check_rest_of_pipe(&mut self.source, warnings)?;
            return Ok(false);
        };

        let summary = match &header {
            Header::Layers(header) => Summary::parse(header, &packet),
            Header::Adts { blocks: 1, .. } => None,
            Header::Adts { .. } => return Err(needs_ffmpeg("ADTS with several blocks in a packet")),
        };
        let goes_on = self.part.as_ref().is_some_and(|part| {
            let is_complete = part.summary.packets == Some(part.packets)
                && (junk.has_tag || part.summary.checksum == Some(part.checksum.clone().finalize()));
            // MP3's bit reservoir runs on through a change of channels.
            let is_alike = part.last.shape() == header.shape() || !(header.is_aac() || part.last.is_aac());
            summary.is_none() && is_alike && !is_complete
        });
        if !goes_on {
            self.end_part(timeline, false, warnings);
            self.start_part(header, summary.unwrap_or_default(), is_first, timeline)?;
            warn_of_junk(warnings);
        } else if junk.bytes > 0 && !(junk.has_tag && junk.is_all_zeros) {
            self.lose(offset, junk.bytes, timeline, warnings);
        }
        let Some(part) = self.part.as_mut().filter(|_| summary.is_none()) else { return Ok(true) };
        part.checksum.update(&packet);
        (part.last, part.packets, part.packet_bytes) =
            (header, part.packets + 1, part.packet_bytes + packet.len() as u64);
        match header {
            Header::Adts { header_bytes, .. } => drop(packet.drain(..header_bytes)),
            Header::Layers(header) if header.has_checksum && header.layer == 3 => {
                let side = packet.get(6..6 + header.side_bytes()).unwrap_or_default();
                if PACKET_CRC.checksum(&[&packet[2..4], side].concat()).to_be_bytes() != packet[4..6] {
                    warnings.add("some of its packets fail their checksums, and may sound wrong");
                }
            }
            Header::Layers(_) => {}
        }
        timeline.push(packet);
        Ok(true)
    }

    fn rewind(&mut self) -> Result<()> {
        self.part = None;
        Ok(self.source.seek_to(self.start)?)
    }
}
