//! Walks the clusters, takes one track's blocks, and finds the next cluster after damage.

use super::ebml::{self, Header, id};
use super::track::{Track, frames_in};
use crate::error::{Result, Warnings, unsupported};
use crate::packets::{Demuxer, Timeline};
use crate::source::Source;
use crate::trailer;

/// A larger block is no audio, and a larger cluster is not held to its checksum.
const MOST_BYTES: u64 = 16 << 20;

pub(super) struct MatroskaDemuxer {
    source: Source,
    start: u64,
    segment_end: Option<u64>,
    track: Track,
    tick_ns: u64,
    state: State,
}

#[derive(Default)]
struct State {
    has_started: bool,
    has_audio: bool,
    follows_damage: bool,
    cluster_ticks: u64,
    cluster_end: Option<u64>,
    /// The time of the first block of any track.
    origin: Option<i64>,
}

impl MatroskaDemuxer {
    pub fn new(source: Source, track: Track, tick_ns: u64, segment_end: Option<u64>) -> Self {
        Self { start: source.position(), source, segment_end, track, tick_ns, state: State::default() }
    }

    /// Takes one element, unless it cannot be one. A cluster is only entered.
    fn element(&mut self, header: Header, timeline: &mut Timeline, warnings: &mut Warnings) -> Result<bool> {
        let start = self.source.position();
        let end = header.size.map(|size| start + header.header_bytes + size);
        let is_inside = self.state.cluster_end.is_none_or(|limit| end.is_some_and(|end| end <= limit));
        match (header.id, header.size) {
            (id::CLUSTER, size) => {
                self.source.skip(header.header_bytes)?;
                self.state.cluster_end = end;
                if let Some(size @ ..MOST_BYTES) = size
                    && self.source.peek(1)? == [0xBF]
                    && let body = self.source.peek(size as usize)?
                    && body.len() as u64 == size
                    && !ebml::passes_checksum(body)
                {
                    warnings.add(format!(
                        "damaged: the cluster at byte {start} fails its checksum, and may sound wrong"
                    ));
                    self.state.follows_damage = true;
                }
            }
            (id::EBML, _) => {
                return Err(unsupported(format!(
                    "another file is joined to it at byte {start}: split them there"
                )));
            }
            (id::TIMESTAMP, Some(size @ ..=8)) => {
                self.source.skip(header.header_bytes)?;
                self.state.cluster_ticks = ebml::unsigned(&self.source.take_bytes(size)?);
            }
            (id::SIMPLE_BLOCK | id::BLOCK_GROUP, Some(size)) if is_inside => {
                self.source.skip(header.header_bytes)?;
                return self.block(header.id, size, timeline, warnings);
            }
            (id::CRC_32 | id::VOID | id::POSITION | id::PREVIOUS_SIZE, Some(size))
                if is_inside || Some(start) >= self.state.cluster_end =>
            {
                self.source.skip(header.header_bytes + size)?;
            }
            (
                id::CUES | id::TAGS | id::CHAPTERS | id::ATTACHMENTS | id::SEEK_HEAD | id::INFO | id::TRACKS,
                Some(size),
            ) => {
                self.source.skip(header.header_bytes + size)?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn block(
        &mut self,
        element: u32,
        size: u64,
        timeline: &mut Timeline,
        warnings: &mut Warnings,
    ) -> Result<bool> {
        let is_simple = element == id::SIMPLE_BLOCK;
        let is_other = |mut start: &[u8]| {
            ebml::take_variable(&mut start).is_some_and(|(track, _)| track != self.track.number)
        };
        if size > MOST_BYTES || (is_simple && self.state.origin.is_some() && is_other(self.source.peek(8)?)) {
            self.source.skip(size)?;
            return Ok(true);
        }
        let Some(body) = self.source.take_whole(size)? else {
            self.segment_end = Some(u64::MAX);
            return Ok(true);
        };
        let parse = || {
            let mut block = if is_simple { &body[..] } else { ebml::find(&body, id::BLOCK)? };
            let (track, _) = ebml::take_variable(&mut block)?;
            let (&[high, low, flags], laced) = block.split_first_chunk()?;
            Some((track, i16::from_be_bytes([high, low]), ebml::unlace(laced, flags >> 1 & 3)?))
        };
        let Some((track, ticks, packets)) = parse() else { return Ok(false) };
        let rate_hz = self.track.coding.info.rate_hz;
        let ticks = i128::from(self.state.cluster_ticks) + i128::from(ticks);
        let time = frames_in(ticks.saturating_mul(self.tick_ns.into()), rate_hz);
        // If the first cluster is lost, so is the time at which the file starts.
        let origin = *self.state.origin.get_or_insert(if self.state.follows_damage { 0 } else { time });
        if track != self.track.number {
            return Ok(true);
        }
        let follows_damage = std::mem::take(&mut self.state.follows_damage);
        if !std::mem::replace(&mut self.state.has_audio, true) {
            let late_frames = (time - origin).max(0) as u64;
            if follows_damage && late_frames > 0 {
                timeline.lose(late_frames, warnings);
            } else {
                timeline.pause(late_frames, warnings);
            }
        }
        timeline.stamp(time, follows_damage, warnings);
        packets.into_iter().for_each(|packet| timeline.push([&self.track.prefix, packet].concat()));
        if let Some(padding @ [0..0x80, ..]) = ebml::find(&body, id::DISCARD_PADDING).filter(|_| !is_simple) {
            timeline.trim_last_packet(frames_in(ebml::unsigned(padding).into(), rate_hz));
        }
        Ok(true)
    }
}

impl Demuxer for MatroskaDemuxer {
    fn advance(&mut self, timeline: &mut Timeline, warnings: &mut Warnings) -> Result<bool> {
        if !std::mem::replace(&mut self.state.has_started, true) {
            timeline.start(&self.track.coding, self.track.delay_frames..i64::MAX);
        }
        let start = self.source.position();
        let next = self.source.peek(trailer::SIGNATURE_BYTES)?;
        if next.is_empty() || trailer::tag_bytes(next).is_some() {
            if self.segment_end.max(self.state.cluster_end).is_some_and(|end| start < end) {
                timeline.break_off();
            }
            return Ok(false);
        }
        if let Some(header) = ebml::peek_header(&mut self.source)?
            && self.element(header, timeline, warnings)?
        {
            return Ok(true);
        }
        self.source.seek_to(self.source.position().max(start + 1))?;
        while !matches!(self.source.peek(4)?, [] | [0x1F, 0x43, 0xB6, 0x75]) {
            self.source.skip(1)?;
        }
        if self.segment_end.is_none_or(|end| start < end) || !self.source.peek(1)?.is_empty() {
            warnings.add(format!(
                "damaged: bytes {start} to {} do not parse, and are left out",
                self.source.position()
            ));
        }
        self.state.follows_damage = true;
        Ok(true)
    }

    fn rewind(&mut self) -> Result<()> {
        self.state = State::default();
        Ok(self.source.seek_to(self.start)?)
    }
}
