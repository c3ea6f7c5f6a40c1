//! Decodes packet after packet, and keeps count of frames through damage and seeks.

use std::io::{ErrorKind, Seek};

use symphonia::core::errors::Error as SymphoniaError;
use symphonia::core::formats::{FormatReader, SeekMode, SeekTo};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

use super::demuxer::{demuxer, explain};
use super::track::{Track, hand_out};
use crate::error::{Result, Warnings, unsupported};
use crate::guard::guarded;

use crate::decoder::Decoder;
use crate::source::SharedSource;
use crate::{Codec, Container, Info};

/// A seek starts this far back, to refill MP3's bit reservoir and the overlap of either lossy codec.
const RUN_UP_FRAMES: u64 = 32_768;
/// No codec here has a longer packet.
const MOST_PACKET_FRAMES: u64 = 65_536;

pub(super) struct PacketDecoder {
    source: SharedSource,
    demuxer: Box<dyn FormatReader>,
    track: Track,
    /// The last packet's samples, and how many of them are used up.
    decoded: Vec<f64>,
    used: usize,
    /// The number of the frame after `decoded`. After a seek it comes from the next packet.
    end_frame: Option<u64>,
    /// Frames before this one are passed over.
    wanted_frame: u64,
    /// The timestamp of frame 0, and the one at which the next packet should start.
    origin: Option<i64>,
    next_timestamp: Option<i64>,
    /// Whether timestamps still tell the frame: those of a chained Ogg file start again.
    is_first_link: bool,
    has_ended: bool,
}

impl PacketDecoder {
    /// Returns the channel mask too.
    pub fn new(
        source: SharedSource,
        container: Container,
        demuxer: Box<dyn FormatReader>,
    ) -> Result<(Self, Option<u32>)> {
        let track = Track::first_of(demuxer.as_ref(), container)?;
        let channel_mask = track.channel_mask;
        let decoder = Self {
            source,
            demuxer,
            track,
            decoded: Vec::new(),
            used: 0,
            end_frame: Some(0),
            wanted_frame: 0,
            origin: None,
            next_timestamp: None,
            is_first_link: true,
            has_ended: false,
        };
        Ok((decoder, channel_mask))
    }

    pub fn info(&self) -> &Info {
        &self.track.info
    }

    fn next_packet(&mut self, warnings: &mut Warnings) -> Result<Option<Packet>> {
        loop {
            match guarded(|| self.demuxer.next_packet())? {
                Ok(Some(packet)) if packet.track_id != self.track.id => {}
                Ok(packet) => return Ok(packet),
                Err(SymphoniaError::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => {
                    if self.info().frames.is_none() {
                        warnings.add(format!(
                            "truncated: the audio breaks off after {} frames",
                            self.end_frame.unwrap_or(0)
                        ));
                    }
                    return Ok(None);
                }
                Err(SymphoniaError::ResetRequired) => {
                    let next = Track::first_of(self.demuxer.as_ref(), self.info().container)?;
                    if (next.info.rate_hz, next.info.channels) != (self.info().rate_hz, self.info().channels)
                    {
                        return Err(unsupported("its rate or its channels change part of the way through"));
                    }
                    (self.track, self.next_timestamp, self.is_first_link) = (next, None, false);
                }
                Err(error) => return Err(explain(error)),
            }
        }
    }

    fn decode(&mut self, mut packet: Packet, warnings: &mut Warnings) -> Result<()> {
        let Info { channels, codec, frames: stated_frames, .. } = *self.info();
        if codec == Codec::Mp3 {
            // Files joined end to end go on after the first one's stated length and padding.
            if stated_frames.is_some_and(|frames| packet.pts.get() > frames.saturating_add(2304) as i64) {
                packet.trim_end = Duration::ZERO;
            }
            // Symphonia counts the trimmed frames in an MP3 packet's duration, and in no other's.
            packet.dur = packet.dur.saturating_sub(packet.trim_start).saturating_sub(packet.trim_end);
        }
        let first = packet.pts.get().saturating_add_unsigned(packet.trim_start.get());
        let end = first.saturating_add_unsigned(packet.dur.get());
        let in_run_up = self
            .end_frame
            .is_none_or(|frame| frame + packet.dur.get().min(MOST_PACKET_FRAMES) <= self.wanted_frame);
        if codec == Codec::Vorbis
            && !in_run_up
            && self.next_timestamp.is_some_and(|expected| first > expected)
        {
            warnings.add(format!("damaged: audio is missing after frame {}", self.end_frame.unwrap_or(0)));
        }
        self.next_timestamp = Some(end);

        if !self.track.decode(&packet, &mut self.decoded)? {
            if !in_run_up {
                warnings.add("damaged: packets that do not decode became silence");
            }
            // Silence keeps the rest in time.
            self.decoded = vec![0.0; packet.dur.get().min(MOST_PACKET_FRAMES) as usize * channels];
        }
        let frames = (self.decoded.len() / channels) as u64;
        let end_frame = match self.end_frame {
            Some(start_frame) => start_frame + frames,
            None => end.saturating_sub(self.origin.unwrap_or(0)).max(0) as u64,
        };
        if frames > 0 {
            self.origin.get_or_insert(end.saturating_sub_unsigned(end_frame));
        }
        self.used = (frames - end_frame.saturating_sub(self.wanted_frame).min(frames)) as usize * channels;
        self.end_frame = Some(end_frame);
        Ok(())
    }

    /// Decodes until there are samples to give or the audio ends.
    fn refill(&mut self, warnings: &mut Warnings) -> Result<()> {
        while self.used == self.decoded.len() && !self.has_ended {
            // Set first, so that a decoder that fails is not used again.
            self.has_ended = true;
            if let Some(packet) = self.next_packet(warnings)? {
                self.decode(packet, warnings)?;
                self.has_ended = false;
            }
        }
        Ok(())
    }

    fn restart(&mut self) -> Result<()> {
        let container = self.info().container;
        self.source.rewind()?;
        *self = Self::new(self.source.clone(), container, demuxer(self.source.clone(), container)?)?.0;
        Ok(())
    }

    /// Moves the demuxer to a packet at or before `frame`, and says whether it could.
    fn jump_to(&mut self, frame: u64) -> bool {
        let Some(origin) = self.origin.filter(|_| self.track.counts_frames && self.is_first_link) else {
            return false;
        };
        let to = SeekTo::Timestamp {
            ts: Timestamp::from(origin.saturating_add_unsigned(frame)),
            track_id: self.track.id,
        };
        (self.end_frame, self.next_timestamp, self.used, self.has_ended) =
            (None, None, self.decoded.len(), false);
        guarded(|| self.demuxer.seek(SeekMode::Accurate, to).map(|_| self.track.reset()))
            .is_ok_and(|sought| sought.is_ok())
    }
}

impl Decoder for PacketDecoder {
    fn read(&mut self, samples: &mut [f64], warnings: &mut Warnings) -> Result<usize> {
        self.refill(warnings)?;
        Ok(hand_out(&self.decoded, &mut self.used, self.track.info.channels, samples))
    }

    fn seek(&mut self, frame: u64) -> Result<()> {
        // Symphonia's demuxers do not seek reliably once they have reached the end, so a new one is opened.
        if self.has_ended {
            self.restart()?;
        }
        if self.origin.is_none() {
            self.refill(&mut Warnings::default())?;
        }
        // Where the demuxer cannot jump, decoding from the start is slow but exact.
        let start_frame = frame.min(self.info().frames.unwrap_or(u64::MAX)).saturating_sub(RUN_UP_FRAMES);
        if start_frame == 0 || !self.jump_to(start_frame) {
            self.restart()?;
        }
        self.wanted_frame = frame;
        Ok(())
    }
}
