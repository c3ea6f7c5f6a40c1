//! Follows one audio stream through an Ogg file, and on through each file that is chained to it.

use super::headers::Kind;
use super::pages::{self, Joiner, Page};
use crate::Metadata;
use crate::chunks::Budget;
use crate::codecs::Coding;
use crate::error::{Result, Warnings, damaged};
use crate::packets::{Demuxer, Timeline};
use crate::source::Source;
use crate::tracks::TrackChoice;

/// Some writers place a page up to a packet wrongly.
const TOLERANCE_FRAMES: u64 = 4096;

/// The chosen stream of one link in the chain.
struct Stream {
    serial: u32,
    joiner: Joiner,
    coding: Coding,
    pre_skip: i64,
    /// Audio that shares a page with the last header, and that page.
    first_audio: Option<(Vec<Vec<u8>>, Page)>,
    is_announced: bool,
    has_audio: bool,
    has_ended: bool,
    /// Whether pages are missing since the last one with a position.
    has_gap: bool,
    /// The bytes that were no page, since its own last page.
    skipped_bytes: u64,
}

pub(super) struct OggDemuxer {
    source: Source,
    start: u64,
    track: TrackChoice,
    stream: Stream,
}

impl OggDemuxer {
    pub fn open(
        mut source: Source,
        track: TrackChoice,
        metadata: &mut Metadata,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let start = source.position();
        let stream = Stream::open(&mut source, None, track, metadata, warnings)?;
        Ok(Self { source, start, track, stream })
    }
}

impl Stream {
    /// Reads a link's headers, of which `first` may be the first page.
    fn open(
        source: &mut Source,
        mut first: Option<Page>,
        track: TrackChoice,
        metadata: &mut Metadata,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let cut_short = || damaged("the headers of its audio are missing or broken");
        let mut next_page =
            || first.take().map_or_else(|| pages::next(source).map(|(page, _)| page), |page| Ok(Some(page)));
        let (mut openings, mut budget, mut has_streams) = (Vec::new(), Budget::default(), false);
        let mut following = next_page()?;
        while let Some(page) = following.take_if(|page| page.is_first) {
            budget.spend(page.body.len() as u64)?;
            openings.extend(Kind::of(&page.body).map(|kind| (kind, page)));
            (following, has_streams) = (next_page()?, true);
        }
        if !has_streams {
            return Err(cut_short());
        }
        let (kind, mut page) = openings.swap_remove(track.among(openings.len(), 0, warnings)?);
        let (serial, mut joiner, mut packets) = (page.serial, Joiner::default(), Vec::new());
        let header_count = loop {
            if page.serial == serial {
                if joiner.missing_before(&page) != 0 && !page.is_first && packets.len() > 1 {
                    return Err(cut_short());
                }
                budget.spend(page.body.len() as u64)?;
                packets.extend(joiner.packets(&page)?);
                if let Some(count) = kind.header_count(&packets) {
                    break count;
                }
            }
            page =
                following.take().map_or_else(&mut next_page, |page| Ok(Some(page)))?.ok_or_else(cut_short)?;
        };
        let audio = packets.split_off(header_count);
        let (coding, pre_skip) = kind.parse(&packets, metadata, warnings)?;
        Ok(Self {
            serial,
            joiner,
            coding,
            pre_skip,
            first_audio: Some((audio, page)),
            is_announced: false,
            has_audio: false,
            has_ended: false,
            has_gap: false,
            skipped_bytes: 0,
        })
    }

    fn take_page(&mut self, page: &Page, timeline: &mut Timeline, warnings: &mut Warnings) -> Result<()> {
        let missing = self.joiner.missing_before(page);
        if missing < 0 && self.has_audio && page.granule <= timeline.position {
            warnings.add("damaged: a page that is repeated or out of order is left out");
            return Ok(());
        }
        self.has_gap |= missing != 0;
        let packets = self.joiner.packets(page)?;
        self.place(packets, page, timeline, warnings);
        Ok(())
    }

    /// A page states where its last packet ends, and so where its first one starts.
    fn place(
        &mut self,
        packets: Vec<Vec<u8>>,
        page: &Page,
        timeline: &mut Timeline,
        warnings: &mut Warnings,
    ) {
        self.has_ended |= page.is_last;
        if packets.is_empty() {
            return;
        }
        let (has_gap, was_damaged) =
            (std::mem::take(&mut self.has_gap), std::mem::take(&mut self.skipped_bytes) > 0);
        if has_gap {
            timeline.interrupt();
        }
        let counts: Vec<_> = packets.iter().map(|packet| timeline.count(packet)).collect();
        let stated_start = page.granule.saturating_sub_unsigned(counts.iter().sum());
        let start = if page.granule == -1 { timeline.position } else { stated_start };
        let jump = start.saturating_sub(timeline.position);
        if !(self.has_audio || (has_gap && was_damaged)) {
            // A start before 0 is a trim, but on the last page it is the end that is trimmed.
            timeline.position = if page.is_last { start.max(0) } else { start };
            timeline.window.start = timeline.position.max(0).saturating_add(self.pre_skip);
            if has_gap {
                warnings.add("it starts in the middle of a stream");
            }
        } else if has_gap {
            // The last page's position leaves out its trim. Where all packets are alike, the gap is a whole number of them.
            let is_even = counts[0] > 0 && counts.iter().all(|&frames| frames == counts[0]);
            let unit = if page.is_last && is_even { counts[0] } else { 1 };
            timeline.lose((jump.max(0) as u64).next_multiple_of(unit), warnings);
            if jump <= 0 || (page.is_last && !is_even) {
                warnings.add("damaged: a page is missing, and how long it was is not exactly known");
            }
        } else if jump.unsigned_abs() > TOLERANCE_FRAMES && (jump > 0 || !page.is_last) {
            warnings.add(format!("its timestamps jump by {jump} frames where no page is missing"));
            timeline.pause(jump.max(0) as u64, warnings);
            timeline.position = start;
        }
        self.has_audio = true;
        packets.into_iter().zip(counts).for_each(|(packet, frames)| timeline.push_counted(packet, frames));
        if page.is_last && page.granule > 0 {
            timeline.end_at(page.granule);
        }
    }
}

impl Demuxer for OggDemuxer {
    fn advance(&mut self, timeline: &mut Timeline, warnings: &mut Warnings) -> Result<bool> {
        let stream = &mut self.stream;
        if !std::mem::replace(&mut stream.is_announced, true) {
            timeline.start(&stream.coding, stream.pre_skip..i64::MAX);
        }
        if let Some((packets, page)) = stream.first_audio.take() {
            stream.place(packets, &page, timeline, warnings);
        }
        let (page, skipped_bytes) = pages::next(&mut self.source)?;
        stream.skipped_bytes += skipped_bytes;
        match page {
            Some(page) if page.serial == stream.serial && !page.is_first => {
                stream.take_page(&page, timeline, warnings)?
            }
            Some(page) if !page.is_first => {
                if stream.has_ended && stream.skipped_bytes > 0 {
                    warnings.add("damaged: what follows its audio has lost its headers, and is left out");
                }
            }
            page => {
                if !stream.has_ended {
                    timeline.break_off();
                }
                if page.is_none() {
                    return Ok(false);
                }
                *stream =
                    Stream::open(&mut self.source, page, self.track, &mut Metadata::default(), warnings)?;
            }
        }
        Ok(true)
    }

    fn rewind(&mut self) -> Result<()> {
        self.source.seek_to(self.start)?;
        self.stream = Stream::open(
            &mut self.source,
            None,
            self.track,
            &mut Metadata::default(),
            &mut Warnings::default(),
        )?;
        Ok(())
    }
}
