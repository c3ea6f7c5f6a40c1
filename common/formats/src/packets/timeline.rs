//! Lays a container's packets end to end, with the gaps and trims that the container states.

use std::collections::VecDeque;
use std::ops::Range;

use crate::codecs::Coding;
use crate::decoder::{JITTER_MS, is_credible_gap};
use crate::error::{Result, Warnings};

/// A container's side of a packet stream.
pub(crate) trait Demuxer: Send {
    /// Adds what comes next to the timeline, and says whether more may follow.
    fn advance(&mut self, timeline: &mut Timeline, warnings: &mut Warnings) -> Result<bool>;

    /// Goes back to the start. Never asked of a pipe.
    fn rewind(&mut self) -> Result<()>;
}

pub(super) enum Item {
    /// A stream starts, with a new decoder.
    Start(Coding),
    /// The rate or the channels change, and the decoder goes on.
    Change(Coding),
    Piece(Piece),
    /// The file ends before its audio does.
    BreakOff,
}

pub(super) struct Piece {
    pub content: Content,
    start: i64,
    pub frames: u64,
    /// Which of its frames are not trimmed.
    pub kept: Range<u64>,
}

pub(super) enum Content {
    Packet(Vec<u8>),
    /// Silence in the place of audio that is missing.
    Lost,
    /// Silence that the file asks for.
    Pause,
}

/// Positions count a stream's frames before any trim.
#[derive(Default)]
pub(crate) struct Timeline {
    pub(super) items: VecDeque<Item>,
    coding: Option<Coding>,
    pub position: i64,
    /// The positions that are played.
    pub window: Range<i64>,
    codec_memory: u64,
    last_packet_frames: u64,
    /// How far the last timestamp was ahead of its packet's position.
    drift: Option<i64>,
}

impl Timeline {
    pub fn start(&mut self, coding: &Coding, window: Range<i64>) {
        let mut items = std::mem::take(&mut self.items);
        items.push_back(Item::Start(coding.clone()));
        *self = Self { items, coding: Some(coding.clone()), window, ..Self::default() };
    }

    /// The frames in the next packet. One that does not tell is taken to be as long as the last.
    pub fn count(&mut self, packet: &[u8]) -> u64 {
        let frames =
            self.coding.as_ref().and_then(|coding| coding.codec.frames(packet, &mut self.codec_memory));
        self.last_packet_frames = frames.unwrap_or(self.last_packet_frames);
        self.last_packet_frames
    }

    pub fn push(&mut self, packet: Vec<u8>) {
        let frames = self.count(&packet);
        self.push_counted(packet, frames);
    }

    pub fn push_counted(&mut self, packet: Vec<u8>, frames: u64) {
        if let Some(coding) = self.coding.as_ref().and_then(|coding| coding.codec.changed(&packet)) {
            self.items.push_back(Item::Change(self.coding.insert(coding).clone()));
        }
        self.add(Content::Packet(packet), frames);
    }

    /// Says that packets are missing, so that the next is counted as a new decoder will give it.
    pub fn interrupt(&mut self) {
        self.codec_memory = 0;
    }

    /// Puts silence in the place of missing audio. The decoder starts afresh after it.
    pub fn lose(&mut self, frames: u64, warnings: &mut Warnings) {
        if is_credible_gap(frames, self.rate_hz()) {
            self.add(Content::Lost, frames);
        } else {
            warnings.add("damaged: its timestamps jump by over an hour, and that gap is closed up");
            self.add(Content::Lost, 0);
            self.position = self.position.saturating_add_unsigned(frames);
        }
    }

    /// Adds silence that is no part of the stream, and that no trim takes away.
    pub fn pause(&mut self, frames: u64, warnings: &mut Warnings) {
        if is_credible_gap(frames, self.rate_hz()) {
            let piece = Piece { content: Content::Pause, start: self.position, frames, kept: 0..frames };
            self.items.push_back(Item::Piece(piece));
        } else {
            warnings.add("a pause of over an hour before its audio is left out");
        }
    }

    /// Takes the next packet's timestamp, in frames, and fills any gap before it.
    ///
    /// Only a sudden jump is a gap: a recorder's clock and its audio may also drift apart slowly.
    pub fn stamp(&mut self, time: i64, follows_damage: bool, warnings: &mut Warnings) {
        let drift = time.saturating_sub(self.position);
        let jump = drift.saturating_sub(*self.drift.get_or_insert(drift));
        let millisecond = (i64::from(self.rate_hz()) / 1000).max(1);
        let packet = (self.last_packet_frames as i64).max(1);
        let tolerance =
            if follows_damage { 2 * millisecond } else { (JITTER_MS * millisecond).max(packet / 2) };
        if jump > tolerance {
            // Timestamps may be whole milliseconds, but most often it is whole packets that are missing.
            let rounded = jump.saturating_add(packet / 2) / packet * packet;
            self.interrupt();
            self.lose(
                if (rounded - jump).abs() <= 2 * millisecond { rounded } else { jump } as u64,
                warnings,
            );
        } else if jump < -tolerance {
            warnings.add("its timestamps go back: all the audio is kept, so what follows comes late");
        }
        self.drift = Some(time.saturating_sub(self.position));
    }

    /// Trims the stream's last few packets, now that its end is known.
    pub fn end_at(&mut self, position: i64) {
        for item in self.items.iter_mut().rev() {
            match item {
                Item::Piece(Piece { start, kept, .. }) => {
                    kept.end = (position.saturating_sub(*start).max(0) as u64).clamp(kept.start, kept.end);
                }
                Item::Start(_) => break,
                _ => {}
            }
        }
    }

    /// Trims `frames` from the end of the last packet.
    pub fn trim_last_packet(&mut self, frames: i64) {
        self.end_at(self.position.saturating_sub(frames));
    }

    /// Keeps only the first `frames` of the last packet.
    pub fn shorten_last_packet(&mut self, frames: u64) {
        self.trim_last_packet(self.last_packet_frames.saturating_sub(frames) as i64);
    }

    pub fn break_off(&mut self) {
        self.items.push_back(Item::BreakOff);
    }

    fn rate_hz(&self) -> u32 {
        self.coding.as_ref().map_or(0, |coding| coding.info.rate_hz)
    }

    fn add(&mut self, content: Content, frames: u64) {
        let start = self.position;
        let within = |position: i64| (position.saturating_sub(start).max(0) as u64).min(frames);
        let kept = within(self.window.start)..within(self.window.end.max(self.window.start));
        self.items.push_back(Item::Piece(Piece { content, start, frames, kept }));
        self.position = start.saturating_add_unsigned(frames);
    }
}
