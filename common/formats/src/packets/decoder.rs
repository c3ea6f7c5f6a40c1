//! Decodes a timeline piece by piece, and keeps count of frames through damage and seeks.

use super::ahead::Ahead;
use super::conform::Conform;
use super::timeline::{Content, Demuxer, Item, Piece, Timeline};
use crate::codecs::{Coding, Decode};
use crate::decoder::{Decoder, Opened, Pending, warn_broken_off, warn_lost};
use crate::error::{Error, Result, Warnings, damaged};
use crate::guard::guarded;
use crate::{Container, Info, Metadata};

/// A seek starts to decode this far back, to refill MP3's bit reservoir and the state of any lossy codec.
const RUN_UP_FRAMES: u64 = 32_768;
/// So many items wait on the timeline, where a trim of the end can still reach them.
const HELD_ITEMS: usize = 16;
/// Silence is made so many frames at a time.
const SILENCE_FRAMES: u64 = 4096;

/// How the length is found.
pub(crate) enum Length {
    Stated(Option<u64>),
    /// By running the demuxer to the end, which also finds any change of rate or channels. Not for a pipe.
    Measured,
}

impl Length {
    pub fn measured_unless(is_pipe: bool) -> Self {
        if is_pipe { Self::Stated(None) } else { Self::Measured }
    }
}

/// A demuxer with its timeline.
struct Items {
    demuxer: Box<dyn Demuxer>,
    timeline: Timeline,
    has_ended: bool,
}

impl Items {
    fn fill(&mut self, warnings: &mut Warnings) -> Result<()> {
        while self.timeline.items.len() <= HELD_ITEMS && !self.has_ended {
            self.has_ended = !self.demuxer.advance(&mut self.timeline, warnings)?;
        }
        Ok(())
    }

    fn next(&mut self, warnings: &mut Warnings) -> Result<Option<Item>> {
        self.fill(warnings)?;
        Ok(self.timeline.items.pop_front())
    }

    fn rewind(&mut self) -> Result<()> {
        (self.timeline, self.has_ended) = (Timeline::default(), false);
        self.demuxer.rewind()
    }

    /// The coding of the first packet, once it has looked at the first few.
    fn first_coding(&mut self, warnings: &mut Warnings) -> Result<Coding> {
        self.fill(warnings)?;
        let (mut first, mut packets) = (None, Vec::new());
        for item in &self.timeline.items {
            match item {
                Item::Start(coding) | Item::Change(coding) if packets.is_empty() => first = Some(coding),
                Item::Piece(Piece { content: Content::Packet(packet), .. }) => packets.push(&packet[..]),
                _ => {}
            }
        }
        let first = first.ok_or_else(|| damaged("it ends before its audio starts"))?;
        guarded(|| first.codec.decoder().map(drop))??;
        guarded(|| first.codec.check(&packets)).unwrap_or(Ok(()))?;
        Ok(first.clone())
    }

    /// Makes `widest` hold every part of the stream, and gives it the length unless the rate changes.
    fn measure(&mut self, widest: &mut Coding, warnings: &mut Warnings) -> Result<()> {
        let (mut frames, mut current) = (Some(0u64), None);
        while let Some(item) = self.next(warnings)? {
            match item {
                Item::Start(coding) | Item::Change(coding) => current = Some(coding),
                Item::Piece(piece) => {
                    let is_packet = matches!(piece.content, Content::Packet(_));
                    if let Some(Coding { info, speakers, .. }) = current.take_if(|_| is_packet) {
                        frames.take_if(|_| info.rate_hz != widest.info.rate_hz);
                        widest.info.rate_hz = widest.info.rate_hz.max(info.rate_hz);
                        if info.channels > widest.info.channels {
                            (widest.info.channels, widest.speakers) = (info.channels, speakers);
                        }
                        if info.format.bits() > widest.info.format.bits() {
                            (widest.info.format, widest.info.bits) = (info.format, info.bits);
                        }
                    }
                    frames = frames.map(|frames| frames.saturating_add(piece.kept.end - piece.kept.start));
                }
                Item::BreakOff => {}
            }
        }
        widest.info.frames = frames;
        self.rewind()
    }
}

struct PacketDecoder {
    items: Items,
    ahead: Option<Ahead>,
    info: Info,
    channel_mask: Option<u32>,
    coding: Coding,
    /// Whether `conform` has yet to hear of `coding`.
    is_new_coding: bool,
    /// Made when it is first needed, and dropped to start afresh.
    decode: Option<Decode>,
    conform: Conform,
    decoded: Vec<f64>,
    pending: Pending,
    silent_frames: u64,
    /// The first frame and the length of lost audio that no warning has named yet.
    lost: Option<(u64, u64)>,
    /// The number of the first frame in `pending`, and of the first that is not passed over.
    next_frame: u64,
    wanted_frame: u64,
}

pub(crate) fn open(
    demuxer: impl Demuxer + 'static,
    container: Container,
    length: Length,
    mut metadata: Metadata,
    warnings: &mut Warnings,
) -> Result<Opened> {
    let mut items = Items { demuxer: Box::new(demuxer), timeline: Timeline::default(), has_ended: false };
    let coding = items.first_coding(warnings)?;
    let mut widest = coding.clone();
    match length {
        Length::Stated(frames) => widest.info.frames = frames,
        Length::Measured => {
            let mut faults = Warnings::default();
            items.measure(&mut widest, &mut faults)?;
            // A demuxer that has seen a damaged file to its end may know its gaps better the second time.
            if !faults.0.is_empty() {
                widest = coding.clone();
                items.measure(&mut widest, warnings)?;
            }
        }
    }
    let (channel_mask, info) = (widest.channel_mask(), Info { container, ..widest.info });
    metadata.channel_mask = channel_mask.or(metadata.channel_mask);
    let decoder = PacketDecoder {
        items,
        ahead: None,
        conform: Conform::new(&info, channel_mask),
        info: info.clone(),
        channel_mask,
        coding,
        is_new_coding: true,
        decode: None,
        decoded: Vec::new(),
        pending: Pending::default(),
        silent_frames: 0,
        lost: None,
        next_frame: 0,
        wanted_frame: 0,
    };
    Ok(Opened { info, metadata, decoder: Box::new(decoder) })
}

impl PacketDecoder {
    /// Takes one step, which may add to `pending`, and says whether there was one to take.
    fn step(&mut self, warnings: &mut Warnings) -> Result<bool> {
        if self.silent_frames > 0 {
            let frames = self.silent_frames.min(SILENCE_FRAMES);
            self.silent_frames -= frames;
            self.decoded.clear();
            self.decoded.resize(frames as usize * self.coding.info.channels, 0.0);
            self.conform.process(&self.decoded, &mut self.pending.samples);
            return Ok(true);
        }
        let (item, is_decoded) = match &mut self.ahead {
            Some(ahead) => ahead.next(|warnings| self.items.next(warnings), &mut self.decoded, warnings)?,
            None => (self.items.next(warnings)?, false),
        };
        match item {
            Some(Item::Start(coding)) => {
                (self.coding, self.is_new_coding, self.decode) = (coding, true, None)
            }
            Some(Item::Change(coding)) => (self.coding, self.is_new_coding) = (coding, true),
            Some(Item::Piece(piece)) => self.play(piece, is_decoded, warnings)?,
            // The reader itself compares with a length that was stated.
            Some(Item::BreakOff) if self.info.frames.is_some_and(|frames| frames > self.next_frame) => {}
            Some(Item::BreakOff) => warn_broken_off(warnings, self.next_frame),
            None => {
                self.report_lost(warnings);
                self.conform.flush(&mut self.pending.samples);
                return Ok(!self.pending.is_empty());
            }
        }
        Ok(true)
    }

    /// `is_decoded` says that another thread has already filled `decoded`.
    fn play(&mut self, piece: Piece, is_decoded: bool, warnings: &mut Warnings) -> Result<()> {
        if std::mem::take(&mut self.is_new_coding) {
            self.conform.adapt(&self.coding, self.next_frame, &mut self.pending.samples, warnings)?;
        }
        let frames = piece.kept.end - piece.kept.start;
        let end_frame = self.next_frame.saturating_add(frames);
        if end_frame.saturating_add(RUN_UP_FRAMES) < self.wanted_frame && !self.conform.resamples() {
            (self.next_frame, self.decode) = (end_frame, None);
            return Ok(());
        }
        let channels = self.coding.info.channels;
        let is_lost = match &piece.content {
            Content::Packet(packet)
                if (is_decoded || self.decode(packet)?)
                    && self.decoded.len() == piece.frames as usize * channels =>
            {
                let kept =
                    &mut self.decoded[piece.kept.start as usize * channels..][..frames as usize * channels];
                self.coding.speakers.iter().for_each(|speakers| speakers.reorder(kept));
                self.conform.process(kept, &mut self.pending.samples);
                if frames > 0 {
                    self.report_lost(warnings);
                }
                return Ok(());
            }
            Content::Packet(_) => true,
            Content::Lost => {
                self.decode = None;
                true
            }
            Content::Pause => false,
        };
        if is_lost && frames > 0 && end_frame > self.wanted_frame {
            self.lost.get_or_insert((self.next_frame, 0)).1 += frames;
        }
        self.silent_frames = frames;
        Ok(())
    }

    /// Says whether `decoded` now holds the packet's samples.
    fn decode(&mut self, packet: &[u8]) -> Result<bool> {
        let mut decode = match self.decode.take() {
            Some(decode) => decode,
            None => guarded(|| self.coding.codec.decoder())??,
        };
        // A decoder that has panicked is not used again.
        let result: Result<_, Error> = guarded(|| decode(packet, &mut self.decoded));
        self.decode = result.is_ok().then_some(decode);
        Ok(matches!(result, Ok(Some(()))))
    }

    fn report_lost(&mut self, warnings: &mut Warnings) {
        if let Some((start_frame, frames)) = self.lost.take() {
            warn_lost(warnings, frames, start_frame, self.info.rate_hz);
        }
    }
}

impl Decoder for PacketDecoder {
    fn read(&mut self, samples: &mut [f64], warnings: &mut Warnings) -> Result<usize> {
        loop {
            self.next_frame +=
                self.pending.skip(self.wanted_frame.saturating_sub(self.next_frame), self.info.channels);
            if !self.pending.is_empty() {
                let frames = self.pending.hand_out(samples, self.info.channels);
                self.next_frame += frames as u64;
                return Ok(frames);
            }
            self.pending.clear();
            if !self.step(warnings)? {
                return Ok(0);
            }
        }
    }

    fn use_cores(&mut self, cores: usize) {
        // A seek that is under way passes over packets without decoding them.
        if self.ahead.is_none() && self.wanted_frame <= self.next_frame {
            self.ahead = Ahead::start(&self.coding, cores);
        }
    }

    fn seek(&mut self, frame: u64) -> Result<()> {
        // Threads have taken items off the timeline, and an earlier seek may have dropped the decoder on its way.
        if self.ahead.take().is_some() || frame < self.next_frame.max(self.wanted_frame) {
            self.items.rewind()?;
            self.conform = Conform::new(&self.info, self.channel_mask);
            self.pending.clear();
            (self.next_frame, self.silent_frames, self.lost) = (0, 0, None);
        }
        self.wanted_frame = frame;
        Ok(())
    }
}
